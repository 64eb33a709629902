import {
  type IncomingHttpHeaders,
  type ServerHttp2Session,
  type ServerHttp2Stream,
  type ServerOptions,
  constants,
  performServerHandshake,
} from 'node:http2';
import type { Connection } from '../core/connection.js';
import type { HttpConfiguration } from '../core/http-configuration.js';
import { logger } from '../core/log.js';
import type { Response } from '../core/response.js';
import { Roster } from '../core/roster.js';
import { beginExchange, serve } from './exchange.js';
import type { HTTP2ServerConnectionFactory } from './http2-connection-factory.js';
import { Http2Stream } from './http2-stream.js';

const log = logger('connector');
/** How long a client has to close its end, if it was idle when told to go away. */
const LINGER_MS = 2000;
/** How often in each idle timeout progress is looked at. One timer for the connection costs a request nothing. */
const LOOKS_PER_TIMEOUT = 4;
const MAX_LOOK_INTERVAL_MS = 5000;
/** The window that every connection starts with, and that cannot be taken back. */
const INITIAL_WINDOW = 65_535;

/** An HTTP/2 connection. Node frames it; this serves its streams, and decides when it ends. */
export class Http2Connection {
  readonly configuration: HttpConfiguration;
  readonly #connection: Connection;
  readonly #settings: HTTP2ServerConnectionFactory;
  readonly #session: ServerHttp2Session;
  readonly #streams = new Roster<Http2Stream>();
  #timer: NodeJS.Timeout | undefined;
  /** Null if a stream has come since the last look. */
  #idleSince: number | null = Date.now();
  #eventsSince = 0;
  #events = 0;
  #flooded = false;

  constructor(connection: Connection, settings: HTTP2ServerConnectionFactory, options: ServerOptions) {
    const { socket } = connection;
    this.configuration = settings.httpConfiguration;
    this.#connection = connection;
    this.#settings = settings;
    // The session reads beneath the socket, whose own timeout would take that for silence.
    socket.setTimeout(0).removeAllListeners('timeout');
    socket.once('end', () => socket.destroy()).once('close', () => clearTimeout(this.#timer));

    const session = (this.#session = performServerHandshake(socket, options));
    if (settings.initialSessionRecvWindow > INITIAL_WINDOW)
      session.setLocalWindowSize(settings.initialSessionRecvWindow);
    session.on('stream', this.#onStream as never);
    session.on('ping', this.#countEvent).on('remoteSettings', this.#countEvent);
    session.on('error', (error: Error) => log.debug(`An HTTP/2 connection failed: ${error.message}`));
    connection.drain = () => this.#drain();
    this.#lookLater();
  }

  /** For a stream. A client that makes the server start work only to drop it is counted. */
  onResetByClient(): void {
    this.#countEvent();
  }

  readonly #onStream = (
    native: ServerHttp2Stream,
    head: IncomingHttpHeaders,
    _flags: number,
    rawHeaders: string[],
  ): void => {
    native.on('error', ignore);
    if (this.#flooded) return;
    if (native.closed || native.destroyed) return this.#countEvent();
    const stream = new Http2Stream(this, native, head, rawHeaders);
    const response = (stream.response = beginExchange(this.#connection, this.configuration, stream));
    stream.onClosed = this.#streams.add(stream);
    this.#idleSince = null;
    if (!this.#connection.connector.draining) return answer(stream, response);
    // The requests that came with this one are taken first, and the client hears of the end before it has an answer.
    setImmediate(() => {
      this.#goAway();
      if (!response.completed) answer(stream, response);
    });
  };

  readonly #countEvent = (): void => {
    const limit = this.#settings.maxEventsPerSecond;
    if (limit <= 0 || this.#flooded || this.#session.destroyed || this.#connection.socket.destroyed) return;
    const now = Date.now();
    if (now - this.#eventsSince >= 1000) [this.#eventsSince, this.#events] = [now, 0];
    if (++this.#events <= limit) return;
    this.#flooded = true;
    const reason = `more than ${limit} resets, pings and settings in a second (maxEventsPerSecond)`;
    log.info(`Closed the HTTP/2 connection of ${this.#connection.remoteAddress}: ${reason}`);
    this.#session.goaway(constants.NGHTTP2_ENHANCE_YOUR_CALM, 0, Buffer.from(reason));
    // Tearing a session down from inside one of its own callbacks is not safe in Node.
    setImmediate(() => this.#session.destroy(undefined, constants.NGHTTP2_ENHANCE_YOUR_CALM));
  };

  /**
   * A request that crosses a GOAWAY is lost, and Node cannot send the advance notice that HTTP/2 has for that. So it goes
   * when the client is waiting for an answer. An idle connection gets a moment, in case a request is on its way.
   */
  #drain(): void {
    if (this.#streams.size > 0) return this.#goAway();
    const grace = setTimeout(() => this.#goAway(), this.#connection.connector.shutdownIdleTimeout).unref();
    this.#session.once('close', () => clearTimeout(grace));
  }

  /** The client is told to send no more. One with requests running may take until the idle timeout to collect their answers. */
  #goAway(): void {
    this.#session.close();
    if (this.#streams.size === 0) this.#linger();
  }

  #linger(): void {
    const { socket } = this.#connection;
    clearTimeout(this.#timer);
    if (!socket.destroyed) this.#timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
  }

  #streamTimeoutMs(): number {
    const { idleTimeout } = this.configuration;
    return (
      this.#settings.streamIdleTimeout || (idleTimeout >= 0 ? idleTimeout : this.#connection.connector.idleTimeout)
    );
  }

  #lookLater(): void {
    const timeouts = [this.#connection.connector.idleTimeout, this.#streamTimeoutMs()].filter((ms) => ms > 0);
    const delayMs = Math.min(MAX_LOOK_INTERVAL_MS, Math.min(...timeouts) / LOOKS_PER_TIMEOUT);
    this.#timer = setTimeout(() => this.#look(), delayMs).unref();
  }

  /** Pings are not progress, so they keep neither a stream nor the connection alive. */
  #look(): void {
    const now = Date.now();
    const streamTimeoutMs = this.#streamTimeoutMs();
    this.#lookLater();
    if (streamTimeoutMs > 0) for (const stream of this.#streams.list()) stream.endIfStalled(now, streamTimeoutMs);
    if (this.#streams.size > 0) return;
    const { idleTimeout } = this.#connection.connector;
    if (idleTimeout > 0 && now - (this.#idleSince ??= now) >= idleTimeout) this.#goAway();
  }
}

function answer(stream: Http2Stream, response: Response): void {
  const refusal = stream.refusal();
  if (refusal) response.fail(refusal);
  else serve(response);
}

/** A stream that fails also closes, and that is where it is dealt with. */
function ignore(): void {}
