// One open connection, below both APIs: the order of its events, its limits, and its end.
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { MAX_DELAY_MS } from '../core/deadline.js';
import { codeOf } from '../core/errors.js';
import { logFailure, logger } from '../core/log.js';
import type { Limits } from './policy.js';
import { StatusCode, WebSocketException } from './status-code.js';

const log = logger('websocket');

/** Each may return a promise. The next event waits for it, and meanwhile the client is not read. */
export interface ChannelEvents {
  open(): unknown;
  message(data: string | Buffer): unknown;
  ping?(data: Buffer): unknown;
  pong?(data: Buffer): unknown;
  /** Absent when the endpoint does not listen for errors, which are then logged. */
  error?: ((error: unknown) => unknown) | undefined;
  close(code: number, reason: string): unknown;
}

/** About what a queued message costs besides its bytes, so that tiny ones count too. */
const MESSAGE_OVERHEAD = 256;
const MAX_REASON_BYTES = 123;
/** How long a client that has been silent, or has broken a rule, gets to answer the close. */
const GRACE_MS = 2000;

const CODES_OF_FAULTS: Readonly<Record<string, number>> = {
  WS_ERR_UNSUPPORTED_MESSAGE_LENGTH: StatusCode.MESSAGE_TOO_LARGE,
  WS_ERR_UNSUPPORTED_DATA_PAYLOAD_LENGTH: StatusCode.MESSAGE_TOO_LARGE,
  WS_ERR_INVALID_UTF8: StatusCode.BAD_PAYLOAD,
};

export class Channel {
  readonly limits: Limits;
  /** Resolves when the socket has closed. */
  readonly disconnected: Promise<void>;

  readonly #ws: WebSocket;
  readonly #socket: Socket;
  #events: ChannelEvents | null = null;
  #turn: Promise<void> = Promise.resolve();
  #waitingEvents = 0;
  #bytesIn = 0;
  #bytesOut = 0;
  #framesOut = 0;
  #closedWith: { code: number; reason: string } | null = null;
  #pinger: NodeJS.Timeout | undefined;
  #grace: NodeJS.Timeout | undefined;

  constructor(ws: WebSocket, socket: Socket, limits: Limits) {
    this.#ws = ws;
    this.#socket = socket;
    this.limits = limits;
    this.disconnected = new Promise((resolve) => ws.once('close', () => resolve()));
  }

  get isOpen(): boolean {
    return this.#ws.readyState === this.#ws.OPEN;
  }

  /** The negotiated extensions, as in the header. */
  get extensions(): string {
    return this.#ws.extensions;
  }

  /** Resolves when the socket has closed and the endpoint has heard of it. */
  finished(): Promise<void> {
    return this.disconnected.then(() => this.#turn);
  }

  /** Call it in the same tick as the handshake. */
  begin(events: ChannelEvents): void {
    this.#events = events;
    this.#ws
      .on('message', (data, isBinary) => this.#receive(data as Buffer, isBinary))
      .on('ping', (data) => void this.send('pong', data))
      .on('ping', (data) => events.ping && this.#deliver(data.length, () => events.ping!(data)))
      .on('pong', (data) => events.pong && this.#deliver(data.length, () => events.pong!(data)))
      .on('error', (error) => this.#onFault(error))
      .on('close', (code, reason) => this.#onClosed(code, reason.toString()));
    // Without an idle timeout or pings, this is all that finds a client whose machine has gone.
    this.#socket.setKeepAlive(true, 60_000);
    this.#socket.on('timeout', () =>
      this.refuse(StatusCode.SHUTDOWN, `Idle for ${this.limits.idleTimeout} ms (idleTimeout)`),
    );
    this.applyLimits();
    if (this.limits.pingInterval > 0) this.#startPinging();
    this.#enqueue(0, () => events.open());
  }

  /** To be called after `limits` has been changed. */
  applyLimits(): void {
    const { idleTimeout, maxTextMessageSize: text, maxBinaryMessageSize: binary } = this.limits;
    this.#socket.setTimeout(Math.max(0, Math.min(idleTimeout, MAX_DELAY_MS)));
    // Jetty's API changes the limit on an open connection, for which ws has only these fields.
    const { _receiver, _extensions } = this.#ws as unknown as {
      _receiver: object;
      _extensions: Record<string, object>;
    };
    const _maxPayload = text > 0 && binary > 0 ? Math.max(text, binary) : 0;
    for (const reader of [_receiver, ...Object.values(_extensions)]) Object.assign(reader, { _maxPayload });
  }

  /** Resolves when the system has taken the message. A caller may ignore the promise, and its failure. */
  send(kind: 'text' | 'binary' | 'ping' | 'pong', data: string | Uint8Array, last = true): Promise<void> {
    const sent = new Promise<void>((resolve, reject) => {
      this.#ensureRoom();
      const size = Buffer.byteLength(data) + MESSAGE_OVERHEAD;
      const done = (error?: Error | null): void => {
        this.#bytesOut -= size;
        this.#framesOut--;
        if (error) reject(new WebSocketException('The connection closed during a send', { cause: error }));
        else resolve();
      };
      if (kind === 'ping' || kind === 'pong') this.#ws[kind](data, false, done);
      else this.#ws.send(data, { binary: kind === 'binary', fin: last }, done);
      this.#bytesOut += size;
      this.#framesOut++;
    });
    sent.catch(() => {});
    return sent;
  }

  /** Says goodbye after what has been sent. Messages that arrive from now on are dropped. */
  close(code: number, reason: string): void {
    if (this.isOpen) {
      if (code === StatusCode.NO_CLOSE) this.#ws.terminate();
      else if (code === StatusCode.NO_CODE) this.#ws.close();
      else this.#ws.close(isSendable(code) ? code : StatusCode.SERVER_ERROR, truncated(reason));
      this.#closedWith = { code, reason };
    }
    this.#ws.resume();
  }

  /** Closes because of the client, and tells the endpoint why. */
  refuse(code: number, reason: string): void {
    if (this.#grace) return;
    const isNews = this.#closedWith === null;
    log.debug(`Closing with ${code}: ${reason}`);
    this.close(code, reason);
    this.#closedWith ??= { code, reason };
    if (this.#ws.readyState !== this.#ws.CLOSED) this.#grace = setTimeout(() => this.disconnect(), GRACE_MS).unref();
    if (isNews) this.#enqueue(0, () => this.#events!.error?.(new WebSocketException(reason)));
  }

  /** Ends the connection without a goodbye. */
  disconnect(): void {
    this.#ws.terminate();
  }

  /** For what an endpoint has thrown: it hears of it, and the connection closes. */
  async fail(error: unknown): Promise<void> {
    try {
      if (this.#events!.error) await this.#events!.error(error);
      else if (!(error instanceof WebSocketException)) logFailure(log, 'An endpoint failed', error);
    } catch (another) {
      logFailure(log, "An endpoint's error listener failed", another);
    }
    this.close(StatusCode.SERVER_ERROR, 'Server error');
  }

  #ensureRoom(): void {
    const { maxQueuedBytes, maxOutgoingFrames } = this.limits;
    if (!this.isOpen) throw new WebSocketException('The connection is closed');
    if (maxOutgoingFrames > 0 && this.#framesOut >= maxOutgoingFrames) {
      throw new WebSocketException(`${maxOutgoingFrames} messages are waiting for the client (maxOutgoingFrames)`);
    }
    if (maxQueuedBytes > 0 && this.#bytesOut > maxQueuedBytes) {
      const reason = `More than ${maxQueuedBytes} bytes are waiting for the client (maxQueuedBytes)`;
      this.refuse(StatusCode.POLICY_VIOLATION, reason);
      throw new WebSocketException(reason);
    }
  }

  /** `ws` has found a frame at fault, and has sent the close itself. */
  #onFault(error: Error): void {
    const code = CODES_OF_FAULTS[codeOf(error) ?? ''] ?? StatusCode.PROTOCOL;
    const tooLarge = 'A message is larger than maxTextMessageSize or maxBinaryMessageSize';
    this.refuse(code, code === StatusCode.MESSAGE_TOO_LARGE ? tooLarge : error.message);
  }

  #receive(data: Buffer, isBinary: boolean): void {
    const name = isBinary ? 'maxBinaryMessageSize' : 'maxTextMessageSize';
    const limit = this.limits[name];
    if (limit > 0 && data.length > limit)
      this.refuse(StatusCode.MESSAGE_TOO_LARGE, `A message has more than ${limit} bytes (${name})`);
    else this.#deliver(data.length, () => this.#events!.message(isBinary ? data : data.toString()));
  }

  #deliver(length: number, event: () => unknown): void {
    const { maxQueuedBytes } = this.limits;
    if (this.#closedWith) return;
    // Pausing stops the socket, but what has been read already may inflate a thousandfold.
    if (maxQueuedBytes <= 0 || this.#bytesIn <= maxQueuedBytes) this.#enqueue(length + MESSAGE_OVERHEAD, event);
    else
      this.refuse(
        StatusCode.POLICY_VIOLATION,
        `More than ${maxQueuedBytes} bytes are waiting for the endpoint (maxQueuedBytes)`,
      );
  }

  /** Runs `event` at once if no earlier one is unfinished, and else in its turn. */
  #enqueue(size: number, event: () => unknown): void {
    const busy = this.#waitingEvents++ > 0;
    const earlier = this.#turn;
    let finish = (): void => {};
    this.#turn = new Promise((resolve) => (finish = resolve));
    this.#bytesIn += size;
    const done = (): void => {
      this.#bytesIn -= size;
      if (--this.#waitingEvents === 0 && this.#ws.isPaused) this.#ws.resume();
      finish();
    };
    const pending = busy ? earlier.then(() => this.#run(event)) : this.#run(event);
    if (!pending) return done();
    if (!this.#closedWith) this.#ws.pause();
    void pending.then(done);
  }

  #run(event: () => unknown): Promise<void> | undefined {
    try {
      const result = event();
      return result instanceof Promise ? result.then(undefined, (error: unknown) => this.fail(error)) : undefined;
    } catch (error) {
      return this.fail(error);
    }
  }

  #startPinging(): void {
    let bytesRead = -1;
    this.#pinger = setInterval(() => {
      // While the endpoint is busy, a pong would lie unread.
      const silent = this.#socket.bytesRead === bytesRead && !this.#ws.isPaused;
      bytesRead = this.#socket.bytesRead;
      if (silent)
        this.refuse(StatusCode.SHUTDOWN, `No answer to a ping in ${this.limits.pingInterval} ms (pingInterval)`);
      else void this.send('ping', '');
    }, this.limits.pingInterval).unref();
  }

  #onClosed(codeReceived: number, reasonReceived: string): void {
    clearInterval(this.#pinger);
    clearTimeout(this.#grace);
    const { code, reason } = (this.#closedWith ??= { code: codeReceived, reason: reasonReceived });
    this.#enqueue(0, () => this.#events!.close(code, reason));
  }
}

/** RFC 6455, 7.4. For any other code `ws` throws, and leaves the connection neither open nor closing. */
function isSendable(code: number): boolean {
  return Number.isInteger(code) && ((code >= 1000 && code <= 1014 && code !== 1004) || (code >= 3000 && code <= 4999));
}

function truncated(reason: string): string {
  return reason.slice(0, new TextEncoder().encodeInto(reason, new Uint8Array(MAX_REASON_BYTES)).read);
}
