// Berth in the test's own process.
import { ServerConnector } from '#lib/connector/server-connector.js';
import { Server } from '#lib/server.js';
import { defer } from './cleanup.js';
import { directory } from './directory.js';
import { LOOPBACK, client } from './http.js';

/**
 * Starts a server on a free port, until the test ends. `handler` may be a function.
 * `prepare` can add beans and change the connector before the start.
 */
export async function serve(handler, prepare?: (server: Server, connector: ServerConnector) => unknown) {
  const server = new Server({
    handler: typeof handler === 'function' ? { handle: handler } : handler,
    tempDirectory: directory().root,
  });
  const connector = new ServerConnector({ host: LOOPBACK, shutdownIdleTimeout: 50 });
  server.addConnector(connector);
  await prepare?.(server, connector);
  defer(() => Object.assign(server, { stopTimeout: 0 }).stop());
  await server.start();
  return { server, connector, ...client(connector.getLocalPort()) };
}

/** The HttpConfiguration of a connector's HTTP/1.1. */
export const httpConfigurationOf = (connector: ServerConnector) =>
  connector.getConnectionFactory('HTTP/1.1').httpConfiguration;

/** A handler that answers with `text`, or with what that function makes of the request. */
export const answering = (text) => ({
  handle(request, response) {
    response.end(typeof text === 'function' ? text(request, response) : text);
    return true;
  },
});
