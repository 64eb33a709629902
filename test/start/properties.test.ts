import { describe, expect, it } from 'vitest';
import { lines, mod, planned } from './support.js';

describe('a line of an ini file', () => {
  it.each([
    ['keeps #, ; and =', ['a=b#c ; d=e'], 'b#c ; d=e'],
    ['keeps quotes, backslashes and zeros', ['a="0\\n07"'], '"0\\n07"'],
    ['may have blanks around its =', ['  a = b  '], 'b'],
    ['overrides an earlier one', ['a=1', 'a=2'], '2'],
    ['appends with +=, dropping a leading comma', ['a+=,x', 'a+=,y', 'a+=z'], 'x,yz'],
    ['yields to an earlier one with ?=', ['a=', 'a?=2'], ''],
    ['is skipped when it repeats another', ['a+=x', 'a+=x'], 'x'],
    ['expands a name that is assigned later', ['a=${b}${c}', 'b=${c}', 'c=1'], '11'],
    ['expands a name in any case', ['a=${COLOUR}', 'colour=red'], 'red'],
    ['expands a computed name', ['a=${port.${stage}}', 'stage=test', 'port.test=81'], '81'],
    ['keeps an unknown name as written', ['a=x${nobody}y${'], 'x${nobody}y${'],
    ['writes ${ as $${', ['a=$${b} $$ $b', 'b=1'], '${b} $$ $b'],
    ['reads the environment', ['a=logs/${env.POD}'], 'logs/a1'],
    ['does not expand what the environment holds', ['a=${env.TRICKY}'], '${jetty.base}'],
    ['falls back when a name is unset or empty', ['a=${x:-${env.NONE:-1}}${b:-2}${env.POD:-3}', 'b='], '12a1'],
    ["knows the JVM's system properties", ['a=${file.separator}'], '/'],
  ])('%s', (_, ini, expected) => {
    const { properties, problems } = planned({ 'start.ini': lines(...ini) }, [], {
      POD: 'a1',
      TRICKY: '${jetty.base}',
    });
    expect([properties.a, problems]).toEqual([expected, []]);
  });

  it.each([
    [
      'a circle of properties',
      ['a=${b}', 'b=${a}'],
      'start.ini:1: properties refer to each other in a circle: a -> b -> a',
    ],
    ['a stray word', ['# fine', 'password hunter2'], 'start.ini:2: "password" is not an option'],
    [
      'a misspelt option',
      ['--moduel=http'],
      'start.ini:1: --moduel is not an option that this file can hold; did you mean "--module"?',
    ],
    ['a command', ['--dry-run'], 'a command belongs on the command line'],
    ['an option without its value', ['--module http'], 'start.ini:1: --module needs a value; write --module=…'],
    ['a missing XML file', ['etc/absent.xml'], 'start.ini:1: cannot find etc/absent.xml in '],
    [
      'a password from an unset variable',
      ['db.password=${env.DB}'],
      'start.ini:1: db.password needs the environment variable DB',
    ],
    ['a security manager', ['-Djava.security.manager'], 'start.ini:1: Node has no security manager'],
    ['a limit that is no number', ['berth.xml.maxDepth=deep'], 'berth.xml.maxDepth must be a positive whole number'],
  ])('is refused for %s', (_, ini, message) => {
    expect(planned({ 'start.ini': lines(...ini) }).problems[0]).toContain(message);
  });

  it('has an unresolved name reported with file and line, and with the way to read the environment', () => {
    const { notices } = planned({ 'start.ini': lines('', 'dir=logs/${POD}') }, [], { POD: 'a1' });
    expect(notices).toEqual([expect.stringMatching(/^start\.ini:2: dir holds \$\{POD\}.*write \$\{env\.POD\}$/)]);
  });

  it('cannot expand without bound', () => {
    const doubling = Array.from({ length: 40 }, (_, n) => `p${n + 1}=\${p${n}}\${p${n}}`);
    expect(planned({ 'start.ini': lines('p0=x', ...doubling) }).problems[0]).toContain('berth.config.maxPropertySize');
  });

  it('sets a system property with -D, which a plain assignment leaves alone', () => {
    const { plan } = planned({ 'start.ini': lines('-Da=1', '-Dflag') }, ['a=2']);
    expect(plan.properties).toContainEqual(expect.objectContaining({ name: 'a', value: '2', systemValue: '1' }));
    expect(plan.properties).toContainEqual(expect.objectContaining({ name: 'flag', systemValue: '' }));
  });
});

describe('precedence', () => {
  it('is the command line, start.d in order of name, start.ini, included directories in order, then modules', () => {
    const assigning = (value: string, names: string) => [...names].map((name) => `${name}=${value}`);
    const { properties, problems } = planned(
      {
        'start.d/20-late.ini': lines(...assigning('late', 'ab')),
        'start.d/10-early.INI': lines(...assigning('early', 'abc')),
        'start.d/.#lock.ini': lines('h=hidden'),
        'start.ini': lines(
          '--include-jetty-dir=${jetty.base}/one',
          '--add-config-dir=two',
          ...assigning('ini', 'abcd'),
        ),
        'one/start.ini': lines('--module=m', ...assigning('one', 'abcde')),
        'two/start.d/x.ini': lines(...assigning('two', 'abcdef')),
        'two/modules/m.mod': mod({ ini: [...assigning('module', 'abcdefg'), 'a+=!'], 'ini-template': 'h=template' }),
      },
      ['a=given'],
    );
    expect(problems).toEqual([]);
    expect([...'abcdefgh'].map((name) => properties[name])).toEqual([
      'given!',
      'late',
      'early',
      'ini',
      'one',
      'two',
      'module',
      undefined,
    ]);
  });

  it('lets a ?= on the command line yield to a file', () => {
    expect(planned({ 'start.ini': 'a=file' }, ['a?=given']).properties.a).toBe('file');
  });

  it("orders start.d as Java's collator does", () => {
    const names = '_a .hidden 10-a 1-z 9-a a.b a ab a-b b http_a http http2 httpa http-forwarded Https'.split(' ');
    const files = Object.fromEntries(names.map((name) => [`start.d/${name}.ini`, `order+=,${name}`]));
    expect(planned(files).properties.order).toBe(names.join());
  });

  it('reads a --commands file where it stands, and a .properties file after all else', () => {
    const files = {
      more: lines('a=commands', 'b=commands', 'site.properties'),
      'etc/site.properties': 'c : ${a}',
    };
    expect(planned(files, ['a=first', '--commands=more', 'b=last', 'c=last']).properties).toMatchObject({
      a: 'commands',
      b: 'last',
      c: 'commands',
    });
  });

  it('expands ${jetty.base} and ${start.basedir} in any file', () => {
    const { properties, base } = planned({ 'start.d/x.ini': lines('a=${jetty.base}/etc', 'b=${start.basedir}') });
    expect(properties).toMatchObject({ a: base.path('etc'), b: base.path('start.d') });
  });
});

describe('the base', () => {
  const files = { 'start.ini': 'name=cwd', 'given/start.ini': 'name=given', 'variable/start.ini': 'name=variable' };

  it.each([
    [['jetty.base=given'], { JETTY_BASE: 'variable' }, 'given'],
    [['-Djetty.base=given'], {}, 'given'],
    [[], { JETTY_BASE: 'variable' }, 'variable'],
    [['jetty.home=given'], {}, 'cwd'],
  ])('with %j and %j is %s', (args, env, name) => {
    expect(planned(files, args, env).properties.name).toBe(name);
  });

  it('must exist', () => {
    expect(() => planned({}, [], { JETTY_BASE: 'gone' })).toThrow(
      /JETTY_BASE is .*gone, and there is no such directory/,
    );
  });

  it('cannot be moved by an ini file', () => {
    const { plan, base, notices } = planned({ 'start.ini': 'jetty.base=/elsewhere' });
    expect([plan.base, notices]).toEqual([base.root, [expect.stringContaining('jetty.base has no effect in a file')]]);
  });

  it.each([
    [
      'a directory twice',
      { 'start.ini': '--add-config-dir=a', 'a/start.ini': '--add-config-dir=a' },
      [],
      'include it only once',
    ],
    ['a missing directory', { 'start.ini': '--add-config-dir=a' }, [], 'there is no such directory'],
    ['a file in itself', { again: '--commands=again' }, ['--commands=again'], 'again includes itself'],
    [
      'too deeply',
      { a: '--commands=b', b: 'x=1' },
      ['--commands=a', 'berth.config.maxIncludeDepth=1'],
      'maxIncludeDepth',
    ],
    ['too large a file', { 'start.ini': 'a=123456789' }, ['berth.config.maxFileSize=10'], 'maxFileSize'],
  ])('cannot include %s', (_, layout, args, message) => {
    expect(planned(layout, args).problems).toEqual([expect.stringContaining(message)]);
  });
});

describe('a file as people save it', () => {
  const savings: Record<string, (text: string) => Uint8Array | string> = {
    'a byte-order mark': (text) => `\uFEFF${text}`,
    CRLF: (text) => text.replaceAll('\n', '\r\n'),
    'UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'Windows-1252': (text) => Buffer.from(text, 'latin1'),
    'indentation and trailing blanks': (text) => text.replace(/^.+$/gm, '\t $& \t'),
    'no final newline': (text) => text.trimEnd(),
  };

  it.each(Object.keys(savings))('means the same with %s', (name) => {
    const save = savings[name]!;
    const { properties, xmlFiles, problems } = planned({
      'START.INI': save(lines('--module=café', 'é dir/MORE.PROPERTIES', 'a=crème')),
      'modules/café.MOD': save(mod({ INI: 'b=brûlée', Xml: 'é dir/SHOP.XML' })),
      'é dir/MORE.PROPERTIES': save(lines('c=à la')),
      'é dir/SHOP.XML': '',
    });
    expect([problems, xmlFiles]).toEqual([[], ['é dir/SHOP.XML']]);
    expect(properties).toMatchObject({ a: 'crème', b: 'brûlée', c: 'à la' });
  });
});
