import type { Socket } from 'node:net';
import { buildConnector } from 'undici';
import { codeOf } from '../core/errors.js';

type Written = (error?: Error | null) => void;

/** Makes connections to an upstream, through `socketPath` if there is one. */
export function connectorFor(socketPath: string | undefined, timeout: number): buildConnector.connector {
  const connect = buildConnector({ socketPath, timeout, allowH2: false });
  return (options, done) =>
    connect(options, (...outcome) => {
      if (outcome[1]) readOnAfterFailedWrite(outcome[1]);
      done(...outcome);
    });
}

/**
 * A server may refuse an upload and close, without reading it. Node destroys a socket whose write fails, and the answer
 * with it. So such a write is dropped here: reading finds the answer if there is one, and then the end of the connection.
 */
function readOnAfterFailedWrite(socket: Socket): void {
  const [write, writev] = [socket._write.bind(socket), socket._writev!.bind(socket)];
  const forgiving =
    (done: Written): Written =>
    (error) =>
      done(error && ['EPIPE', 'ECONNRESET'].includes(codeOf(error) ?? '') ? null : error);
  socket._write = (chunk, encoding, done) => write(chunk, encoding, forgiving(done));
  socket._writev = (chunks, done) => writev(chunks, forgiving(done));
}
