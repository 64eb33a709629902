import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { defer } from './cleanup.js';
import { LOOPBACK } from './http.js';

/** A plain Node server on 127.0.0.1, until the test ends. */
export async function upstream(listener: http.RequestListener) {
  const server = http.createServer(listener).listen(0, LOOPBACK);
  defer(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return { server, url: `http://${LOOPBACK}:${server.address().port}` };
}

/** Answers with what it was asked, as JSON. */
export async function mirror(req: http.IncomingMessage, res: http.ServerResponse) {
  res.end(JSON.stringify({ url: req.url, headers: req.headers, body: await text(req) }));
}
