import * as berth from 'berth';
import { describe, expect, test } from 'vitest';
import { answering, httpConfigurationOf, serve } from '../support/embedded.js';
import { logText } from '../support/log.js';

const { RedirectRegexRule, RewriteHandler, RewritePatternRule, RewriteRegexRule, ResponsePatternRule } = berth;
const echo = () => answering(({ uri }) => uri.pathQuery);
const rewriting = (rules, options = {}, prepare?) =>
  serve(new RewriteHandler({ rules, handler: echo(), ...options }), prepare);
const outcome = ({ status, headers, text }) =>
  headers.location?.replace(/^http:\/\/localhost:\d+/, '') ?? (status === 200 ? text : status);

describe('a regex rewrite', () => {
  test.each([
    ['keeps the query byte for byte', '/a', '/b', '/a?x=%2f+&&y', '/b?x=%2f+&&y'],
    ['keeps a query that a wildcard swallowed', '/app/.*', '/shell', '/app/x?q=1', '/shell?q=1'],
    ['does not repeat a query that a group carries', '/a(.*)', '/b$1', '/a/x?q=1', '/b/x?q=1'],
    ["puts its own query after the request's", '/u/(\\d+)', '/p?id=$1', '/u/7?q=1', '/p?q=1&id=7'],
    ['moves a query that a group took behind the path', '/s/(.*)/(.*)', '/t/$2/$1', '/s/a/b?q=1', '/t/b/a?q=1'],
    ['joins a query that a group took to its own', '/a/(.*)', '/b/$1?x=1', '/a/c?q=1', '/b/c?q=1&x=1'],
    ['lets no query cut off the end of the path', '/i/(.*)\\.png', '/s/$1.png', '/i/key.txt?.png', '/s/key.txt.png'],
    ['leaves in place a query that it names', '/a(\\?q=1)', '/b$1&x=1', '/a?q=1', '/b?q=1&x=1'],
    ['replaces a query that it matches', '/s\\?p=(\\w+)', '/p/$1', '/s?p=faq', '/p/faq'],
    ['places the query at $Q, and only there', '/(.*)', '/i?p=$1&$Q', '/a?q=1', '/i?p=a&q=1'],
    ['takes named groups and a literal dollar', '/(?<n>\\w+)', '/\\$${n}/$10', '/a', '/$a/a0'],
    ['lets no captured text add a parameter', '/u/(.*)', '/p?id=$1', '/u/7%26admin=1', '/p?id=7%26admin%3D1'],
    ['lets no captured text climb', '/img-(.*)', '/images/$1', '/img-../secret', 400],
    ['lets no query climb', '/s\\?p=(.*)', '/p/$1', '/s?p=%2e%2e/secret', 400],
    ['lets no query bring in an encoded slash', '/s\\?p=(.*)', '/p/$1', '/s?p=a%2Fb', 400],
    ['leaves no empty segment', '/old(.*)', '/new/$1', '/old/a', '/new/a'],
    ['keeps needed escapes', '/a/(.*)', '/b/$1', '/a/x%20y%3F', '/b/x%20y%3F'],
    ['matches an accent as it is written', '/café/(.*)', '/b/$1', '/caf%C3%A9/x%3F', '/b/x%3F'],
    ['keeps a session id', '/a', '/b', '/a;jsessionid=7', '/b;jsessionid=7'],
  ])('%s', async (_, regex, replacement, from, to) => {
    const { get } = await rewriting([new RewriteRegexRule({ regex, replacement })]);
    expect(outcome(await get(from))).toBe(to);
  });
});

describe('a regex redirect', () => {
  test.each([
    ['carries the query in a group', '/old(.*)', '/new$1', '/old?page=2', '/new?page=2'],
    ['matches the path alone, and keeps the query', '^/$', '/shop/', '/?from=mail', '/shop/?from=mail'],
    ['keeps a slash in the path', '/a/(.*)', '/b/$1/', '/a/c?q=1', '/b/c/?q=1'],
    ['puts the query before a fragment', '/a', '/b?x=1#top', '/a?q=1', '/b?q=1&x=1#top'],
    ['stays on this host after a slash', '/go(.*)', '/$1', '/go/evil.example', '/evil.example'],
    ['stays on this host with a URL in the query', '/go\\?to=(.*)', '$1', '/go?to=//evil.example', '/evil.example'],
    [
      'keeps the host that it names',
      '/go(.*)',
      'https://a.example$1',
      '/go@evil.example',
      'https://a.example/@evil.example',
    ],
    [
      'keeps a captured label in its domain',
      '/t/(.*)',
      'https://$1.a.example/',
      '/t/evil/',
      'https://evil%2F.a.example/',
    ],
    ['adds no header', '/go\\?to=(.*)', '/$1', '/go?to=%0d%0aX:1', '/%0d%0aX:1'],
  ])('%s', async (_, regex, location, from, to) => {
    const { get } = await rewriting([new RedirectRegexRule({ regex, location })]);
    expect(outcome(await get(from))).toBe(to);
  });
});

test.each(['/%61dmin/x', '/x/../admin/x', '/admin;a/x', '/./admin/x?q'])(
  '%s does not slip past a refusal',
  async (path) => {
    const byPattern = await rewriting([new ResponsePatternRule({ pattern: '/admin/*', code: 403 })]);
    const byRegex = await rewriting([new RedirectRegexRule({ regex: '/admin/[a-z]*', location: '/no' })]);
    expect([(await byPattern.get(path)).status, (await byRegex.get(path)).status]).toEqual([403, 302]);
  },
);

test.each([
  ['/old/*', '/new/', '/old/a%20b?x', '/new/a%20b?x'],
  ['/old/*', '/', '/old', '/'],
  ['*.php', '/gone?was=php', '/a/b.php?x', '/gone?x&was=php'],
  ['*', '/all', '/a/b', '/all'],
  ['*-old', '/new', '/a/b-old', '/new'],
])('the pattern %s with %s turns %s into %s', async (pattern, replacement, from, to) => {
  const { get } = await rewriting([new RewritePatternRule({ pattern, replacement })]);
  expect(outcome(await get(from))).toBe(to);
});

test('compacting the path keeps the query', async () => {
  const { get } = await rewriting([new berth.CompactPathRule()], {}, (_, connector) => {
    httpConfigurationOf(connector).uriCompliance = berth.UriCompliance.type.convert('LEGACY');
  });
  expect(outcome(await get('/a//b?next=//d'))).toBe('/a/b?next=//d');
});

test('a terminating rule ends its own list only, and hosts choose among lists', async () => {
  const step = (pattern, replacement, terminating?) => new RewritePatternRule({ pattern, replacement, terminating });
  const { get } = await rewriting([
    new berth.VirtualHostRuleContainer({
      virtualHosts: ['*.a.example'],
      rules: [step('/1', '/2', true), step('/2', '/x')],
    }),
    step('/2', '/3'),
    new berth.TerminatingRegexRule({ regex: '/3' }),
    step('/3', '/4'),
  ]);
  expect([(await get('/1', { host: 'w.a.example' })).text, (await get('/1')).text]).toEqual(['/3', '/1']);
});

test('header and cookie rules shape the response, and the request goes on', async () => {
  const { get } = await rewriting([
    new berth.HeaderPatternRule({ pattern: '*', headerName: 'X-A', headerValue: 'one' }),
    new berth.HeaderRegexRule({ regex: '/(\\w+)', headerName: 'X-A', headerValue: '<$1>', add: true }),
    new berth.CookiePatternRule({ pattern: '/*', name: 'seen', value: 'yes' }),
  ]);
  expect(await get('/two')).toMatchObject({
    text: '/two',
    headers: { 'x-a': 'one, <two>', 'set-cookie': ['seen=yes'] },
  });
  expect((await get('/two', { cookie: 'seen=yes' })).headers['set-cookie']).toBeUndefined();
});

test('rules read and force request headers, and believe a scheme only from a trusted proxy', async () => {
  const { get } = await rewriting(
    [
      new berth.ResponseStatusHeaderRegexRule({ headerName: 'User-Agent', headerRegex: '(?i).*bot', code: 403 }),
      new berth.ForceRequestHeaderValueRule({ headerName: 'X-Role', headerValue: 'guest' }),
      new berth.ForwardedSchemeHeaderRule({ headerName: 'X-Near' }),
      new berth.ForwardedSchemeHeaderRule({ headerName: 'X-Far', trustedProxies: ['192.0.2.1'] }),
      new berth.MsieSslRule(),
      new berth.InvalidURIRule(),
    ],
    { handler: answering((request) => `${request.origin} ${request.headers.get('X-Role')}`) },
  );
  expect((await get('/', { host: 'h', 'x-near': '1', 'x-role': 'admin' })).text).toBe('https://h guest');
  expect((await get('/', { host: 'h', 'x-far': '1' })).text).toBe('http://h null');
  expect([(await get('/', { 'user-agent': 'A BOT' })).status, (await get('/%EF%BF%BD')).status]).toEqual([403, 400]);
});

test('without rewriteRequestURI the new path routes, and the old one shows', async () => {
  const { get } = await rewriting([new berth.LegacyRule({ rewrite: { '/a/*': '/b', '/a/x/*': '/c' } })], {
    rewriteRequestURI: false,
    originalPathAttribute: 'was',
    handler: answering((request) =>
      [request.uri.path, request.pathInContext, request.getAttribute('was.QUERYSTRING')].join(' '),
    ),
  });
  expect((await get('/a/x/1?q')).text).toBe('/a/x/1 /c/1 q');
});

test("a user's rule may be asynchronous, and handling ends the response", async () => {
  const own = {
    handling: true,
    matchAndApply: async (request, response) => request.uri.path === '/own' && !!(response.status = 202),
  };
  const { get } = await rewriting([own, new RewritePatternRule({ pattern: '/a', replacement: '/b' })]);
  expect([outcome(await get('/own')), outcome(await get('/a'))]).toEqual([202, '/b']);
});

test('a customizer runs rules before any handler', async () => {
  const rules = [new RewritePatternRule({ pattern: '/a', replacement: '/b' })];
  const { get } = await serve(echo(), (_, connector) =>
    httpConfigurationOf(connector).addCustomizer(new berth.RewriteCustomizer({ rules })),
  );
  expect((await get('/a')).text).toBe('/b');
});

test('the last of a thousand rules applies', async () => {
  const rules = Array.from(
    { length: 1000 },
    (_, i) => new RewriteRegexRule({ regex: `/p${i}/(.*)`, replacement: `/q${i}/$1` }),
  );
  expect((await (await rewriting(rules)).get('/p999/x')).text).toBe('/q999/x');
});

test('a rule that lacks a setting fails the start, and a risky regex is named', async () => {
  await expect(rewriting([new RewriteRegexRule({ regex: '/a' })])).rejects.toThrow('needs its replacement set');
  await rewriting([new RewriteRegexRule({ regex: '/(a+)+', replacement: '/$2' })]);
  expect(logText()).toMatch(/backtrack exponentially[^]*no such group/);
});
