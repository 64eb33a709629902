// --stop, in the protocol of Jetty's stop port.
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { ConfigError, codeOf, messageOf } from '../../core/errors.js';
import type { PropertyTable } from '../properties.js';
import { stopSettingsOf } from '../stop-settings.js';
import { remark } from './output.js';

const CONNECT_TIMEOUT_MS = 10_000;

export async function stopServer(properties: PropertyTable): Promise<void> {
  const { host, port, key } = stopSettingsOf((name) => properties.get(name)) ?? {};
  if (!port) throw new ConfigError('--stop needs STOP.PORT, the port that the server was started with');
  if (!key) throw new ConfigError('--stop needs STOP.KEY, the key that the server was started with or printed');
  const wait = properties.get('STOP.WAIT') ?? '0';
  if (!/^\d+$/.test(wait)) throw new ConfigError(`STOP.WAIT must be a number of seconds, not "${wait}"`);

  const socket = connect({ host, port, timeout: Number(wait) * 1000 || CONNECT_TIMEOUT_MS });
  socket.on('timeout', () => socket.destroy(new Error('it did not answer in time (see STOP.WAIT)')));
  try {
    await once(socket, 'connect');
    socket.end(`${key}\r\nstop\r\n`);
    if (Number(wait) === 0) return void (await once(socket, 'finish'));
    if (!(await text(socket)).includes('Stopped')) throw new Error('it did not accept STOP.KEY');
    remark('The server has stopped');
  } catch (error) {
    const reason = codeOf(error) === 'ECONNREFUSED' ? 'nothing listens there' : messageOf(error);
    throw new ConfigError(`cannot stop the server at ${host}:${port}: ${reason}`);
  } finally {
    socket.destroy();
  }
}
