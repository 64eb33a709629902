import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { ContextHandler, ProxyHandler, UriCompliance } from 'berth';
import { describe, expect, it } from 'vitest';
import WebSocket, { WebSocketServer } from 'ws';
import { deploying } from '../support/deployer.js';
import { httpConfigurationOf, serve } from '../support/embedded.js';
import { LOOPBACK, freePort } from '../support/http.js';
import { mirror, upstream } from '../support/upstream.js';
import { eventually } from '../support/wait.js';

const proxying = (options) =>
  serve(new ContextHandler({ contextPath: '/api', handler: new ProxyHandler.Reverse(options) }), (_, connector) => {
    httpConfigurationOf(connector).uriCompliance = UriCompliance.UNSAFE;
  });
const before = async (listener: http.RequestListener, options = {}, path = '') =>
  proxying({ proxyTo: [(await upstream(listener)).url + path], ...options });
const seen = async (server, path, options?) => JSON.parse((await server.request(path, options)).text);
const nowhere = async () => `http://${LOOPBACK}:${await freePort()}`;

describe('the upstream', () => {
  it.each([
    ['/api/a%20b/%40c%2Fd?q=%2e%2e&x', '/v1/a%20b/%40c%2Fd?q=%2e%2e&x'],
    ['/%61pi/x/../y', '/v1/y'],
    ['/api//evil.test/', '/v1//evil.test/'],
    ['/api/x/%2e%2e/y', '/v1/y'],
  ])('is asked for %s as %s', async (path, url) =>
    expect((await seen(await before(mirror, {}, '/v1'), path)).url).toBe(url),
  );

  it.each(['/api/..%5Csecret', '/api/a;x=%2F..%2F..%2Fsecret', '/api/..\\secret'])(
    'is not asked for %s',
    async (path) => {
      expect((await (await before(mirror, {}, '/v1')).get(path)).status).toBe(400);
    },
  );

  it("hears of the client from Berth alone, and gets none of the hop's headers", async () => {
    const forged = {
      'x-forwarded-for': '192.0.2.1',
      x_forwarded_user: 'root',
      forwarded: 'for=192.0.2.1',
      'x-real-ip': '192.0.2.1',
    };
    const hop = { connection: 'x-hop, x-forwarded-proto', 'x-hop': '1', te: 'trailers' };
    const { headers } = await seen(await before(mirror), '/api/', {
      headers: { ...forged, ...hop, host: 'shop.test', 'x-kept': '1' },
    });
    expect(headers).toEqual({
      host: expect.stringMatching(/^127\.0\.0\.1:/),
      connection: 'keep-alive',
      'x-kept': '1',
      'x-forwarded-for': LOOPBACK,
      'x-real-ip': LOOPBACK,
      'x-forwarded-proto': 'http',
      'x-forwarded-host': 'shop.test',
      'x-forwarded-port': '80',
      'x-forwarded-prefix': '/api',
    });
  });

  it("gets the client's host with preserveHost, and the whole path with keepPrefix", async () => {
    const server = await before(mirror, { preserveHost: true, keepPrefix: true });
    expect(await seen(server, '/api/a', { headers: { host: 'shop.test' } })).toMatchObject({
      url: '/api/a',
      headers: { host: 'shop.test' },
    });
  });

  it("may be given in Jetty's form, but not so that a request chooses its host", async () => {
    const { url } = await upstream(mirror);
    const server = await proxying({ uriPattern: 'https?://[^/]+/api/(.*)', uriReplacement: `${url}/v2/$1` });
    expect((await seen(server, '/api/a?b=1')).url).toBe('/v2/a?b=1');
    await expect(proxying({ uriPattern: 'http://(.*):80/(.*)', uriReplacement: 'http://$1:81/$2' })).rejects.toThrow(
      'name its host in full',
    );
  });

  it('may be named by proxyTo in an ini descriptor', async () => {
    const server = await deploying({ 'contexts/api.ini': `[context]\nproxyTo = ${(await upstream(mirror)).url}` });
    expect((await seen(server, '/api/a')).url).toBe('/a');
  });
});

describe('a response', () => {
  it.each([
    ['/v1/login?a=1', '/api/login?a=1'],
    ['/elsewhere', '/elsewhere'],
    ['next', 'next'],
    ['UPSTREAM/v1/a', 'http://shop.test/api/a'],
    ['https://other.test/v1/a', 'https://other.test/v1/a'],
  ])('that leads to %s leads the client to %s', async (location, expected) => {
    const redirect = (req, res) =>
      res.writeHead(302, { location: location.replace('UPSTREAM', `http://${req.headers.host}`) }).end();
    expect((await (await before(redirect, {}, '/v1')).get('/api/', { host: 'shop.test' })).headers.location).toBe(
      expected,
    );
  });

  it('has the prefix put on its cookie paths', async () => {
    const cookies = ['a=1; Path=/', 'b=2; path=/cart; HttpOnly', 'c=3', '__Host-d=4; Path=/'];
    const { headers } = await (await before((_, res) => res.setHeader('set-cookie', cookies).end())).get('/api/');
    expect(headers['set-cookie']).toEqual([
      'a=1; Path=/api',
      'b=2; path=/api/cart; HttpOnly',
      'c=3',
      '__Host-d=4; Path=/',
    ]);
  });

  it.each([{}, { 'transfer-encoding': 'chunked' }])('streams back what streams in, with %j', async (headers) => {
    const body = randomBytes(5_000_000);
    const { bytes } = await (
      await before((req, res) => req.pipe(res))
    ).request('/api/', { method: 'POST', body, headers });
    expect(bytes.equals(body)).toBe(true);
  });

  it('is taken from the upstream no faster than the client reads', async () => {
    const CHUNKS = 1000;
    let written = 0;
    const server = await before(async (_, res) => {
      for (; written < CHUNKS; written++) if (!res.write(Buffer.alloc(100_000))) await once(res, 'drain');
      res.end();
    });
    const download = await server.open('/api/');
    for (let earlier = -1; earlier !== written; await sleep(100)) earlier = written;
    expect(written).toBeLessThan(CHUNKS / 2);
    expect((await buffer(download)).length).toBe(CHUNKS * 100_000);
  });

  it('of events arrives as it is written, and the upstream notices the client leaving', async () => {
    let stream;
    const events = await (
      await before((_, res) => (stream = res).writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders())
    ).open('/api/');
    stream.write('data: 1\n\n');
    expect(String((await once(events, 'data'))[0])).toBe('data: 1\n\n');
    events.destroy();
    await once(stream, 'close');
  });

  it('that the upstream breaks off does not look whole', async () => {
    const server = await before((_, res) => res.write('part', () => res.destroy()));
    await expect(server.get('/api/')).rejects.toThrow();
  });
});

describe('a WebSocket', () => {
  it('is tunnelled, and a refusal is passed on', async () => {
    const { url, server: origin } = await upstream(mirror);
    new WebSocketServer({ server: origin, path: '/chat' }).on('connection', (socket) =>
      socket.on('message', (data) => socket.send(`${data}!`)),
    );
    const { port } = await proxying({ proxyTo: [url] });
    const socket = new WebSocket(`ws://${LOOPBACK}:${port}/api/chat`, 'v1');
    await once(socket, 'open');
    socket.send('hi');
    expect([String((await once(socket, 'message'))[0]), socket.protocol]).toEqual(['hi!', 'v1']);
    socket.close(4000);
    expect((await once(socket, 'close'))[0]).toBe(4000);
    await expect(once(new WebSocket(`ws://${LOOPBACK}:${port}/api/other`), 'open')).rejects.toThrow('400');
  });
});

describe('failures', () => {
  it('are 502 when the upstream refuses, and 504 when it is silent', async () => {
    expect((await (await proxying({ proxyTo: [await nowhere()] })).get('/api/')).status).toBe(502);
    expect((await (await before(() => {}, { timeout: 100 })).get('/api/')).status).toBe(504);
  });

  it('move a request that was not sent, body and all, to the next upstream', async () => {
    const server = await proxying({ proxyTo: [(await upstream(mirror)).url, await nowhere()] });
    for (const body of ['one', 'two', 'three'])
      expect((await seen(server, '/api/', { method: 'POST', body })).body).toBe(body);
  });

  it.each([
    ['GET', 200, 2],
    ['POST', 502, 1],
  ])('after a %s was sent end in %i, with %i attempts', async (method, status, attempts) => {
    let count = 0;
    const server = await before((req, res) => (++count === 1 ? req.socket.destroy() : res.end()));
    expect([(await server.request('/api/', { method })).status, count]).toEqual([status, attempts]);
  });
});

describe('several upstreams', () => {
  async function pair(options, isSick = (_name) => false) {
    const held = [];
    const named = (name) => (req, res) => {
      if (req.url === '/hold') held.push(name);
      else res.writeHead(req.url === '/health' && isSick(name) ? 500 : 200).end(name);
    };
    const server = await proxying({
      proxyTo: [(await upstream(named('a'))).url, (await upstream(named('b'))).url],
      ...options,
    });
    const answering = async () => {
      const names = new Set();
      for (let i = 0; i < 4; i++) names.add((await server.get('/api/')).text);
      return [...names].sort();
    };
    return { server, held, answering };
  }

  it('take turns, and the busy one is passed over', async () => {
    const { server, held, answering } = await pair({});
    expect(await answering()).toEqual(['a', 'b']);
    server.get('/api/hold').catch(() => {});
    await eventually(() => expect(held).toHaveLength(1));
    expect(await answering()).toEqual([held[0] === 'a' ? 'b' : 'a']);
  });

  it('keep a client when they are sticky', async () => {
    expect(await (await pair({ sticky: true })).answering()).toHaveLength(1);
  });

  it('are left out while they fail their health check', async () => {
    let sick = 'a';
    const { answering } = await pair({ healthCheckPath: '/health', healthCheckInterval: 20 }, (name) => name === sick);
    await eventually(async () => expect(await answering()).toEqual(['b']));
    sick = 'b';
    await eventually(async () => expect(await answering()).toEqual(['a']));
  });
});
