// Upstreams that answer oddly, written byte by byte.
import { once } from 'node:events';
import net from 'node:net';
import { ReverseProxyHandler } from 'berth';
import { expect, it } from 'vitest';
import { defer } from '../support/cleanup.js';
import { serve } from '../support/embedded.js';
import { LOOPBACK } from '../support/http.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';

/** A proxy to a server that sends `answer` to any request, and then closes the connection unless it `stays`. */
async function proxyTo(answer: string, { stays = false, ...options } = {}) {
  const sockets = new Set<net.Socket>();
  const server = net.createServer((socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    socket.once('data', () => socket[stays ? 'write' : 'end'](answer.replaceAll('\n', '\r\n'), 'latin1'));
  });
  defer(() => (server.close(), sockets.forEach((socket) => socket.destroy())));
  await once(server.listen(0, LOOPBACK), 'listening');
  const proxy = new ReverseProxyHandler({ proxyTo: [`http://${LOOPBACK}:${server.address().port}`], ...options });
  return { sockets, ...(await serve(proxy)) };
}

const OK = 'HTTP/1.1 200 OK\n';

it.each([
  ['a body that ends with the connection', 'HTTP/1.0 200 OK\n\nold', { status: 200, text: 'old' }],
  ['early hints', `HTTP/1.1 103 Early Hints\nLink: </a>\n\n${OK}Content-Length: 1\n\na`, { status: 200, text: 'a' }],
  ['a 304 that has a length', 'HTTP/1.1 304 Not Modified\nContent-Length: 9\n\n', { status: 304 }],
  ['a 204 that has a length', 'HTTP/1.1 204 No Content\nContent-Length: 0\n\n', { status: 204 }],
  ['bytes above ASCII in a header', `${OK}X-Name: \xc3\xa9 \xe9\n\n`, { headers: { 'x-name': '\xc3\xa9 \xe9' } }],
  ['a header called constructor', `${OK}Constructor: a\n\n`, { status: 200 }],
  ['nothing', '', { status: 502 }],
  ['what is not HTTP', '220 ready\n', { status: 502 }],
  ['an upgrade that nobody asked for', 'HTTP/1.1 101 Go\nConnection: upgrade\nUpgrade: a\n\n', { status: 502 }],
])('an upstream may send %s', async (_, answer, expected) => {
  expect(await (await proxyTo(answer)).get('/')).toMatchObject(expected);
});

it('a head over the limit gives a 500, and the rest of its endless body is not read', async () => {
  const { get, sockets } = await proxyTo(`${OK}Set-Cookie: a=${'b'.repeat(9000)}\n\na`, { stays: true });
  expect([(await get('/')).status, logText()]).toEqual([500, expect.stringContaining('responseHeaderSize')]);
  for (const socket of sockets) socket.write('more');
  await eventually(() => expect(sockets.size).toBe(0));
});

it('the 502 for a body that never comes has none of the headers of that body', async () => {
  const { get } = await proxyTo(`${OK}Content-Length: 9\nContent-Encoding: gzip\nExpires: never\n\n`);
  const { status, headers } = await get('/');
  expect([status, headers['content-encoding'], headers.expires]).toEqual([502, undefined, undefined]);
});

it.each(['OPTIONS * HTTP/1.1', 'GET / HTTP/1.1\r\nContent-Length: 0', 'GET /?a=\xe9 HTTP/1.1', 'CONNECT / HTTP/1.1'])(
  'the upstream is not blamed for %j',
  async (head) => {
    const client = await (await proxyTo(`${OK}\n`)).connect();
    client.send(`${head}\r\nHost: localhost\r\n\r\n`);
    await eventually(() => expect(client.received).toMatch(/^HTTP/));
    expect(client.received).not.toMatch(/^HTTP\/1.1 50[023]/);
  },
);

it.each([
  ['is silent for idleTimeout', 300, () => {}],
  ['is reset by its client', 0, (socket: net.Socket) => socket.resetAndDestroy()],
])('a tunnel that %s is closed at both ends', async (_, idleTimeout, act) => {
  const accept = 'HTTP/1.1 101 Switching Protocols\nConnection: Upgrade\nUpgrade: websocket\n\n';
  const { connect, sockets } = await proxyTo(accept, { stays: true, idleTimeout });
  const client = await connect();
  client.send('GET / HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n');
  await eventually(() => expect(client.received).toContain(' 101 '));
  act(client.socket);
  await eventually(() => expect([client.closed, sockets.size]).toEqual([true, 0]), 10_000);
});
