import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { args, environment, runIn, valueOf } from './support.js';

const made = (type: string, ...given: string[]) => `<New class="${type}">${args(...given)}</New>`;
const called = (type: string, name: string, ...given: string[]) =>
  `<Call class="${type}" name="${name}">${args(...given)}</Call>`;
const constant = (type: string, name: string) => `<Get class="${type}" name="${name}"/>`;

/** What the method `name` of `value` returns. */
async function resultOf(value: string, name: string, given: string[]) {
  const where = environment();
  await runIn(
    where,
    '',
    `<Array><Item id="of">${value}</Item></Array><Ref refid="of"><Call id="it" name="${name}">${args(...given)}</Call></Ref>`,
  );
  return where.ids.get('it');
}

const RESOURCE = 'org.eclipse.jetty.util.resource';
const dispatch = (name: string) => constant('jakarta.servlet.DispatcherType', name);

describe("Java's values are JavaScript's", () => {
  it.each([
    [made('java.lang.String', 'a'), 'a'],
    [made('java.lang.Integer', '007'), 7],
    [made('java.lang.Boolean', 'no'), false],
    [called('java.lang.Long', 'parseLong', '5000000000'), 5e9],
    [called('java.lang.Integer', 'getInteger', 'unset', '3'), 3],
    [called('java.lang.String', 'format', '%s:%d%%', 'a', '1'), 'a:1%'],
    [called('java.lang.System', 'getProperty', 'unset', 'fallback'), 'fallback'],
    [made('java.util.ArrayList', called('java.util.Arrays', 'asList', 'a', 'b')), ['a', 'b']],
    [made('java.util.HashSet', '<Array item="a,a"/>'), new Set(['a'])],
    [called('java.util.Map', 'of', 'a', 'b'), new Map([['a', 'b']])],
    [called('java.util.EnumSet', 'of', dispatch('REQUEST'), dispatch('ASYNC')), new Set(['REQUEST', 'ASYNC'])],
    [called('java.util.EnumSet', 'range', dispatch('INCLUDE'), dispatch('REQUEST')), new Set(['INCLUDE', 'REQUEST'])],
    [
      called('java.util.EnumSet', 'allOf', called('java.lang.Class', 'forName', 'javax.servlet.SessionTrackingMode')),
      new Set(['COOKIE', 'URL', 'SSL']),
    ],
    [called('javax.servlet.DispatcherType', 'valueOf', 'ERROR'), 'ERROR'],
    [called('java.time.Duration', 'ofSeconds', '2'), 2000],
    [
      called('org.eclipse.jetty.util.security.Password', 'deobfuscate', 'OBF:1v2j1uum1xtv1zej1zer1xtn1uvk1v1v'),
      'password',
    ],
    [called('org.eclipse.jetty.util.StringUtil', 'csvSplit', 'a, "b,c"'), ['a', 'b,c']],
    [called('org.eclipse.jetty.xml.XmlConfiguration', 'resolvePath', '/base', 'etc/a'), '/base/etc/a'],
    [called(`${RESOURCE}.ResourceFactory`, 'combine', made(`${RESOURCE}.PathResource`, '/a'), '/b'), ['/a', '/b']],
  ])('%s', async (content, expected) => expect(await valueOf(content)).toEqual(expected));

  it('a ResourceCollection is an array of paths, however it is filled', async () => {
    const collection = `${RESOURCE}.ResourceCollection`;
    for (const content of [
      made(collection, '/a, /b'),
      made(collection, '<Array item="/a,file:///b"/>'),
      `<New class="${collection}"><Set name="resourcesAsCSV">/a;/b</Set></New>`,
    ]) {
      expect([...((await valueOf(content)) as string[])]).toEqual(['/a', '/b']);
    }
  });

  it('a set of violations makes a UriCompliance', async () => {
    const violation = constant('org.eclipse.jetty.http.UriCompliance$Violation', 'AMBIGUOUS_EMPTY_SEGMENT');
    const compliance = await valueOf(called('UriCompliance', 'from', called('java.util.EnumSet', 'of', violation)));
    expect(compliance).toMatchObject({ allowed: new Set(['AMBIGUOUS_EMPTY_SEGMENT']) });
  });

  it('Properties loads a file', async () => {
    const file = directory({ 'a.properties': 'tea = 3' }).path('a.properties');
    const content = `<New class="java.util.Properties"><Call name="load">${args(made('java.io.FileInputStream', file))}</Call></New>`;
    expect(await valueOf(content)).toEqual(new Map([['tea', '3']]));
  });
});

describe('methods of values', () => {
  it.each([
    [made('java.io.File', '/srv//shop/', 'logs'), 'getAbsolutePath', [], '/srv/shop/logs'],
    [made('java.io.File', 'logs'), 'getAbsoluteFile', [], `${process.cwd()}/logs`],
    [made('java.io.File', '/no such/é'), 'toURI', [], 'file:/no%20such/%C3%A9'],
    [called('java.nio.file.Path', 'of', '/a b'), 'toUri', [], 'file:///a%20b'],
    [made('java.net.URI', 'http://me@Shop.test:81/a?q=%41#f'), 'getHost', [], 'Shop.test'],
    [made('java.net.URI', 'http://me@Shop.test:81/a?q=%41#f'), 'getQuery', [], 'q=A'],
    [made('java.net.URI', 'http://[::1]/'), 'getPort', [], '-1'],
    [called('java.util.Map', 'of', 'a', '<Array item="1,2"/>'), 'toString', [], '{a=[1, 2]}'],
    [called('java.util.EnumSet', 'of', dispatch('ERROR'), dispatch('REQUEST')), 'toString', [], '[REQUEST, ERROR]'],
    ['ab', 'replaceAll', ['(a)', '$0$1\\$'], 'aa$b'],
    [made('java.io.File', made('java.net.URI', 'file:/a%20b/c')), 'getParent', [], '/a b'],
    [called('java.nio.file.Path', 'of', '/a'), 'resolve', ['b'], '/a/b'],
    [called('java.nio.file.Paths', 'get', '/a'), 'resolve', ['/b'], '/b'],
    [called('java.net.URI', 'create', 'http://shop.test:80/a'), 'getPort', [], '80'],
    [called('java.util.TimeZone', 'getTimeZone', 'GMT'), 'getID', [], 'GMT'],
    [constant('java.util.concurrent.TimeUnit', 'MINUTES'), 'toMillis', ['2'], '120000'],
    [called(`${RESOURCE}.ResourceFactory`, 'root'), 'newResource', ['file:/a/b/'], '/a/b'],
    [called(`${RESOURCE}.Resource`, 'newResource', '/a'), 'addPath', ['/b'], '/a/b'],
    ['a.b', 'replace', ['.', '$&amp;'], 'a$&b'],
    ['a,b,,', 'split', [','], 'a,b'],
    ['<Array item="a,b"/>', 'get', ['1'], 'b'],
  ])('%s %s', async (value, name, given, text) => expect(String(await resultOf(value, name, given))).toBe(text));
});

describe('a wrong value', () => {
  it.each([
    [made('java.lang.Integer', 'many'), 'must be a whole number, not "many"'],
    [made('java.io.File', '<Property name="none"/>'), 'is a property unset?'],
    [called('javax.servlet.DispatcherType', 'valueOf', 'REQEST'), 'did you mean "REQUEST"?'],
    [called(`${RESOURCE}.Resource`, 'newResource', 'jar:file:/a.jar!/'), 'must be a local file or directory'],
    [called('java.lang.Integer', 'parseInt', '10', '16'), 'base 10'],
    [made('org.eclipse.jetty.http.pathmap.PathSpecSet'), 'is not supported'],
    [made('java.util.EnumSet'), 'EnumSet has no constructor'],
  ])('%s is explained', (content, message) => expect(valueOf(content)).rejects.toThrow(message));
});
