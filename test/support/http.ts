// HTTP clients. Every connection goes to 127.0.0.1.
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { buffer } from 'node:stream/consumers';
import type { ConnectionOptions } from 'node:tls';
import { defer } from './cleanup.js';

export const LOOPBACK = '127.0.0.1';

export interface RequestOptions {
  port?: number;
  method?: string;
  headers?: http.OutgoingHttpHeaders;
  body?: string | Uint8Array;
  tls?: ConnectionOptions;
  agent?: http.Agent;
}

/** Sends a request, with the path exactly as given, and returns the response with its body unread. */
export async function open(port: number, path: string, { body, tls, headers, ...options }: RequestOptions = {}) {
  const outgoing = (tls ? https : http).request({
    host: LOOPBACK,
    port,
    path,
    agent: false,
    headers: { host: `localhost:${options.port ?? port}`, ...headers },
    ...tls,
    ...options,
  });
  const responded = once(outgoing, 'response');
  outgoing.on('error', () => {}).end(body);
  const [response] = await responded;
  return response as http.IncomingMessage;
}

/** One request and its whole response. */
export async function request(port: number, path: string, options?: RequestOptions) {
  const response = await open(port, path, options);
  const bytes = await buffer(response);
  return {
    status: response.statusCode!,
    headers: response.headers,
    trailers: response.trailers,
    bytes,
    text: bytes.toString(),
  };
}

/** A raw connection whose input collects in `received`. */
export async function connect(port: number) {
  const socket = net.connect(port, LOOPBACK).setEncoding('latin1');
  defer(() => socket.destroy());
  await once(socket, 'connect');
  const connection = { socket, received: '', closed: false, send: (text: string) => socket.write(text, 'latin1') };
  socket.on('data', (text) => (connection.received += text));
  socket.on('close', () => (connection.closed = true));
  socket.on('error', () => {});
  return connection;
}

/** Ways to talk to the server on a port. */
export const client = (port: number) => ({
  port,
  request: (path: string, options?: RequestOptions) => request(port, path, options),
  get: (path: string, headers?: http.OutgoingHttpHeaders) => request(port, path, { headers }),
  open: (path: string, options?: RequestOptions) => open(port, path, options),
  connect: () => connect(port),
});

// Test files run side by side. Each takes ports from a range of its own, below the one that the system hands out.
const firstPort = 11_000 + ((process.pid * 97) % 200) * 100;
let portsTaken = 0;

/** A port that is free now, for a program that cannot be told to pick its own. */
export async function freePort(): Promise<number> {
  const port = firstPort + (portsTaken++ % 100);
  const probe = net.createServer().listen(port, LOOPBACK);
  try {
    await once(probe, 'listening');
  } catch {
    return freePort();
  }
  await once(probe.close(), 'close');
  return port;
}

/** Repeats `ask`, a few at a time, until `during` ends, and returns every answer or error. */
export async function underTraffic<T>(ask: () => Promise<T>, during: () => Promise<unknown>) {
  const answers: (T | Error)[] = [];
  let running = true;
  const clients = Array.from({ length: 3 }, async () => {
    while (running && answers.length < 50_000) {
      answers.push(await ask().catch((error) => error));
      await new Promise((resolve) => setTimeout(resolve, 2));
    }
  });
  try {
    await during();
  } finally {
    running = false;
    await Promise.all(clients);
  }
  return answers;
}
