// Listening sockets that systemd has bound, as sd_listen_fds(3) describes.
import { ConfigError } from '../../core/errors.js';
import type { Server } from '../../core/server.js';

const FIRST_DESCRIPTOR = 3;

/** The stock connectors have no name, so these stand for their ids. */
const STOCK_IDS = new Map([
  ['http', 'httpConnector'],
  ['https', 'sslConnector'],
  ['ssl', 'sslConnector'],
]);

export interface InheritedSocket {
  readonly fd: number;
  /** The unit's `FileDescriptorName`. */
  readonly name: string;
}

/** The sockets meant for this process. It takes their variables out of `env`, so that no child claims them. */
export function takeInheritedSockets(env: NodeJS.ProcessEnv = process.env): InheritedSocket[] {
  const count = Number(env.LISTEN_PID) === process.pid ? Number(env.LISTEN_FDS) || 0 : 0;
  const names = env.LISTEN_FDNAMES?.split(':') ?? [];
  for (const name of ['LISTEN_PID', 'LISTEN_FDS', 'LISTEN_FDNAMES']) delete env[name];
  return Array.from({ length: count }, (_, index) => ({
    fd: FIRST_DESCRIPTOR + index,
    name: names[index] || 'unknown',
  }));
}

/**
 * Gives each socket to the connector that has its name as name or id. Nothing is matched by position,
 * which could serve plain text on the TLS port; only a lone socket and a lone connector need no name.
 */
export function handOverSockets(
  sockets: readonly InheritedSocket[],
  servers: readonly Server[],
  ids: ReadonlyMap<string, unknown>,
): void {
  const connectors = servers.flatMap((server) => server.connectors);
  const taken = new Set<unknown>();
  for (const { fd, name } of sockets) {
    const connector =
      connectors.find((each) => each.name === name) ??
      connectors.find((each) => each === ids.get(STOCK_IDS.get(name) ?? name)) ??
      (sockets.length === 1 && connectors.length === 1 && !STOCK_IDS.has(name) ? connectors[0] : undefined);
    if (!connector) {
      const known = [...STOCK_IDS].flatMap(([stock, id]) => (ids.has(id) && stock !== 'ssl' ? stock : []));
      const names = new Set([...known, ...connectors.flatMap((each) => each.name ?? [])]);
      const advice =
        names.size > 0 ? `set FileDescriptorName to one of ${[...names].join(', ')}` : 'give a connector that name';
      throw new ConfigError(`no connector takes the inherited socket "${name}"; ${advice}`);
    }
    if (taken.has(connector))
      throw new ConfigError(`two inherited sockets are for "${name}"; give each a connector of its own`);
    taken.add(connector);
    connector.inherit(fd);
  }
}
