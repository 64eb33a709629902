import { text } from 'node:stream/consumers';
import { HttpServletRequest, HttpServletRequestWrapper } from 'berth/servlet';
import { describe, expect, it } from 'vitest';
import { UriCompliance } from '#lib/core/uri-compliance.js';
import { coreOf } from '#lib/servlet/exchange.js';
import { httpConfigurationOf } from '../support/embedded.js';
import { form, post, shop, thrown } from './application.js';

describe('mapping', () => {
  it.each([
    ['/cart', ['/cart', null, 'EXACT', 'cart', '/cart']],
    ['/items/a%20b;v=1', ['/items', '/a b', 'PATH', 'a b', '/items/*']],
    ['/items', ['/items', null, 'PATH', '', '/items/*']],
    ['/deep/buy.do', ['/deep/buy.do', null, 'EXTENSION', 'deep/buy', '*.do']],
    ['/', ['', '/', 'CONTEXT_ROOT', '', '']],
    ['/other', ['/other', null, 'DEFAULT', '', '/']],
  ])('describes how %s was matched', async (path, expected) => {
    const describeMatch = (req) => {
      const mapping = req.getHttpServletMapping();
      return [
        req.getServletPath(),
        req.getPathInfo(),
        mapping.getMappingMatch(),
        mapping.getMatchValue(),
        mapping.getPattern(),
      ];
    };
    const { ask } = await shop(
      Object.fromEntries(['/cart', '/items/*', '*.do', '', '/'].map((each) => [each, describeMatch])),
    );
    expect(await ask(path)).toEqual(expected);
  });
});

describe.each([
  ['/50%25off.txt', 'AMBIGUOUS_PATH_ENCODING', '/50%off.txt'],
  ['/@acme%2Ftool', 'AMBIGUOUS_PATH_SEPARATOR', '/@acme/tool'],
  ['/a//b', 'AMBIGUOUS_EMPTY_SEGMENT', '/a//b'],
])('the ambiguous path %s, on a lenient connector', (path, violation, decoded) => {
  const connect = (_server, connector) => (httpConfigurationOf(connector).uriCompliance = UriCompliance.from('LEGACY'));
  const servlets = { '/raw/*': (req) => req.getRequestURI(), '/decoded/*': (req) => req.getPathInfo() };

  it('can be read raw, and is refused with the setting to change when it is decoded', async () => {
    const { ask, get } = await shop(servlets, { connect });
    expect(await ask(`/raw${path}`)).toBe(`/shop/raw${path}`);
    const refused = await get(`/shop/decoded${path}`);
    expect(refused.status).toBe(400);
    expect(refused.text).toMatch(new RegExp(`${violation}.*decodeAmbiguousURIs`));
  });

  it('is decoded once that is set', async () => {
    const { ask } = await shop(servlets, {
      connect,
      prepare: (context) => (context.servletHandler.decodeAmbiguousURIs = true),
    });
    expect(await ask(`/decoded${path}`)).toBe(decoded);
  });
});

describe('a request', () => {
  it.each<[string, (req) => unknown, object, unknown]>([
    ['has query values before form values', (req) => req.getParameterValues('n'), form('n=2'), ['1', '2']],
    [
      'still has the bytes of a form',
      async (req) => [req.getParameter('a'), await text(req.getInputStream())],
      form('a=%41'),
      ['A', 'a=%41'],
    ],
    [
      'decodes a form in the charset that is set',
      (req) => (req.setCharacterEncoding('ISO-8859-1'), req.getParameter('a')),
      form('a=%E9'),
      'é',
    ],
    [
      'refuses an unknown charset',
      (req) => thrown(() => req.setCharacterEncoding('nope')),
      {},
      'UnsupportedEncodingException',
    ],
    [
      'reads lines in its charset',
      async (req) => [
        await req.getReader().readLine(),
        await req.getReader().readLine(),
        await req.getReader().readLine(),
      ],
      post('text/plain;charset=ISO-8859-1', Buffer.from('é\r\nb', 'latin1')),
      ['é', 'b', null],
    ],
    [
      'has a reader or a stream, not both',
      (req) => (req.getReader(), thrown(() => req.getInputStream())),
      {},
      'IllegalStateException',
    ],
    [
      'ranks locales, and passes over nonsense',
      (req) => req.getLocales().map(String),
      { headers: { 'accept-language': 'de;q=0.5, *, fr_CA, it;q=0' } },
      ['fr-CA', 'de'],
    ],
    [
      'lists cookies',
      (req) => req.getCookies().map((each) => each.getValue()),
      { headers: { cookie: 'a=1; a="2"' } },
      ['1', '2'],
    ],
    [
      'converts headers, or says that it cannot',
      (req) => [
        req.getIntHeader('n'),
        req.getIntHeader('no'),
        thrown(() => req.getIntHeader('w')),
        thrown(() => req.getDateHeader('w')),
      ],
      { headers: { n: '7', w: 'soon' } },
      [7, -1, 'NumberFormatException', 'IllegalArgumentException'],
    ],
    [
      'finds an attribute by either name',
      (req) => (req.setAttribute('javax.servlet.x', 1), req.getAttribute('jakarta.servlet.x')),
      {},
      1,
    ],
    ['has no push builder', (req) => req.newPushBuilder(), {}, null],
  ])('%s', async (_behaviour, act, options, expected) => {
    expect(await (await shop(act)).ask('/?n=1', options)).toEqual(expected);
  });

  it.each([
    ['maxFormContentSize', 'a=123456789'],
    ['maxFormKeys', 'a&b&c'],
  ])('over %s is refused by name, but only when a parameter is asked for', async (limit, body) => {
    const servlets = { '/read': (req) => req.getParameter('a'), '/stream': (req) => text(req.getInputStream()) };
    const { ask, request } = await shop(servlets, { maxFormContentSize: 10, maxFormKeys: 2 });
    expect(await request('/shop/read', form(body))).toMatchObject({
      status: 400,
      text: expect.stringContaining(limit),
    });
    expect(await ask('/stream', form(body))).toBe(body);
  });

  it('has trailers once its body is read', async () => {
    const { connect } = await shop(async (req) => [await text(req.getInputStream()), [...req.getTrailerFields()]]);
    const connection = await connect();
    connection.send(
      'POST /shop/ HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\nSum: 7\r\n\r\n',
    );
    await expect.poll(() => connection.received).toContain('["x",[["sum","7"]]]');
  });

  it('reaches the servlet as the very wrapper that a filter made, also through a forward', async () => {
    class Stamped extends HttpServletRequestWrapper {
      getHeader = (name) => (name === 'stamp' ? 'yes' : super.getHeader(name));
    }
    const { ask } = await shop(
      {
        '/a': (req, res) => req.getRequestDispatcher('/b').forward(req, res),
        '/b': (req) => [
          req instanceof Stamped,
          req instanceof HttpServletRequest,
          req.getHeader('stamp'),
          req.getServletPath(),
        ],
      },
      {
        prepare: (context) =>
          context.addFilter({ doFilter: (req, res, chain) => chain.doFilter(new Stamped(req), res) }, '/*'),
      },
    );
    expect(await ask('/a')).toEqual([true, true, 'yes', '/b']);
  });
});

it('takes JSON to be UTF-8, whatever the default of the context', async () => {
  const { ask } = await shop((req) => req.getCharacterEncoding(), { defaultRequestCharacterEncoding: 'latin1' });
  expect(await ask('/', post('application/json', '1'))).toBe('UTF-8');
});

it('gives an IPv6 address in brackets', async () => {
  const { ask } = await shop((req) => {
    coreOf(req).request.remoteAddress = '2001:db8::1';
    return [req.getRemoteAddr(), req.getRemoteHost(), req.getLocalAddr()];
  });
  expect(await ask()).toEqual(['[2001:db8::1]', '[2001:db8::1]', '127.0.0.1']);
});
