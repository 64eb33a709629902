// From an HTTP request that every handler and filter has let through, to an open connection.
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { HttpError } from '../core/errors.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import type { ChannelEvents } from './channel.js';
import type { Session } from './session.js';
import type { UpgradeRequest } from './upgrade-request.js';
import type { UpgradeResponse } from './upgrade-response.js';

/** Gives an endpoint its connection, and says how to tell it of events. */
export type Binding = (session: Session) => ChannelEvents;

/** What a mapping leads to, in either API. */
export interface Negotiator {
  /** Decides in place of the policy's `allowedOrigins`. */
  readonly checkOrigin?: ((origin: string | null) => unknown) | undefined;
  /** Null refuses. */
  negotiate(request: UpgradeRequest, response: UpgradeResponse): Promise<Binding | null>;
}

/** The handshake writes these itself, and a 101 has no body to describe. */
const NOT_PASSED_ON = /^(connection|upgrade|sec-websocket-.*|content-(length|type|encoding)|transfer-encoding)$/i;

/** Without a shared context, short messages can go uncompressed, and most connections never pay for a deflater. */
const DEFLATE = { serverNoContextTakeover: true, threshold: 1024 };

/** Why the handshake is malformed. Once the socket has been handed over, no error page or request log would see that. */
export function faultOf({ headers }: Request, response: Response): HttpError | null {
  if (headers.get('Sec-WebSocket-Version') !== '13') {
    response.headers.set('Sec-WebSocket-Version', '13');
    return new HttpError(426, 'This server speaks version 13 of WebSocket');
  }
  if (!/^[a-z\d+/]{22}==$/i.test(headers.getAll('Sec-WebSocket-Key').join())) {
    return new HttpError(400, 'Sec-WebSocket-Key is missing or malformed');
  }
  const offered = headers.getList('Sec-WebSocket-Protocol');
  if (new Set(offered).size < offered.length || !offered.every((name) => /^[\w!#$%&'*+\-.^`|~]+$/.test(name))) {
    return new HttpError(400, 'Sec-WebSocket-Protocol is malformed');
  }
  return null;
}

/** Sends the 101 with the headers that the response has gathered. Null if the client has gone, or its offer was unusable. */
export function switchProtocols(
  { WebSocketServer }: typeof import('ws'),
  response: Response,
  agreed: UpgradeResponse,
): { ws: WebSocket; socket: Socket } | null {
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    // The channel answers, within its limit on what may wait for a client.
    autoPong: false,
    perMessageDeflate: agreed.getExtensions().length > 0 && { ...DEFLATE },
    handleProtocols: () => agreed.getAcceptedSubProtocol() ?? false,
  });
  const { socket, head, message } = response.upgrade();
  server.on('headers', (lines) => {
    for (const [name, value] of response.headers) if (!NOT_PASSED_ON.test(name)) lines.push(`${name}: ${value}`);
  });
  let opened: { ws: WebSocket; socket: Socket } | null = null;
  server.handleUpgrade(message, socket, head, (ws) => (opened = { ws, socket: socket as Socket }));
  return opened;
}
