import { describe, expect, it, vi } from 'vitest';
import { systemProperties } from '#lib/core/system-properties.js';
import { parseXml } from '#lib/xml/document.js';
import { defer } from '../support/cleanup.js';
import { directory } from '../support/directory.js';
import { args, environment, noticed, runIn, valueOf } from './support.js';

const MAP = 'class="java.util.HashMap"';
const properties = { colour: 'red', 'old.colour': 'sepia', blank: '' };

describe('the value of an element', () => {
  it.each([
    ['text, trimmed', '\n  a  b ', 'a  b'],
    ['text that looks like a number', '007', '007'],
    ['null when blank', ' \n ', null],
    ['text and elements joined', 'a<Property name="colour"/> <Property name="colour"/>', 'ared red'],
    ['one element, with its type', ' <Get class="java.lang.Integer" name="MAX_VALUE"/> ', 2 ** 31 - 1],
    ['a property that is set to nothing', '<Property name="blank" default="x"/>', ''],
    ['the default of an unset property', '<Property name="none" default="grey"/>', 'grey'],
    [
      'a deprecated name before the default',
      '<Property name="none" deprecated="gone, old.colour" default="x"/>',
      'sepia',
    ],
    ['a computed name', '<Property><Name>old.<Property name="none" default="colour"/></Name></Property>', 'sepia'],
    [
      'a computed default',
      '<Property name="none"><Default>dark <Property name="colour"/></Default></Property>',
      'dark red',
    ],
    ['no plain property as a system property', '<SystemProperty name="colour"/>', null],
    ['null for an unknown id', '<Ref refid="nobody"/>', null],
    ['an array', '<Array type="int" item="1, 2"><Item>03</Item><Item/></Array>', [1, 2, 3, 0]],
    ['an array of any class', '<Array type="com.acme.Anything"><Item>a</Item></Array>', ['a']],
    ['a map', '<Map><Entry><Item>a</Item><Item type="boolean">TRUE</Item></Entry></Map>', new Map([['a', true]])],
    [
      'a call whose name and class are elements',
      `<Call><Name>valueOf</Name><Class>java.lang.Long</Class>${args('7')}</Call>`,
      7,
    ],
    ['arguments in an attribute', '<Call class="java.util.List" name="of" arg="a,b"/>', ['a', 'b']],
    ['untrimmed with type="String"', '<Array><Item type="String"> a </Item><Item type="String"/></Array>', [' a ', '']],
    ['trimmed with any other type', '<Array><Item type="java.lang.String"> a </Item></Array>', ['a']],
    ['a list in text, as Java prints it', 'all: <Array item="a,b"/>', 'all: [a, b]'],
    ['a set from an array', '<Array><Item type="Set"><Array item="a,a"/></Item></Array>', [new Set(['a'])]],
  ])('is %s', async (_, content, expected) => expect(await valueOf(content, { properties })).toEqual(expected));

  it('reads system properties and the environment', async () => {
    vi.stubEnv('SHOP_MODE', 'live');
    systemProperties.set('zone', 'north');
    defer(() => void (vi.unstubAllEnvs(), systemProperties.delete('zone')));
    const content = '<SystemProperty name="zone"/>,<Env name="SHOP_MODE"/>,<Env name="toString" default="no"/>';
    expect(await valueOf(content)).toBe('north,live,no');
  });

  it('sees no system property as a property', async () => {
    systemProperties.set('zone', 'north');
    defer(() => void systemProperties.delete('zone'));
    expect(await valueOf('<Property name="zone"/>')).toBeNull();
  });

  it.each(['<Set name="port" property="none,colour"/>', '<Set name="port"><Property name="colour"/></Set>'])(
    'has its property named when %s is refused',
    (set) =>
      expect(valueOf(`<New class="ServerConnector">${set}</New>`, { properties })).rejects.toThrow(
        'not "red" (from the property colour)',
      ),
  );

  it('warns when an unset property is joined into text', async () => {
    expect(await valueOf('<Property name="shop.root"/>/www')).toBe('null/www');
    expect(noticed('differs')).toEqual([expect.stringContaining('shop.root is not set')]);
  });

  it('warns when an unknown id is a near miss of a known one', async () => {
    await valueOf('<Map id="prices"/><Ref refid="Prices"/><Ref refid="optional"/>');
    expect(noticed('differs')).toEqual(['nothing has the id "Prices", so this is null; did you mean "prices"?']);
  });

  it('warns of a deprecated name', async () => {
    await valueOf('<Property name="new.colour" deprecated="old.colour"/>', { properties });
    expect(noticed('differs')).toEqual([expect.stringMatching(/old\.colour .* new\.colour/)]);
  });
});

describe('ids', () => {
  it('carry over from one file to the next, and a root with a known id is that object', async () => {
    const shared = environment();
    const first = await runIn(shared, `id="prices" ${MAP}`, '<New id="word" class="java.lang.String" arg="tea"/>');
    expect(
      await runIn(shared, 'id="prices"', '<Put name="a"><Ref refid="word"/></Put><Put name="b" ref="word"/>'),
    ).toBe(first);
    expect(first).toEqual(new Map(Object.entries({ a: 'tea', b: 'tea' })));
  });

  it('are known to the children of the element that sets them', async () => {
    const list = (await valueOf(
      `<New id="l" class="java.util.ArrayList"><Call name="add">${args('<Ref id="l"/>')}</Call></New>`,
    )) as unknown[];
    expect(list[0]).toBe(list);
  });

  it('and properties pass from a parent to a child, and never back', async () => {
    const parent = environment({ properties });
    const child = parent.child({ properties: new Map([['size', 'L']]) });
    await runIn(parent, '', '<Property id="late" name="colour"/>');
    const made = await runIn(
      child,
      `id="own" ${MAP}`,
      '<Put name="a"><Ref refid="late"/><Property name="colour"/><Property name="size"/></Put>',
    );
    expect(made).toEqual(new Map([['a', 'redredL']]));
    expect([parent.ids.has('own'), parent.properties.has('size')]).toEqual([false, false]);
    expect([...child.properties.keys()]).toEqual([...Object.keys(properties), 'size']);
  });
});

describe('the root', () => {
  it('may be an object that exists', async () => {
    const target = new Map();
    expect(await runIn(environment(), '', '<Put name="a">b</Put>', { target })).toBe(target);
    expect(target.get('a')).toBe('b');
  });

  it('is prepared before its children run, also when one of them fails', async () => {
    let seen: unknown;
    const prepare = (root: object) => (seen = (root as Map<string, string>).set('a', 'early').set('b', 'early'));
    await expect(runIn(environment(), MAP, '<Put name="a">late</Put><Set name="no"/>', { prepare })).rejects.toThrow(
      '"no"',
    );
    expect(seen).toEqual(new Map(Object.entries({ a: 'late', b: 'early' })));
  });

  it.each([
    ['<beans xmlns="http://www.springframework.org/schema/beans"/>', /a\.xml:1: this is Spring XML/],
    ['<web-app/>', /<web-app>.*WEB-INF/],
  ])('%s is called what it is', (xml, message) =>
    expect(environment().configure(parseXml(xml, 'a.xml'))).rejects.toThrow(message),
  );

  it('must be of the class that the file names', () =>
    expect(runIn(environment(), 'class="Server"', '', { target: new Map() })).rejects.toThrow(
      /test\.xml:1: .*Server.*Map/,
    ));
});

describe('a mistake has its file and line', () => {
  it.each([
    ['<Sett name="a"/>', 'unknown element <Sett>; did you mean "Set"?'],
    ['<Put nam="a"/>', '<Put> has no attribute "nam"; did you mean "name"?'],
    ['<Set/>', '<Set> needs a name'],
    ['<New/>', '<New> needs a class'],
    ['<Call name="clear">text</Call>', '<Call> holds only elements'],
    ['<Call name="size"><Name>size</Name></Call>', '<Call> is given its name twice'],
    ['<Item/>', '<Item> is out of place here'],
    ['<Map><Entry><Item/></Entry></Map>', 'an <Entry> holds two <Item>s'],
    ['<Array><Arg/></Array>', '<Array> holds <Item> elements, not <Arg>'],
    ['<Put name="a" type="int">soon</Put>', 'a value of type int must be a whole number, not "soon"'],
    ['<Put name="a" type="bolean">true</Put>', 'unknown type "bolean"; did you mean "boolean"?'],
    ['<Ref refid="price"><Call name="clear"/></Ref>', 'nothing has the id "price"; did you mean "prices"?'],
    ['<Call name="get" arg="none"><Set name="a"/></Call>', 'there is no object here for "a"'],
    ['<New class="com.acme.Audit"/>', 'unknown class "com.acme.Audit"; supply com/acme/Audit.ts'],
    [
      '<New class="org.eclipse.jetty.server.Sever"/>',
      'unknown class "org.eclipse.jetty.server.Sever"; did you mean "Server"?',
    ],
  ])('%s', (line, message) =>
    expect(runIn(environment(), `id="prices" ${MAP}`, `<!-- first -->\n${line}`)).rejects.toThrow(
      `test.xml:3: ${message}`,
    ),
  );
});

describe('a rehearsal', () => {
  it('reports each mistake once, also those inside a failed element', async () => {
    const lines: unknown[] = [];
    const body = [
      '<Put name="a"><New id="audit" class="com.acme.Audit">',
      '  <Set name="store"><New class="com.acme.Store"/></Set>',
      '</New></Put>',
      '<Ref refid="audit"><Set name="level">3</Set></Ref>',
      '<Put name="b" type="int">x<Ref refid="audit"/></Put>',
      '<Set name="colour">red</Set>',
      '<Put name="c">sound</Put>',
    ];
    const made = await runIn(environment({ report: ({ origin }) => lines.push(origin?.line) }), MAP, body.join('\n'));
    expect(lines).toEqual([2, 3, 7]);
    expect(made).toEqual(new Map([['c', 'sound']]));
  });

  it('makes no directory, though a real run does', async () => {
    const base = directory();
    const content = `<New class="java.io.File">${args(base.path('a'))}<Call name="mkdirs"/></New>
      <Call class="java.nio.file.Files" name="createDirectories">${args(base.path('b'))}</Call>`;
    await valueOf(content, { report: (problem) => expect.fail(problem.message) });
    expect(base.list()).toEqual([]);
    await valueOf(content);
    expect(base.list()).toEqual(['a', 'b']);
  });
});

describe('a root whose id is known', () => {
  const again = async (className: string) => {
    const where = environment();
    await runIn(where, 'id="it" class="java.util.HashMap"', '');
    return runIn(where, `id="it" class="${className}"`, '<Put name="a">1</Put>');
  };

  it.each(['java.util.HashMap', 'java.util.AbstractMap', 'Server'])('is that object, also as a %s', async (name) =>
    expect(await again(name)).toEqual(new Map([['a', '1']])),
  );

  it('needs a class that exists', () => expect(again('com.acme.Absent')).rejects.toThrow('unknown class'));
});
