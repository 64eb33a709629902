import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http2 from 'node:http2';
import { buffer, text } from 'node:stream/consumers';
import { HttpFields } from '#lib/core/http-fields.js';
import { ALPNServerConnectionFactory, HTTP2CServerConnectionFactory, HTTP2ServerConnectionFactory } from 'berth';
import { describe, expect, it } from 'vitest';
import { defer } from '../support/cleanup.js';
import { answering, serve } from '../support/embedded.js';
import { LOOPBACK } from '../support/http.js';
import { handshake, identity } from '../support/pki.js';
import { eventually } from '../support/wait.js';
import { pemFiles, serveTls } from '../tls/support.js';

const { NGHTTP2_CANCEL, NGHTTP2_ENHANCE_YOUR_CALM, NGHTTP2_INTERNAL_ERROR, NGHTTP2_NO_ERROR } = http2.constants;
const POST = { ':method': 'POST' };

async function connect(url: string, options = {}) {
  const session = http2.connect(url, options).on('error', () => {});
  defer(() => session.destroy());
  await once(session, 'remoteSettings');
  const open = (headers = {}, options?) => session.request(headers, options).on('error', () => {});
  const ask = (headers = {}, body?) =>
    answer(body === undefined ? open(headers) : open({ ...POST, ...headers }).end(body));
  return { session, open, ask };
}

async function answer(stream) {
  const [headers] = await once(stream, 'response');
  const bytes = await buffer(stream);
  return { status: headers[':status'], headers, bytes, text: bytes.toString() };
}

const closed = (emitter) => new Promise((resolve) => emitter.once('close', resolve));

/** A cleartext server for `handle`, a client of it, and every response that it has begun. */
async function h2c(handle, { idleTimeout = 30_000, client = {}, ...settings } = {}) {
  const responses = [];
  const handler = async (request, response) => (responses.push(response), await handle(request, response), true);
  const served = await serve(handler, (_, connector) => {
    connector.addConnectionFactory(new HTTP2CServerConnectionFactory(settings));
    connector.idleTimeout = idleTimeout;
  });
  return { ...served, responses, ...(await connect(`http://${LOOPBACK}:${served.port}`, client)) };
}

const hello = (_, response) => response.end('hello');
const echo = (request, response) => response.send(request.body);

describe('negotiation', () => {
  const how = answering((request) => `${request.protocol} ${request.scheme}`);

  it('ALPN prefers h2, and the same port serves HTTP/1.1 with or without it', async () => {
    const { port, ask } = await serveTls(pemFiles(identity('localhost')).settings, {
      handler: how,
      prepare: (_, connector) =>
        connector.connectionFactories.unshift(new ALPNServerConnectionFactory(), new HTTP2ServerConnectionFactory()),
    });
    expect((await handshake(port, { ALPNProtocols: ['http/1.1', 'h2'] })).socket.alpnProtocol).toBe('h2');
    const client = await connect(`https://${LOOPBACK}:${port}`, { rejectUnauthorized: false });
    expect((await client.ask({ ':authority': 'localhost' })).text).toBe('HTTP/2.0 https');
    expect((await client.ask({ ':authority': 'other.test' })).status).toBe(400);
    for (const ALPNProtocols of [['http/1.1'], undefined])
      expect((await ask({ ALPNProtocols })).text).toBe('HTTP/1.1 https');
  });

  it('a cleartext port serves both, and an offer to upgrade as HTTP/1.1', async () => {
    const { ask, request } = await h2c(how.handle);
    expect((await ask()).text).toBe('HTTP/2.0 http');
    const offer = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
    expect((await request('/', { headers: offer })).text).toBe('HTTP/1.1 http');
  });

  it('loses no byte of an HTTP/1.1 request to the look at its start', async () => {
    const body = randomBytes(300_000);
    expect((await (await h2c(echo)).request('/', { method: 'PUT', body })).bytes.equals(body)).toBe(true);
  });

  it("tells the client the server's limits", async () => {
    const { session, ask } = await h2c(hello, { maxConcurrentStreams: 7, initialStreamRecvWindow: 100_000 });
    await ask();
    expect(session.remoteSettings).toMatchObject({ maxConcurrentStreams: 7, initialWindowSize: 100_000 });
    expect(session.state.remoteWindowSize).toBe(1_048_576);
  });
});

describe('a request', () => {
  it('looks as it does in HTTP/1.1', async () => {
    const { ask } = await h2c((request, response) =>
      response.end(JSON.stringify([request.origin, request.uri.pathQuery, [...request.headers]])),
    );
    const { text } = await ask({
      ':authority': 'shop.test:81',
      ':path': '/a?b',
      host: 'shop.test:81',
      cookie: ['a=1', 'b=2'],
      'x-n': ['1', '2'],
    });
    expect(JSON.parse(text)).toEqual([
      'http://shop.test:81',
      '/a?b',
      [
        ['host', 'shop.test:81'],
        ['x-n', '1'],
        ['x-n', '2'],
        ['cookie', 'a=1; b=2'],
      ],
    ]);
  });

  it.each([
    [431, { 'x-large': 'x'.repeat(9000) }],
    [414, { ':path': `/${'x'.repeat(9000)}` }],
    [400, { ':authority': 'a.test', host: 'b.test' }],
    [400, { ':path': '/%2e%2e/x' }],
    [417, { expect: 'miracles' }],
    [405, { ':method': 'CONNECT', ':authority': 'localhost:1' }],
  ])('is refused with %i, and the connection goes on (%#)', async (status, headers) => {
    const { ask } = await h2c(hello);
    expect((await ask(headers)).status).toBe(status);
    expect((await ask()).text).toBe('hello');
  });

  it('gets 100 Continue when its body is first read', async () => {
    const stream = (await h2c(echo)).open({ ...POST, expect: '100-continue' });
    await once(stream, 'continue');
    expect((await answer(stream.end('sent'))).text).toBe('sent');
  });

  it('and its response carry trailers', async () => {
    const { open } = await h2c(async (request, response) => {
      response.trailers = () => new HttpFields(['X-Echo', request.stream.trailers().get('x-sum')]);
      await response.send(request.body);
    });
    const stream = open(POST, { waitForTrailers: true }).on('wantTrailers', () =>
      stream.sendTrailers({ 'x-sum': '42' }),
    );
    const [[trailers], { text }] = await Promise.all([once(stream, 'trailers'), answer(stream.end('body'))]);
    expect([text, trailers['x-echo']]).toEqual(['body', '42']);
  });

  it('is held back by flow control while its body is not read', async () => {
    let body;
    const { open, ask } = await h2c((request, response) =>
      request.method === 'POST' ? (body = request.body) : response.end(),
    );
    const stream = open(POST).end(Buffer.alloc(4_000_000));
    for (let i = 0; i < 30; i++) await ask();
    expect(stream.writableFinished).toBe(false);
    expect((await buffer(body)).length).toBe(4_000_000);
  });

  it.each([
    ['cancels', ({ cancel }) => cancel.abort()],
    ['vanishes', ({ session }) => session.destroy()],
  ])('fails to be read, and is never taken for whole, when its client %s', async (_, act) => {
    let outcome;
    const { open, session, responses } = await h2c(
      async (request) => (outcome = await text(request.body).catch((error) => error)),
    );
    const cancel = new AbortController();
    const stream = open(POST, { signal: cancel.signal });
    stream.write('half');
    await eventually(() => expect(responses[0].request.stream.bytesRead).toBe(4));
    act({ session, cancel });
    await eventually(() => expect([outcome.status, responses[0].aborted]).toEqual([400, true]));
  });

  it.each([
    ['none', () => {}],
    ['some', (request) => once(request.body, 'readable')],
  ])('is told to stop uploading when the handler has read %s of it and answered', async (_, read) => {
    const { open, responses } = await h2c(async (request, response) => (await read(request), response.end('enough')));
    const stream = open(POST);
    stream.write(Buffer.alloc(2_000_000));
    let received = '';
    stream.on('data', (chunk) => (received += chunk));
    await eventually(() =>
      expect([received, stream.closed, stream.rstCode]).toEqual(['enough', true, NGHTTP2_NO_ERROR]),
    );
    await eventually(() => expect(responses[0]).toMatchObject({ completed: true, aborted: false }));
  });
});

describe('a response', () => {
  it('sheds what HTTP/2 forbids, and keeps repeated and Latin-1 headers', async () => {
    const { ask } = await h2c((_, response) => {
      const lines =
        'Connection: close|Transfer-Encoding: chunked|Set-Cookie: a=1|Set-Cookie: b=2|Content-Language: en|Content-Language: de|X-Name:  café |Constructor: x';
      for (const line of lines.split('|')) response.headers.add(...line.split(': '));
      response.end();
    });
    const { headers } = await ask();
    expect(headers).toMatchObject({
      'set-cookie': ['a=1', 'b=2'],
      'content-language': 'en, de',
      'x-name': 'café',
      constructor: 'x',
    });
    expect(headers.connection).toBeUndefined();
  });

  it.each([
    ['HEAD', 200],
    ['GET', 204],
    ['GET', 205],
    ['GET', 304],
  ])('to %s with %i has no body, and completes', async (method, status) => {
    const { ask, responses } = await h2c(async (_, response) => {
      response.status = status;
      response.write('un');
      response.flush();
      await new Promise((resolve) => setTimeout(resolve, 20));
      response.end('sent');
    });
    expect(await ask({ ':method': method })).toMatchObject({ status, text: '' });
    await eventually(() => expect(responses[0]).toMatchObject({ completed: true, aborted: false }));
  });

  it('arrives whole and in order however large its writes', async () => {
    const parts = [10, 3_000_000, 5, 70_000, 65_536, 1_000_000].map((size) => randomBytes(size));
    const { ask } = await h2c((_, response) => {
      for (const part of parts.slice(0, -1)) response.write(part);
      response.end(parts.at(-1));
    });
    expect((await ask()).bytes.equals(Buffer.concat(parts))).toBe(true);
  });

  it('is made no faster than it is read, and no further once it is cancelled', async () => {
    let pieces = 0;
    let finished = false;
    function* endless() {
      for (; ; pieces++) yield Buffer.alloc(100_000);
    }
    const { open, ask } = await h2c(async (request, response) => {
      if (request.uri.path === '/') return response.end();
      await response.send(endless());
      finished = true;
    });
    const stream = open({ ':path': '/endless' });
    for (let i = 0; i < 20; i++) await ask();
    expect(pieces).toBeLessThan(5);
    stream.close(NGHTTP2_CANCEL);
    await eventually(() => expect(finished).toBe(true));
  });

  it('that is broken off is reset, and never ended', async () => {
    const { open, responses } = await h2c((_, response) => response.write('half'));
    const stream = open();
    await once(stream, 'data');
    responses[0].abort();
    await closed(stream);
    expect(stream.rstCode).toBe(NGHTTP2_INTERNAL_ERROR);
  });
});

describe('idle timeouts', () => {
  it('end a connection that only pings, with GOAWAY', async () => {
    const { session, connector } = await h2c(hello, { idleTimeout: 400 });
    const pings = setInterval(() => session.closed || session.destroyed || session.ping(() => {}), 50);
    defer(() => clearInterval(pings));
    expect((await once(session, 'goaway'))[0]).toBe(NGHTTP2_NO_ERROR);
    await eventually(() => expect(connector.getConnectedEndPoints()).toEqual([]));
  });

  it('answer 408 to a stalled upload, and spare a handler that is working', async () => {
    const handle = (request, response) => request.method === 'POST' && echo(request, response);
    const { open, responses } = await h2c(handle, { streamIdleTimeout: 100 });
    const working = open();
    expect((await once(open(POST), 'response'))[0][':status']).toBe(408);
    responses[0].end('done');
    expect((await answer(working)).text).toBe('done');
  });

  it('reset a response that the client gives no window for', async () => {
    const { open, responses } = await h2c(hello, {
      streamIdleTimeout: 100,
      client: { settings: { initialWindowSize: 0 } },
    });
    await closed(open());
    expect(responses[0].aborted).toBe(true);
  });
});

describe('a client that sends too many', () => {
  it.each([
    [
      'resets',
      async ({ open, responses }, n) => {
        const stream = open();
        await eventually(() => expect(responses.length > n || stream.destroyed).toBe(true));
        stream.close(NGHTTP2_CANCEL);
      },
    ],
    ['pings', ({ session }) => session.ping(() => {})],
  ])('%s is told to calm down', async (_, misbehave) => {
    const served = await h2c(() => {}, { maxEventsPerSecond: 3 });
    const goaway = once(served.session, 'goaway');
    await Promise.all(Array.from({ length: 8 }, (_, n) => misbehave(served, n)));
    const [code, , reason] = await goaway;
    expect([code, String(reason)]).toEqual([NGHTTP2_ENHANCE_YOUR_CALM, expect.stringContaining('maxEventsPerSecond')]);
    await eventually(() => expect(served.connector.getConnectedEndPoints()).toEqual([]));
  });

  it('header bytes has that stream reset before a handler sees it', async () => {
    const { open, responses } = await h2c(hello, { client: { maxSendHeaderBlockLength: 1_000_000 } });
    const stream = open({ 'x-many': Array.from({ length: 40 }, () => 'x'.repeat(2000)) });
    await closed(stream);
    expect([stream.rstCode, responses]).toEqual([NGHTTP2_ENHANCE_YOUR_CALM, []]);
  });
});

it('a graceful stop sends GOAWAY, and lets running requests finish', async () => {
  const { server, session, open, responses } = await h2c(() => {});
  const stream = open();
  await eventually(() => expect(responses).toHaveLength(1));
  const stopped = server.stop();
  expect((await once(session, 'goaway')).slice(0, 2)).toEqual([NGHTTP2_NO_ERROR, stream.id]);
  responses[0].end(Buffer.alloc(500_000));
  expect((await answer(stream)).bytes).toHaveLength(500_000);
  await stopped;
});

it('a graceful stop serves the requests that an idle connection had on their way', async () => {
  const { server, connector, session, ask } = await h2c(hello);
  const goaway = once(session, 'goaway');
  const drained = connector.shutdown();
  expect((await Promise.all([ask(), ask(), ask()])).map(({ text }) => text)).toEqual(['hello', 'hello', 'hello']);
  expect((await goaway)[0]).toBe(NGHTTP2_NO_ERROR);
  await drained;
  await server.stop();
});

it('a graceful stop sends GOAWAY to a connection that stays idle', async () => {
  const { server, connector, session } = await h2c(hello);
  connector.shutdownIdleTimeout = 20;
  const [[code]] = await Promise.all([once(session, 'goaway'), server.stop()]);
  expect(code).toBe(NGHTTP2_NO_ERROR);
});

describe('a client that writes its own frames', () => {
  const [HEADERS, RST_STREAM, SETTINGS, CONTINUATION] = [1, 3, 4, 9];
  const [END_STREAM, END_HEADERS] = [1, 4];
  const GET = '\x82\x86\x84\x01\x01a';
  const frame = (type: number, flags: number, id: number, payload = '') =>
    String.fromCharCode(0, payload.length >> 8, payload.length & 255, type, flags, 0, 0, id >> 8, id & 255) + payload;
  const times = (count: number, make) => Array.from({ length: count }, (_, n) => make(2 * n + 1)).join('');
  const whole = (id: number) => frame(HEADERS, END_STREAM | END_HEADERS, id, GET);

  it.each([
    ['resets each request as it sends it', times(200, (id) => whole(id) + frame(RST_STREAM, 0, id, '\0\0\0\x08')), 0],
    ['never ends a head', frame(HEADERS, 0, 1, GET) + times(50, () => frame(CONTINUATION, 0, 1)), 0],
    ['sends too many settings at once', frame(SETTINGS, 0, 0, '\0\x03\0\0\0\x01'.repeat(65)), 200],
    ['stalls inside a frame', whole(1).slice(0, -2), 200],
    ['sends what is no frame', 'x'.repeat(100), 200],
  ])('and %s is dropped, and others are served', async (_, frames, idleTimeout) => {
    const served = await h2c(hello, { idleTimeout, maxEventsPerSecond: 10 });
    const client = await served.connect();
    client.send(`PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n${frame(SETTINGS, 0, 0)}${frames}`);
    await eventually(() => expect(client.closed).toBe(true), 5000);
    await eventually(() => expect(served.responses.filter(({ completed }) => !completed)).toEqual([]));
    expect((await (await connect(`http://${LOOPBACK}:${served.port}`)).ask()).text).toBe('hello');
  });
});
