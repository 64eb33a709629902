// The admin port: a small server of its own, so that its traffic is in none of the main server's logs and counts.
import { ServerConnector } from '../../connector/server-connector.js';
import { bracketed } from '../../core/authority.js';
import { ConfigError } from '../../core/errors.js';
import { logger } from '../../core/log.js';
import { Server } from '../../core/server.js';
import { Access } from './access.js';
import { AdminHandler } from './admin-handler.js';
import type { AdminBoard } from './board.js';
import { putUpSignpost, takeDownSignpost } from './signpost.js';
import { obtainToken } from './token.js';

/** How a client on this machine reaches a port that listens on all addresses. */
const WILDCARDS = new Map([
  ['', '127.0.0.1'],
  ['0.0.0.0', '127.0.0.1'],
  ['::', '::1'],
]);

export interface EndpointSettings {
  readonly host: string;
  readonly port: number;
  readonly tokenFile: string;
  /** Where the signpost goes. */
  readonly directory: string;
}

export interface Endpoint {
  readonly settings: EndpointSettings;
  readonly port: number;
  readonly url: string;
  close(): Promise<void>;
}

export async function openEndpoint(settings: EndpointSettings, board: AdminBoard): Promise<Endpoint> {
  const { host, tokenFile, directory } = settings;
  const access = new Access(await obtainToken(tokenFile), host);
  const connector = new ServerConnector({ name: 'admin', host, port: settings.port, shutdownIdleTimeout: 1 });
  const server = new Server({ handler: new AdminHandler(board, access), stopTimeout: 0 });
  server.addConnector(connector);
  await server.start().catch((error: unknown) => {
    throw error instanceof ConfigError
      ? new ConfigError(`${error.reason} (berth.admin.host, berth.admin.port)`)
      : error;
  });

  const port = connector.getLocalPort();
  const url = `http://${bracketed(WILDCARDS.get(host) ?? host)}:${port}/`;
  await putUpSignpost(directory, { url, tokenFile, pid: process.pid });
  logger('admin').info(`The status page is ${url}, and its token is in ${tokenFile}`);
  return {
    settings,
    port,
    url,
    async close() {
      await server.stop();
      takeDownSignpost(directory);
    },
  };
}
