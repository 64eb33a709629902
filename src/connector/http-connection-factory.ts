import { IncomingMessage, type Server as NodeServer, createServer } from 'node:http';
import type { Duplex } from 'node:stream';
import { type Connection, ConnectionFactory } from '../core/connection.js';
import { HttpError } from '../core/errors.js';
import { connectorOf, readPreamble } from '../core/handover.js';
import { acceptHttpCompliance } from '../core/compliance-modes.js';
import { HttpConfiguration } from '../core/http-configuration.js';
import { type Options, type XmlSurface, method, setting } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { headTooLarge } from './exchange.js';
import { Http1Connection } from './http1-connection.js';

/** How a client starts that knows the port to speak HTTP/2. */
const HTTP2_PREFACE = 'PRI * HTTP/2.0\r\n';

/** Speaks HTTP/1.1 and 1.0, with Node's strict parser. */
export class HttpConnectionFactory extends ConnectionFactory {
  static override readonly settings = {
    httpConfiguration: setting(types.instanceOf(HttpConfiguration), 'How to speak HTTP', {
      default: () => new HttpConfiguration(),
      aliases: ['config'],
    }),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['config'], ['config', 'compliance']],
    methods: {
      setCompliance: method([types.anything], (_: HttpConnectionFactory, mode) => acceptHttpCompliance(mode)),
      setHttpCompliance: method([types.anything], (_: HttpConnectionFactory, mode) => acceptHttpCompliance(mode)),
    },
    inert: [
      'inputBufferSize',
      'recordHttpComplianceViolations',
      'useInputDirectByteBuffers',
      'useOutputDirectByteBuffers',
    ],
  };

  declare httpConfiguration: HttpConfiguration;

  readonly protocol = 'HTTP/1.1';
  readonly #connections = new WeakMap<Duplex, Http1Connection>();
  #parser: NodeServer | null = null;
  #h2c: ConnectionFactory | null = null;

  constructor(options: Options<typeof HttpConnectionFactory.settings> = {}) {
    super(options);
  }

  accept(connection: Connection): void {
    const h2c = this.#h2c;
    if (!h2c || connection.tls) return this.#speak(connection);
    readPreamble(connection, (bytes) => {
      const start = bytes.toString('latin1', 0, HTTP2_PREFACE.length);
      if (start === HTTP2_PREFACE) return { consumed: 0, accept: () => h2c.accept(connection) };
      return HTTP2_PREFACE.startsWith(start) ? null : { consumed: 0, accept: () => this.#speak(connection) };
    });
  }

  #speak(connection: Connection): void {
    const { socket } = connection;
    const http = new Http1Connection(connection, this.httpConfiguration);
    this.#connections.set(socket, http);
    this.#parser!.emit('connection', socket);
    socket.removeAllListeners('timeout').on('timeout', () => void (connection.upgraded || http.onIdle()));
    socket.resume();
  }

  protected override async doStart(): Promise<void> {
    await super.doStart();
    this.#h2c = connectorOf(this).getConnectionFactory('h2c');
    const { requestHeaderSize, requestHeaderTimeout } = this.httpConfiguration;
    // This server never listens. It parses the sockets that it is given, and none of Node's own timeouts shows through.
    const parser = createServer({
      IncomingMessage: WebSocketOnlyMessage,
      insecureHTTPParser: false,
      maxHeaderSize: requestHeaderSize,
      requireHostHeader: false,
      keepAliveTimeout: 0,
      requestTimeout: 0,
      connectionsCheckingInterval: Math.ceil(requestHeaderTimeout / 10),
    });
    parser.headersTimeout = requestHeaderTimeout;
    // Otherwise Node drops the headers after the 2,000th without a word.
    parser.maxHeadersCount = 0;
    // Otherwise it drops the responses to a client that closes its side after the last request.
    Object.assign(parser, { httpAllowHalfOpen: true });

    const of = (socket: Duplex): Http1Connection => this.#connections.get(socket)!;
    parser.on('request', (incoming, outgoing) => of(incoming.socket).onRequest(incoming, outgoing));
    parser.on('checkContinue', (incoming, outgoing) =>
      of(incoming.socket).onRequest(incoming, outgoing, { expectsContinue: true }),
    );
    parser.on('checkExpectation', (incoming, outgoing) => {
      of(incoming.socket).onRequest(incoming, outgoing, {
        refusal: new HttpError(417, 'Only 100-continue can be expected'),
      });
    });
    parser.on('upgrade', (incoming, socket, upgradeHead) => of(socket).onLastRequest(incoming, { upgradeHead }));
    parser.on('connect', (incoming, socket) => {
      of(socket).onLastRequest(incoming, { refusal: new HttpError(405, 'This server is not a forward proxy') });
    });
    parser.on('clientError', (error, socket) => {
      const refusal = socket.writable ? this.#refusalFor(error) : null;
      if (refusal) of(socket).onBadMessage(refusal);
      else if (!socket.writableEnded) socket.destroy();
    });
    // Starts the clock for headersTimeout.
    parser.emit('listening');
    this.#parser = parser;
  }

  protected override async doStop(): Promise<void> {
    this.#parser?.close();
    await super.doStop();
  }

  #refusalFor({
    code,
    reason,
    rawPacket,
  }: Error & { code?: string; reason?: string; rawPacket?: Buffer }): HttpError | null {
    const { requestHeaderSize, requestHeaderTimeout } = this.httpConfiguration;
    if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
      return new HttpError(408, `The request head took more than ${requestHeaderTimeout} ms (requestHeaderTimeout)`);
    }
    if (code === 'HPE_HEADER_OVERFLOW') {
      const inTarget = /^[A-Z]+ \/\S*$/.test(rawPacket?.toString('latin1', 0, requestHeaderSize) ?? '');
      return headTooLarge(inTarget ? 414 : 431, requestHeaderSize);
    }
    if (code === 'HPE_INVALID_VERSION' && !reason?.includes('CRLF')) return new HttpError(505, 'Invalid HTTP version');
    return code?.startsWith('HPE_') && code !== 'HPE_INVALID_EOF_STATE'
      ? new HttpError(400, reason ?? 'Bad request')
      : null;
  }
}

/**
 * Node takes a connection away from its parser for any offer to upgrade, and the request's body with it.
 * Answering for `upgrade` limits that to WebSocket, so that other offers are served as ordinary requests.
 */
class WebSocketOnlyMessage extends IncomingMessage {
  declare private offersUpgrade: boolean | null;

  get upgrade(): boolean {
    if (!this.offersUpgrade) return false;
    const { headers, method } = this;
    const hasBody = headers['transfer-encoding'] !== undefined || Number(headers['content-length'] ?? 0) > 0;
    return method === 'CONNECT' || (method === 'GET' && !hasBody && headers.upgrade?.toLowerCase() === 'websocket');
  }

  set upgrade(offered: boolean | null) {
    this.offersUpgrade = offered;
  }
}
