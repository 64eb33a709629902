import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { HandlerWrapper, HttpURI } from 'berth';
import { describe, expect, it } from 'vitest';
import { answering, httpConfigurationOf, serve } from '../support/embedded.js';
import { eventually } from '../support/wait.js';

const get = (target, ...headers) => [`GET ${target} HTTP/1.1`, 'Host: localhost', ...headers, '\r\n'].join('\r\n');
const post = (...headers) => get('/', ...headers).replace('GET', 'POST');
const path = answering((request) => `[${request.uri.canonicalPath}]`);
const echo = async (request, response) => (response.end(`[${await text(request.body)}]`), true);
const statuses = ({ received }) => [...received.matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, status]) => Number(status));
const configured = (handler, settings) =>
  serve(handler, (_, connector) => Object.assign(httpConfigurationOf(connector), settings));

async function sent(server, request) {
  const connection = await server.connect();
  connection.send(request);
  return connection;
}

const receives = (connection, expected) => eventually(() => expect(connection.received).toContain(expected));
const closes = (connection) => eventually(() => expect(connection.closed).toBe(true));

describe('a bad request', () => {
  it.each([
    ['no Host', 'GET / HTTP/1.1\r\n\r\n', 400, 'Host'],
    ['two Hosts', get('/', 'Host: other'), 400, 'Host'],
    ['another host in its target', get('http://other/'), 400, 'different hosts'],
    ['a user in its target', get('http://u:p@localhost/'), 400, 'USER_INFO'],
    ['a blank before a colon', get('/', 'X : 1'), 400, 'header'],
    ['two lengths', post('Content-Length: 1', 'Transfer-Encoding: chunked'), 400, 'Content-Length'],
    ['an unknown expectation', get('/', 'Expect: more'), 417, '100-continue'],
    ['a long header', get('/', `X: ${'x'.repeat(9000)}`), 431, 'requestHeaderSize'],
    ['many short headers', get('/', ...Array(1500).fill('a: b')), 431, 'requestHeaderSize'],
    ['HTTP/2.0 as text', get('/').replace('1.1', '2.0'), 426, 'not HTTP/1.1'],
    ['HTTP/0.9', get('/').replace('1.1', '0.9'), 505, 'not HTTP/1.1'],
    ['a version that is no number', get('/').replace('1.1', 'x'), 505, 'version'],
    ['bare line feeds', 'GET / HTTP/1.1\nHost: localhost\n\n', 400, 'CRLF'],
    ['a coding other than chunked', post('Transfer-Encoding: gzip'), 400, 'Transfer-Encoding'],
    ['an empty coding', post('Transfer-Encoding:'), 400, 'Transfer-Encoding'],
    ['chunks in HTTP/1.0', post('Transfer-Encoding: chunked').replace('1.1', '1.0'), 400, 'needs HTTP/1.1'],
    ['a long target', get(`/${'x'.repeat(9000)}`), 414, 'requestHeaderSize'],
    ['CONNECT', 'CONNECT localhost:1 HTTP/1.1\r\nHost: localhost\r\n\r\n', 405, 'forward proxy'],
    ['an encoded slash', get('/pkg/@acme%2Ftool'), 400, 'AMBIGUOUS_PATH_SEPARATOR to httpConfig.uriCompliance'],
  ])('with %s is refused, told why, and the last on its connection', async (_, request, status, reason) => {
    const connection = await sent(await serve(path), request + get('/'));
    await closes(connection);
    expect(connection.received).toContain(reason);
    expect(statuses(connection)).toEqual([status]);
  });

  it('is answered after the sound requests before it, and ends the connection', async () => {
    const connection = await sent(await serve(echo), `${get('/')}nonsense\r\n\r\n${get('/')}`);
    await closes(connection);
    expect(statuses(connection)).toEqual([200, 400]);
  });

  it('with a broken chunk gets 400', async () => {
    const connection = await sent(await serve(echo), `${post('Transfer-Encoding: chunked')}zz\r\n`);
    await closes(connection);
    expect(statuses(connection)).toEqual([400]);
  });

  it.each([
    ['a broken chunk', `${post('Transfer-Encoding: chunked')}zz\r\n`, 400],
    ['CONNECT', 'CONNECT localhost:1 HTTP/1.1\r\nHost: localhost\r\n\r\n', 405],
  ])('with %s does not hold up a long response before it', async (_, request, status) => {
    const pieces = Array(20).fill(Buffer.alloc(100_000, 'x'));
    const server = await serve((_, response) => response.send(Readable.from(pieces)).then(() => true));
    const connection = await sent(server, get('/') + request);
    await closes(connection);
    expect(statuses(connection)).toEqual([200, status]);
  });

  it('whose head trickles is cut off at requestHeaderTimeout', async () => {
    const connection = await sent(await configured(path, { requestHeaderTimeout: 200 }), 'GET / HTTP/1.1\r\nX: ');
    await receives(connection, 'requestHeaderTimeout');
    expect(statuses(connection)).toEqual([408]);
  });

  it('whose body trickles is cut off by minRequestDataRate', async () => {
    const connection = await sent(
      await configured(echo, { minRequestDataRate: 10_000 }),
      post('Content-Length: 99999'),
    );
    await eventually(() => (connection.send('x'), expect(connection.received).toContain('minRequestDataRate')));
  });
});

describe('a connection', () => {
  it('serves pipelined requests one at a time, in order', async () => {
    const events = [];
    const server = await serve(async ({ uri }, response) => {
      events.push(`begin ${uri}`);
      await sleep(uri.path === '/a' ? 30 : 0);
      events.push(`end ${uri}`);
      return (response.end(`[${uri}]`), true);
    });
    await receives(await sent(server, get('/a') + get('/b')), '[/b]');
    expect(events).toEqual(['begin /a', 'end /a', 'begin /b', 'end /b']);
  });

  it('stays usable after a small body that nobody read', async () => {
    const connection = await sent(await serve(path), `${post('Content-Length: 4')}ab`);
    await receives(connection, '[/]');
    connection.send(`cd${get('/next')}`);
    await receives(connection, '[/next]');
  });

  it('stays usable after unread chunks that came with their head', async () => {
    const chunks = '1;note=x\r\na\r\n0\r\nChecksum: 1\r\n\r\n';
    await receives(
      await sent(await serve(path), post('Transfer-Encoding: chunked') + chunks + get('/next')),
      '[/next]',
    );
  });

  it('of HTTP/1.0 is kept alive after a response that has no body', async () => {
    const server = await serve((_, response) => ((response.status = 304), response.end(), true));
    const connection = await sent(server, 'GET / HTTP/1.0\r\nConnection: keep-alive\r\n\r\nGET / HTTP/1.0\r\n\r\n');
    await closes(connection);
    expect(statuses(connection)).toEqual([304, 304]);
  });

  it('answers all that a client asked before it closed its side', async () => {
    const server = await serve(async (request, response) => (await sleep(20), path.handle(request, response)));
    const connection = await server.connect();
    connection.socket.end(get('/a') + get('/b'));
    await closes(connection);
    expect(connection.received).toMatch(/\[\/a\][^]*\[\/b\]$/);
  });

  it.each(['GET', 'HEAD'])('announces no trailers in an answer to %s that cannot have any', async (method) => {
    const server = await serve(answering((_, response) => (response.headers.set('Trailer', 'Checksum'), 'whole')));
    const { status, headers } = await server.request('/', { method });
    expect([status, headers.trailer]).toEqual([200, undefined]);
  });

  it.each(['Content-Length: 9999999', 'Transfer-Encoding: chunked'])(
    'says that it closes after an unread body with %s',
    async (framing) => {
      const connection = await sent(await serve(path), post(framing));
      await closes(connection);
      expect(connection.received).toMatch(/Connection: close[^]*\[\/\]/);
    },
  );

  it('still answers when the handler gives up on the body half way', async () => {
    const server = await serve(async (request, response) => {
      for await (const chunk of request.body) if (chunk) break;
      return (response.sendError(413), true);
    });
    expect((await server.request('/', { method: 'POST', body: Buffer.alloc(3_000_000) })).status).toBe(413);
  });

  it('fails a handler that starts to read the body after its client has left', async () => {
    let held;
    const connection = await sent(await serve((_, response) => Boolean((held = response))), post('Content-Length: 9'));
    await eventually(() => expect(held).toBeDefined());
    connection.socket.destroy();
    await eventually(() => expect(held.completed).toBe(true));
    await expect(text(held.request.body)).rejects.toThrow('cut short');
  });

  it('sends 100 Continue only when the body is wanted', async () => {
    const expecting = post('Content-Length: 2', 'Expect: 100-continue');
    const reading = await sent(await serve(echo), expecting);
    await receives(reading, '100 Continue');
    reading.send('ok');
    await receives(reading, '[ok]');
    const ignoring = await sent(await serve(path), expecting);
    await closes(ignoring);
    expect(statuses(ignoring)).toEqual([200]);
  });

  it('serves an offer to upgrade as an ordinary request, body and all', async () => {
    const connection = await sent(
      await serve(echo),
      `${post('Connection: Upgrade', 'Upgrade: h2c', 'Content-Length: 2')}ok`,
    );
    await receives(connection, '[ok]');
    connection.send(get('/'));
    await receives(connection, '[]');
  });

  it('tells the handler when its client leaves', async () => {
    let held;
    const connection = await sent(await serve((_, response) => ((held = response).flush(), true)), get('/'));
    await receives(connection, '200');
    connection.socket.destroy();
    await eventually(() => expect(held).toMatchObject({ completed: true, aborted: true }));
  });

  it("is governed by idleTimeout alone, and advertises no keep-alive timeout of Node's", async () => {
    const connection = await sent(await serve(path, (_, connector) => (connector.idleTimeout = 200)), get('/'));
    await closes(connection);
    expect(connection.received).toMatch(/^(?![^]*Keep-Alive:)[^]*\[\/\]/);
  });

  it("is not idle while its handler works, but is while its client's body stalls", async () => {
    const server = await serve(
      async (request, response) => (await sleep(request.method === 'GET' ? 500 : 0), echo(request, response)),
      (_, connector) => (connector.idleTimeout = 150),
    );
    expect((await server.get('/')).status).toBe(200);
    await receives(await sent(server, `${post('Content-Length: 9')}half`), 'idleTimeout');
  });

  it('is closed when its client stops reading', async () => {
    const server = await serve(answering(Buffer.alloc(32_000_000)), (_, connector) => (connector.idleTimeout = 200));
    (await server.open('/')).on('error', () => {});
    await eventually(() => expect(server.connector.getConnectedEndPoints()).toEqual([]));
  });
});

describe('before the handlers', () => {
  it('customizers change the request, in order', async () => {
    const appending = (segment) => ({
      customize: async (request) => void (request.uri = HttpURI.from(`${request.uri}/${segment}`)),
    });
    const server = await configured(path, { customizers: [appending('b'), appending('c')] });
    expect((await server.get('/a')).text).toBe('[/a/b/c]');
  });

  it("a user's wrapper can see a violation and serve another URI", async () => {
    class Collapsing extends HandlerWrapper {
      handle(request, response) {
        if (request.uri.hasViolation('AMBIGUOUS_EMPTY_SEGMENT'))
          request.uri = new HttpURI(request.uri.path.replace(/\/+/g, '/'));
        return super.handle(request, response);
      }
    }
    const server = await serve(new Collapsing({ handler: path }), (_, connector) => {
      const configuration = httpConfigurationOf(connector);
      configuration.uriCompliance = configuration.uriCompliance.with('mine', 'AMBIGUOUS_EMPTY_SEGMENT');
    });
    expect((await server.get('//a///b')).text).toBe('[/a/b]');
  });
});
