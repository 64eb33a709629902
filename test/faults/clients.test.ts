// Clients and servlets that do not finish. Each test ends with every descriptor and temporary file given back.
import { once } from 'node:events';
import fs from 'node:fs';
import http2 from 'node:http2';
import net from 'node:net';
import { afterEach, describe, expect, it } from 'vitest';
import { defer } from '../support/cleanup.js';
import { LOOPBACK } from '../support/http.js';
import { start } from '../support/launcher.js';
import { eventually } from '../support/wait.js';
import { MODULES, SHOP, SITE, UPLOAD, descriptorsOf, filesIn } from './support.js';

const onLinux = process.platform === 'linux';

const server = await start(
  {
    ...SITE,
    ...SHOP,
    'webapps/ROOT/large.txt': '',
    'webapps/ROOT/WEB-INF/classes/Echo.js': `import { ServerEndpoint, OnMessage } from 'berth/websocket';
      @ServerEndpoint('/socket') export class Echo { @OnMessage echo(text) { return text; } }`,
  },
  [`${MODULES},http2c,websocket`, 'jetty.http.idleTimeout=1500', 'berth.websocket.idleTimeout=1500'],
  { NODE_OPTIONS: '--max-old-space-size=128' },
);
fs.truncateSync(server.base.path('webapps/ROOT/large.txt'), 1e8);
await server.get('/a.txt');
const usual = onLinux ? descriptorsOf(server.child.pid) : 0;

afterEach(async () => {
  await eventually(() => expect(descriptorsOf(server.child.pid)).toBeLessThanOrEqual(usual), 45_000);
  await eventually(() => expect(filesIn(server.base.path('work'))).toEqual([]));
  expect((await server.get('/a.txt')).text).toBe('a');
  expect(server.output).not.toMatch(/uncaught|unhandled|Warning:/i);
});

/** A connection that reads nothing unless it is asked to. */
async function dial() {
  const socket = net.connect(server.port, LOOPBACK).on('error', () => {});
  defer(() => socket.destroy());
  await once(socket, 'connect');
  return socket;
}

const BODY = UPLOAD.start + 'x'.repeat(500_000);

async function overHttp1(method: string, path: string) {
  const socket = await dial();
  const head = `${method} ${path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: ${UPLOAD.headers['content-type']}\r\n`;
  if (method === 'PUT')
    await new Promise((sent) => socket.write(`${head}Content-Length: 9000000\r\n\r\n${BODY}`, sent));
  else await once((socket.write(`${head}\r\n`), socket), 'readable');
  return socket;
}

async function overHttp2(method: string, path: string) {
  const socket = await dial();
  // Node guards the socket of a session, so the session speaks through a relay that can be cut.
  const relay = net
    .createServer((near) =>
      near
        .on('error', () => {})
        .pipe(socket)
        .pipe(near),
    )
    .listen(0, LOOPBACK);
  await once(relay, 'listening');
  const session = http2.connect(`http://${LOOPBACK}:${relay.address().port}`).on('error', () => {});
  defer(() => (session.destroy(), relay.close()));
  const stream = session.request({ ':method': method, ':path': path, ...UPLOAD.headers }).on('error', () => {});
  await (method === 'PUT' ? new Promise((sent) => stream.write(BODY, sent)) : once(stream, 'response'));
  return socket;
}

async function overWebSocket() {
  const socket = await dial();
  const key = 'Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==';
  socket.write(
    `GET /socket HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n${key}\r\n\r\n`,
  );
  await once(socket, 'readable');
  expect(String(socket.read())).toContain(' 101 ');
  socket.write(Buffer.from([0x81, 0xfe, 0x10]));
  return socket;
}

const EXCHANGES = [
  ['PUT', '/page'],
  ['PUT', '/shop/'],
  ['GET', '/large.txt'],
  ['GET', '/shop/large'],
];

describe.runIf(onLinux)('in mid-request and mid-response, over HTTP/1.1, HTTP/2 and WebSocket', () => {
  it.each<[string, (socket: net.Socket) => unknown]>([
    ['stall', () => {}],
    ['shut their sending half', (socket) => socket.end()],
    ['vanish', (socket) => socket.resetAndDestroy()],
  ])('clients may %s', async (_, leave) => {
    const begun = EXCHANGES.flatMap(([method, path]) => [overHttp1(method, path), overHttp2(method, path)]);
    await Promise.all([...begun, overWebSocket()].map(async (socket) => void leave(await socket)));
    await eventually(() => expect(descriptorsOf(server.child.pid)).toBeLessThanOrEqual(usual), 45_000);
  });
});

describe.runIf(onLinux)('a servlet', () => {
  it.each(['throws', 'rejects'])('that %s gives a 500', async (fault) => {
    expect((await server.get(`/page/${fault}`)).status).toBe(500);
  });

  it('that never finishes holds no memory once its clients have left', async () => {
    // Together these requests hold several times the heap.
    for (let count = 1; count <= 80; count++) {
      const socket = await dial();
      socket.write('GET /page/hangs HTTP/1.1\r\nHost: localhost\r\n\r\n');
      await server.until(() => expect(server.stdout.match(/hanging/g)).toHaveLength(count));
      socket.resetAndDestroy();
    }
  });
});
