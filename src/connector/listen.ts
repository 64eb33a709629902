import { once } from 'node:events';
import { type Socket, createServer } from 'node:net';
import type { Binding, Listener } from '../core/connection.js';
import { reasonOf } from '../core/errors.js';
import { logger } from '../core/log.js';

/** Listens in this process. */
export async function listen(binding: Binding, onSocket: (socket: Socket) => void): Promise<Listener> {
  const { host, port, fd, backlog, noDelay } = binding;
  const listener = createServer({ pauseOnConnect: true, allowHalfOpen: true, noDelay }, onSocket);
  await once(listener.listen({ ...(fd === null ? { host, port } : { fd }), backlog }), 'listening');
  return listener.on('error', (error) => logger('connector').error(`Cannot accept a connection: ${reasonOf(error)}`));
}
