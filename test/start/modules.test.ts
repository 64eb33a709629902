import { describe, expect, it } from 'vitest';
import { lines, mod, planned } from './support.js';

type Modules = Record<string, Parameters<typeof mod>[0]>;

const withModules = (modules: Modules, enabled: string, files = {}, ...args: string[]) =>
  planned(
    {
      ...Object.fromEntries(Object.entries(modules).map(([name, sections]) => [`modules/${name}.mod`, mod(sections)])),
      ...files,
    },
    [`--modules=${enabled}`, ...args],
  );

const stores = { disk: { provides: 'store' }, memory: { provides: 'store|default' }, app: { depends: 'store' } };

describe('enabling modules', () => {
  it.each<[string, Modules, string, string[]]>([
    [
      'runs dependencies first, once each',
      { a: { depend: ['b', 'c'] }, b: { depend: 'c' }, c: {} },
      'a,a',
      ['c', 'b', 'a'],
    ],
    [
      'orders by [after] and [before], and enables by neither',
      { a: { optional: ['b', 'x'] }, b: {}, c: { before: 'b' }, x: {} },
      'a,b,c',
      ['c', 'b', 'a'],
    ],
    ['takes the default provider', stores, 'app', ['memory', 'app']],
    ['prefers a provider that is enabled, even later', stores, 'app,disk', ['disk', 'app']],
    [
      'prefers a provider that another module needs',
      { ...stores, z: { depends: 'disk' } },
      'app,z',
      ['disk', 'app', 'z'],
    ],
    ['takes the provider that has the name', { a: { depends: 'b' }, b: {}, c: { name: 'b' } }, 'a', ['b', 'a']],
    ['skips a ?dependency that does not exist', { a: { depends: ['?b', '?none'] }, b: {} }, 'a', ['b', 'a']],
    [
      'loads a computed dependency from a subdirectory',
      { a: { ini: 'db?=pg', depends: 'db/${db}' }, 'db/pg': {} },
      'a',
      ['db/pg', 'a'],
    ],
    ['follows a --module line in [ini]', { a: { ini: '--module=b' }, b: {} }, 'a', ['a', 'b']],
    [
      'reads the names of every environment as one',
      { a: { depends: 'ee8-b' }, b: {} },
      'ee11-a,core-b,ee9-b',
      ['b', 'a'],
    ],
    ['prefers a file to an alias', { 'ee10-a': {}, a: {} }, 'ee10-a', ['ee10-a']],
    [
      'prefers a provider to an inert module',
      { a: { depends: 'logging' }, b: { provides: 'logging' } },
      'a',
      ['b', 'a'],
    ],
    ['overlooks a broken module that is not enabled', { a: {}, b: { nonsense: 'x' } }, 'a', ['a']],
    [
      'lets a named provider displace one that is needed',
      { ...stores, z: { depends: 'memory' } },
      'z,disk',
      ['disk', 'z'],
    ],
  ])('%s', (_, modules, enabled, expected) => {
    expect(withModules(modules, enabled)).toMatchObject({ modules: expected, problems: [] });
  });

  it.each<[string, Modules, string, string]>([
    ['a near miss', { basket: {} }, 'baskte', 'unknown module "baskte"; did you mean "basket"?'],
    [
      'an unknown dependency',
      { a: { depends: 'zzzzzzzz' } },
      'a',
      'modules/a.mod:2: unknown module "zzzzzzzz"; supply modules/zzzzzzzz.mod',
    ],
    ['a cycle', { a: { depends: 'b' }, b: { after: 'a' } }, 'a', 'cycle: a -> b -> a'],
    ['two providers', stores, 'disk,memory', 'modules "disk" and "memory" both provide "store"'],
    [
      'an open choice',
      { ...stores, memory: { provides: 'store' } },
      'app',
      'module "app" needs "store"; enable one of disk, memory',
    ],
    ['a provided name', stores, 'store', 'enable one of disk, memory'],
    [
      'an unknown section',
      { a: { depnds: 'b' } },
      'a',
      'modules/a.mod:1: unknown section [depnds]; did you mean "depends"?',
    ],
    ['a module for a later Jetty', { a: { version: '13.0' } }, 'a', 'modules/a.mod:2: module "a" is for Jetty 13.0'],
    ['a module that guards access in Java', {}, 'ee10-jaspi', 'module "ee10-jaspi" cannot be used: it guards access'],
  ])('reports %s', (_, modules, enabled, message) => {
    expect(withModules(modules, enabled).problems).toEqual([expect.stringContaining(message)]);
  });

  it('reports every problem in one pass', () => {
    expect(withModules({ a: { xml: 'etc/absent.xml' } }, 'qqqqqqqq,a,zzzzzzzz').problems).toHaveLength(3);
  });

  it('accepts the modules of a JVM, and names them', () => {
    const { problems, notices } = withModules(
      { a: { version: '9.4', jpms: 'add-modules: x' } },
      'ee9-jsp,logging-logback,a',
    );
    expect(problems).toEqual([]);
    expect(notices).toEqual(['modules/a.mod:4: [jpms]', 'module jsp', 'module logging-logback']);
  });

  it("reads Jetty 7's OPTIONS", () => {
    const home = { 'home/modules/http.mod': '', 'home/modules/deploy.mod': '', 'home/modules/server.mod': '' };
    const { modules } = planned({ ...home, 'start.ini': 'OPTIONS=Server,default,jmx' }, ['jetty.home=home']);
    expect(modules).toEqual(['deploy', 'http', 'jmx', 'server']);
  });

  it('runs each XML file once, those of modules first, from the strongest layer that has it', () => {
    const files = { 'etc/a.xml': '', 'home/etc/a.xml': '', 'home/etc/b.xml': '', 'etc/c.xml': '' };
    const { xmlFiles } = withModules(
      { m: { xml: ['etc/b.xml', 'etc/a.xml'] } },
      'm',
      files,
      'c.xml',
      'a.xml',
      'jetty.home=home',
    );
    expect(xmlFiles).toEqual(['home/etc/b.xml', 'etc/a.xml', 'etc/c.xml']);
  });
});

describe('the class path', () => {
  it('holds --lib, then the directories of [lib] in every layer, and no jars', () => {
    const files = {
      'one/': '',
      'two/': '',
      'code/': '',
      'home/code/': '',
      'jars/x.jar': '',
      'plugins/p/': '',
      'solo/A.js': '',
    };
    const lib = ['code/', 'lib/x-${jetty.version}.jar', 'jars/*.jar', 'plugins/*', 'solo/A.js', 'absent/'];
    const { classPath, notices } = withModules({ m: { lib } }, 'm', files, '--lib=one:two:three', 'jetty.home=home');
    expect(classPath).toEqual(['one', 'two', 'code', 'home/code', 'jars', 'plugins', 'plugins/p', 'solo']);
    expect(notices[0]).toBe('--lib names three, and there is no such directory');
  });
});

describe('[exec]', () => {
  it.each([
    [
      'keeps order and repeats',
      ['--require', 'b', '--require a c', '--require=b'],
      ['--require', 'b', '--require', 'a c', '--require=b'],
    ],
    [
      'takes several options on a line',
      ['--no-warnings  -Xms1g -Xmx1G'],
      ['--no-warnings', '--max-old-space-size=1024'],
    ],
    [
      'drops a JVM option with its value',
      ['--add-opens', 'a/b=C', '--add-opens', 'a/b=C', '--expose-gc'],
      ['--expose-gc'],
    ],
    [
      'drops the other JVM options',
      ['-XX:+UseG1GC', '-javaagent:x.jar=y', '--add-modules java.sql', '-server', '-Dk=v w'],
      [],
    ],
    ['expands properties', ['--title=${name}'], ['--title=shop']],
  ])('%s', (_, exec, expected) => {
    const { plan, problems } = withModules({ m: { exec } }, 'm', {}, 'name=shop');
    expect([plan.nodeOptions, problems]).toEqual([expected, []]);
  });

  it('sets system properties, of which the last counts and the command line wins', () => {
    const { plan } = withModules({ m: { exec: ['-Da=1', '-Da=2', '-Db=1'] } }, 'm', {}, '-Db=given');
    const system = plan.properties.flatMap(({ name, systemValue }) => (systemValue ? `${name}=${systemValue}` : []));
    expect(system.sort()).toEqual(['a=2', 'b=given']);
  });

  it('has its options accepted in an ini file too', () => {
    const { plan } = planned({
      'start.ini': lines('--exec', '-Xmx64m', '--add-opens', 'a/b=C', '--require', './a.cjs'),
    });
    expect(plan).toMatchObject({ nodeOptions: ['--max-old-space-size=64', '--require', './a.cjs'], problems: [] });
  });

  it.each([
    [['--require'], '--require needs a value'],
    [['-Xmxlots'], 'is not a heap size'],
    [['--title=${db.password}'], 'would show a password or key in ps'],
  ])('refuses %j', (exec, message) => {
    expect(withModules({ m: { exec } }, 'm', {}, 'db.password=x').problems).toEqual([expect.stringContaining(message)]);
  });
});
