import * as berth from 'berth';
import { describe, expect, test } from 'vitest';
import { IPAccessHandler } from '#lib/handler/edge/access-handlers.js';
import { DebugHandler } from '#lib/handler/edge/request-log/debug-handler.js';
import { directory } from '../../support/directory.js';
import { answering, serve } from '../../support/embedded.js';
import { eventually } from '../../support/wait.js';

const handler = answering('hello');

describe('CrossOriginHandler', () => {
  const origin = 'https://app.example.com';
  const allowing = (options = {}) =>
    serve(
      new berth.CrossOriginHandler({ allowedOriginPatterns: ['https://\\w+\\.example\\.com'], handler, ...options }),
    );

  test('grants an origin that matches as a whole, and always varies by origin', async () => {
    const { get } = await allowing({ exposedHeaders: ['X-Total'], allowCredentials: true });
    expect((await get('/', { origin })).headers).toMatchObject({
      'access-control-allow-origin': origin,
      'access-control-allow-credentials': 'true',
      'access-control-expose-headers': 'X-Total',
    });
    const { headers, text } = await get('/', { origin: `${origin}.evil.example` });
    expect([headers['access-control-allow-origin'], headers.vary, text]).toEqual([undefined, 'Origin', 'hello']);
  });

  test('answers a preflight itself', async () => {
    const { request } = await allowing({ allowedHeaders: ['*'] });
    const headers = { origin, 'access-control-request-method': 'POST', 'access-control-request-headers': 'x-a' };
    expect(await request('/', { method: 'OPTIONS', headers })).toMatchObject({
      text: '',
      headers: {
        'access-control-allow-methods': 'GET,POST,HEAD',
        'access-control-allow-headers': 'x-a',
        'access-control-max-age': '60',
      },
    });
  });

  test.each([
    [origin, 200],
    ['http://site', 200],
    ['http://other', 400],
  ])('a WebSocket handshake from %s gets %i', async (from, status) => {
    const { get } = await allowing();
    expect((await get('/', { host: 'site', origin: from, 'sec-websocket-version': '13' })).status).toBe(status);
  });
});

test.each([
  [{ included: ['127.0.0.0/8'] }, '/', 200],
  [{ included: ['192.0.2.1'] }, '/', 403],
  [{ included: ['127.0.0.1'], excluded: ['|/admin/*'] }, '/%61dmin/x', 403],
  [{ excluded: ['other@127.0.0.1'] }, '/', 200],
  [{ excluded: ['main@'] }, '/', 403],
  [{ excluded: ['127.0.0.1>POST'] }, '/', 200],
  [{ excluded: ['127.0.0.1>GET|/a'] }, '/a', 403],
  [{ excluded: ['127.0.0.1'], excludedConnectors: ['main'] }, '/', 200],
])('InetAccessHandler with %j answers %s with %i', async (options, path, status) => {
  const { get } = await serve(
    new berth.InetAccessHandler({ ...options, handler }),
    (_, connector) => (connector.name = 'main'),
  );
  expect((await get(path)).status).toBe(status);
});

test.each([
  [{ white: ['127.0.'] }, '/', 200],
  [{ white: ['127.0.0.1,5-9/*.html'] }, '/a.html', 200],
  [{ white: ['127.0.0.1/*.html'] }, '/a.txt', 403],
  [{ white: ['10.|/a/*'], whiteListByPath: true }, '/b', 200],
  [{ white: ['10.|/a/*'], whiteListByPath: true }, '/a/x', 403],
  [{ black: ['|/a'] }, '/a', 403],
])('IPAccessHandler with %j answers %s with %i', async (options, path, status) => {
  expect((await (await serve(new IPAccessHandler({ ...options, handler }))).get(path)).status).toBe(status);
});

test.each([
  [{ redirectURI: '/new' }, 303, '/new'],
  [{ newContextURL: '/new' }, 302, '/new/a%20b?x=1'],
  [{ newContextURL: 'https://b.example', permanent: true, discardQuery: true }, 301, 'https://b.example/a%20b'],
  [{ redirectURI: '/?y=2', statusCode: 308, discardPathInContext: false, discardQuery: false }, 308, '/a%20b?x=1&y=2'],
])('MovedContextHandler with %j has the defaults of that generation', async (options, status, location) => {
  const { get } = await serve(new berth.MovedContextHandler({ contextPath: '/old', ...options }));
  expect(await get('/old/a%20b?x=1', { host: 'a' })).toMatchObject({
    status,
    headers: { location: new URL(location, 'http://a').href },
  });
});

test('TryPathsHandler serves a file if there is one, and else the page of the application', async () => {
  const { root } = directory({ 'index.html': 'shell', 'a.js': 'code', 'about.html': 'about' });
  const tryPaths = new berth.TryPathsHandler({
    paths: ['$path', '$path.html', '/index.html'],
    handler: new berth.ResourceHandler(),
  });
  const { get } = await serve(new berth.ContextHandler({ contextPath: '/app', baseResource: root, handler: tryPaths }));
  const answers = await Promise.all(['/app/a.js', '/app/about', '/app/orders/7'].map((path) => get(path)));
  expect(answers.map(({ text }) => text)).toEqual(['code', 'about', 'shell']);
});

test('PathMappingsHandler picks the best match', async () => {
  const mappings = new berth.PathMappingsHandler();
  for (const spec of ['/a/*', '/a/b/*']) await mappings.addMapping(spec, answering(spec));
  const { get } = await serve(mappings);
  expect([(await get('/a/b/c')).text, (await get('/x')).status]).toEqual(['/a/b/*', 404]);
});

test('StatisticsHandler counts requests, statuses and bytes', async () => {
  const stats = new berth.StatisticsHandler({
    handler: { handle: (request, response) => request.uri.path === '/' && handler.handle(request, response) },
  });
  const { get } = await serve(stats);
  const bytesWritten = (await get('/')).bytes.length + (await get('/none')).bytes.length;
  await eventually(() =>
    expect(stats.statistics).toMatchObject({
      requests: 2,
      requestsActive: 0,
      responses2xx: 1,
      responses4xx: 1,
      bytesWritten,
    }),
  );
});

test('GracefulHandler refuses a request that comes during a stop, and closes its connection', async () => {
  const { connect, server, connector } = await serve(
    new berth.GracefulHandler({ handler }),
    (_, each) => (each.shutdownIdleTimeout = 20_000),
  );
  const connection = await connect();
  await eventually(() => expect(connector.getConnectedEndPoints()).toHaveLength(1));
  const stopped = server.stop();
  await eventually(() => expect(connector.draining).toBe(true));
  connection.send('GET / HTTP/1.1\r\nHost: h\r\n\r\n');
  await stopped;
  await eventually(() => expect(connection.received).toMatch(/^HTTP\/1.1 503[^]*Connection: close/));
});

test('ShutdownHandler stops the server for a POST with the token, and for nothing less', async () => {
  const { request, server } = await serve(new berth.ShutdownHandler({ shutdownToken: 's3cret', handler }));
  const status = async (method, token) => (await request(`/shutdown?token=${token}`, { method })).status;
  expect([await status('GET', 's3cret'), await status('POST', 'guess'), server.state]).toEqual([400, 401, 'started']);
  expect(server.dump()).not.toContain('s3cret');
  expect(await status('POST', 's3cret')).toBe(200);
  await eventually(() => expect(server.state).toBe('stopped'));
});

test('DebugHandler logs both ends of a request, without credentials', async () => {
  const lines: string[] = [];
  const { get } = await serve(
    new DebugHandler({ writer: { write: (line) => lines.push(line) }, showHeaders: true, handler }),
  );
  await get('/a', { authorization: 'Basic abc' });
  await eventually(() =>
    expect(lines.join('\n')).toMatch(/REQUEST 127.0.0.1 GET \/a .*authorization: \*\*\*.*\n.* RESPONSE 200/),
  );
});
