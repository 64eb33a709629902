// The stop port, in Jetty's protocol: a line with the key, then a line with a command.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, type Socket, createServer } from 'node:net';
import { ConfigError, codeOf, messageOf } from '../core/errors.js';
import { logger } from '../core/log.js';
import { sameSecret } from '../core/constant-time.js';
import type { StopSettings } from '../start/stop-settings.js';

const MAX_REQUEST_LENGTH = 4096;
const MAX_CONNECTIONS = 16;
const REQUEST_TIMEOUT_MS = 10_000;

/** `stop` resolves once the server has stopped. A port or key that was left to chance is printed, as Jetty prints it. */
export async function listenForStop(settings: StopSettings, stop: () => Promise<unknown>): Promise<void> {
  const log = logger('server');
  const key = settings.key ?? randomBytes(16).toString('hex');

  const obey = (socket: Socket, givenKey: string, command: string): void => {
    if (!sameSecret(givenKey, key)) {
      log.warn('Ignored a command on the stop port: its STOP.KEY is wrong');
      socket.destroy();
    } else if (command === 'status') socket.end('OK\r\n');
    else if (command === 'pid') socket.end(`${process.pid}\r\n`);
    else if (command === 'exit') process.exit(0);
    else if (/^(stop|forcestop|stopexit)$/.test(command)) void stop().then(() => socket.end('Stopped\r\n'));
    else socket.destroy();
  };

  const listener = createServer({ allowHalfOpen: true }, (socket) => {
    const deadline = setTimeout(() => socket.destroy(), REQUEST_TIMEOUT_MS);
    let request = '';
    const read = (text: string): void => {
      request += text;
      const [givenKey, command, rest] = request.split(/\r?\n/);
      if (rest === undefined && request.length <= MAX_REQUEST_LENGTH && !socket.readableEnded) return;
      clearTimeout(deadline);
      socket.removeAllListeners('data').removeListener('end', readLast);
      obey(socket, givenKey!, command?.trim().toLowerCase() ?? '');
    };
    const readLast = (): void => (request === '' ? void socket.destroy() : read(''));
    socket
      .setEncoding('utf8')
      .on('data', read)
      .on('end', readLast)
      .on('error', () => {});
  });
  listener.maxConnections = MAX_CONNECTIONS;

  try {
    await once(listener.listen(settings.port, settings.host), 'listening');
  } catch (error) {
    const reason = codeOf(error) === 'EADDRINUSE' ? 'the port is in use' : messageOf(error);
    throw new ConfigError(`cannot listen on STOP.PORT ${settings.host}:${settings.port}: ${reason}`);
  }
  if (settings.port === 0) process.stdout.write(`STOP.PORT=${(listener.address() as AddressInfo).port}\n`);
  if (settings.key === null) process.stdout.write(`STOP.KEY=${key}\n`);
}
