// For protocols that come before HTTP on a connection, such as TLS and PROXY, and then hand it on.
import type { Connection, ConnectionFactory, Connector } from './connection.js';
import { ConfigError } from './errors.js';
import { logFailure, logger } from './log.js';
import { didYouMean } from './suggest.js';

const log = logger('connector');

/** The connector that `factory` belongs to. It is known from `load` on. */
export function connectorOf(factory: ConnectionFactory): Connector {
  return factory.parent as unknown as Connector;
}

/** The factory for `protocol` on the connector of `factory`; without a name, the one that is listed after it. */
export function factoryAfter(factory: ConnectionFactory, protocol: string | null): ConnectionFactory {
  const connector = connectorOf(factory);
  const all = connector.connectionFactories;
  const next = protocol === null ? all[all.indexOf(factory) + 1] : connector.getConnectionFactory(protocol);
  if (next && next !== factory) return next;
  if (protocol === null) throw new ConfigError(`no connection factory comes after ${factory.constructor.name}`);
  const others = all.filter((each) => each !== factory).map((each) => each.protocol);
  throw new ConfigError(`no connection factory of this connector speaks "${protocol}"${didYouMean(protocol, others)}`);
}

/** A connection that has not reached HTTP yet is about to send a request, so a graceful stop gives it a moment. */
export function allowToFinishOpening(connection: Connection): void {
  connection.drain = () => void connection.socket.setTimeout(connection.connector.shutdownIdleTimeout);
}

/** Runs `accept`, in which the next protocol takes `connection` over, and tells it of a stop that has begun meanwhile. */
export function handOver(connection: Connection, accept: () => void): void {
  try {
    accept();
    if (connection.connector.draining) connection.drain();
  } catch (error) {
    logFailure(log, 'A new connection failed', error);
    connection.close();
  }
}

/** What the first bytes of a connection came to. */
export interface Preamble {
  /** Bytes that were used up. The next protocol gets the rest. */
  readonly consumed: number;
  accept(): void;
}

/**
 * Shows `examine` all that has arrived, until it returns something other than null. It must do so within a bounded
 * number of bytes. The idle timeout is the time allowed for all of them, so trickling gains a client nothing.
 */
export function readPreamble(connection: Connection, examine: (bytes: Buffer) => Preamble | null): void {
  const { socket, connector } = connection;
  const close = (): void => void socket.destroy();
  const deadline = connector.idleTimeout > 0 ? setTimeout(close, connector.idleTimeout).unref() : undefined;
  const cancelDeadline = (): void => clearTimeout(deadline);
  let bytes: Buffer | null = null;

  const onData = (chunk: Buffer): void => {
    bytes = bytes ? Buffer.concat([bytes, chunk]) : chunk;
    const preamble = examine(bytes);
    if (!preamble) return;
    cancelDeadline();
    socket.pause().off('data', onData).off('end', close).off('close', cancelDeadline);
    if (preamble.consumed < bytes.length) socket.unshift(bytes.subarray(preamble.consumed));
    handOver(connection, preamble.accept);
  };
  allowToFinishOpening(connection);
  socket.on('data', onData).on('end', close).on('close', cancelDeadline).resume();
}
