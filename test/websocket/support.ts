import { ServerWebSocketContainer, WebSocketUpgradeHandler } from 'berth';
import { WebSocket } from 'ws';
import { defer } from '../support/cleanup.js';
import { answering, serve } from '../support/embedded.js';
import { LOOPBACK } from '../support/http.js';
import { eventually } from '../support/wait.js';

/** Resolves once the handshake has been answered, either way. Text arrives as strings, and binary as buffers. */
export async function dial({ port }: { port: number }, path = '/', { protocols = [], ...options } = {}) {
  const ws = new WebSocket(`ws://${LOOPBACK}:${port}${path}`, protocols, options);
  defer(() => ws.terminate());
  const received: (string | Buffer)[] = [];
  ws.on('message', (data, isBinary) => received.push(isBinary ? data : String(data)));
  const closed = new Promise((resolve) => ws.on('close', (code, reason) => resolve([code, String(reason)])));
  const { statusCode: status, headers } = await new Promise((resolve, reject) => {
    ws.on('upgrade', (response) => ws.on('open', () => resolve(response)));
    ws.on('unexpected-response', (_, response) => resolve(response.resume()));
    ws.on('error', reject);
  });
  const next = () => eventually(() => received.shift() ?? Promise.reject(new Error('No message has arrived')));
  return { ws, status, headers, received, closed, next, ask: (data) => (ws.send(data), next()) };
}

/** An endpoint that echoes, and notes its other events. */
export function recorder(overrides = {}) {
  const endpoint = {
    session: null,
    events: [],
    onWebSocketOpen: (session) => void (endpoint.session = session),
    onWebSocketText: (text) => endpoint.session.sendText(text),
    onWebSocketBinary: (data) => endpoint.session.sendBinary(data),
    onWebSocketError: (error) => endpoint.events.push(error.message),
    onWebSocketClose: (code) => endpoint.events.push(code),
    ...overrides,
  };
  return endpoint;
}

/** A server whose every path leads to `creator`. */
export async function sockets(creator, policy = {}, prepare?) {
  const container = new ServerWebSocketContainer(policy);
  container.addMapping('/', creator);
  const handler = new WebSocketUpgradeHandler({ container, handler: answering('plain') });
  return { container, ...(await serve(handler, prepare)) };
}

export const handshake = (more = '') =>
  `GET / HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n${more}\r\n`;
