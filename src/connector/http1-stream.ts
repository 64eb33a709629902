import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { HttpError } from '../core/errors.js';
import { HttpFields } from '../core/http-fields.js';
import type { Chunk, HttpStream, Upgrade } from '../core/http-stream.js';
import { headTooLarge } from './exchange.js';
import type { Http1Connection } from './http1-connection.js';
import { RequestBody } from './request-body.js';
import { type Deferred, writeSoon } from './write-batch.js';

/** An unread body up to this size is read and dropped, to keep the connection. A larger one is not worth it. */
const MAX_DISCARDED_BYTES = 64 * 1024;

/** What Node had to say about a request besides its head. */
export interface Circumstances {
  readonly expectsContinue?: boolean;
  /** For a WebSocket handshake: the bytes that followed it. */
  readonly upgradeHead?: Buffer;
  /** The request is answered with this, and reaches no handler. */
  readonly refusal?: HttpError;
}

/** One exchange of HTTP/1.x, on Node's request and response objects. */
export class Http1Stream implements HttpStream, Deferred {
  readonly method: string;
  readonly target: string;
  readonly protocol: string;
  readonly headers: HttpFields;
  readonly incoming: IncomingMessage;
  readonly outgoing: ServerResponse;
  circumstances: Circumstances;
  requestBody: RequestBody | null = null;

  readonly #connection: Http1Connection;
  #asciiHead = true;
  #lastChunk: Chunk | undefined;

  constructor(
    connection: Http1Connection,
    incoming: IncomingMessage,
    outgoing: ServerResponse,
    circumstances: Circumstances,
  ) {
    this.method = incoming.method!;
    this.target = incoming.url!;
    this.protocol = incoming.httpVersionMinor === 0 ? 'HTTP/1.0' : 'HTTP/1.1';
    this.headers = new HttpFields(incoming.rawHeaders);
    this.incoming = incoming;
    this.outgoing = outgoing;
    this.circumstances = circumstances;
    this.#connection = connection;
  }

  get hasBody(): boolean {
    return this.#bodyLength() > 0;
  }

  /** Whether the body has a transfer coding. Node's parser insists that the last one is chunked. */
  get chunked(): boolean {
    return this.incoming.headers['transfer-encoding'] !== undefined;
  }

  get bytesRead(): number {
    return this.requestBody?.bytesRead ?? 0;
  }

  get upgradable(): boolean {
    return this.circumstances.upgradeHead !== undefined;
  }

  /** What Node's parser lets through, and Berth does not. */
  faultInHead(): HttpError | null {
    const { httpVersionMajor: major, rawHeaders, headers } = this.incoming;
    if (major !== 1) return new HttpError(major === 2 ? 426 : 505, 'This request is not HTTP/1.1 or 1.0');
    // A proxy in front could take these for requests without a body.
    if (this.chunked && (this.protocol === 'HTTP/1.0' || headers['transfer-encoding'] === ''))
      return new HttpError(400, 'Transfer-Encoding must be chunked, and needs HTTP/1.1');
    // Node counts neither the colons nor the line ends.
    let size = this.target.length;
    for (const text of rawHeaders) size += text.length + 2;
    const limit = this.#connection.configuration.requestHeaderSize;
    return size > limit ? headTooLarge(431, limit) : null;
  }

  body(): Readable {
    this.requestBody = new RequestBody(this.incoming, this.#connection.configuration.minRequestDataRate, () => {
      if (this.circumstances.expectsContinue && !this.outgoing.headersSent) this.outgoing.writeContinue();
    });
    // The exchange is over and its body discarded, so a reader would wait for ever.
    if (this.outgoing.destroyed) this.requestBody.cutOff();
    return this.requestBody;
  }

  trailers(): HttpFields | null {
    return this.incoming.complete ? new HttpFields(this.incoming.rawTrailers) : null;
  }

  head(status: number, headers: HttpFields): void {
    const { outgoing } = this;
    // Framing is this layer's business. A handler can only ask for the connection to close.
    let closes = !this.#connection.persistent || this.#leavesTooMuchUnread(status);
    if (headers.has('Connection')) {
      closes ||= headers.contains('Connection', 'close');
      headers.remove('Connection');
    }
    headers.remove('Transfer-Encoding');
    const isOld = this.protocol === 'HTTP/1.0';
    // Node throws if trailers are announced for a response that has no chunks.
    if (headers.has('Trailer') && (isOld || this.#hasKnownEnd(status, headers))) headers.remove('Trailer');
    if (closes) outgoing.shouldKeepAlive = false;
    else if (isOld && outgoing.shouldKeepAlive && this.#hasKnownEnd(status, headers))
      headers.add('Connection', 'keep-alive');
    outgoing.sendDate = this.#connection.configuration.sendDateHeader;
    this.#asciiHead = headers.ascii;
    outgoing.writeHead(status, headers.raw);
  }

  write(chunk: Chunk): boolean {
    return this.outgoing.write(this.#safeBesideHead(chunk));
  }

  flush(): void {
    // Unlike flushHeaders, this sends a Latin-1 head as Latin-1.
    if (this.#asciiHead) this.outgoing.flushHeaders();
    else this.outgoing.write(Buffer.alloc(0));
  }

  drained(): Promise<void> {
    const { outgoing } = this;
    if (!outgoing.writableNeedDrain || !outgoing.socket?.writableNeedDrain) return Promise.resolve();
    return new Promise((resolve) => {
      const done = (): void => {
        outgoing.off('drain', done).off('close', done);
        resolve();
      };
      outgoing.on('drain', done).on('close', done);
    });
  }

  end(chunk: Chunk | null, trailers: HttpFields | null): void {
    if (trailers) this.outgoing.addTrailers([...trailers]);
    this.#lastChunk = chunk === null ? undefined : this.#safeBesideHead(chunk);
    writeSoon(this);
  }

  writeNow(): void {
    this.outgoing.end(this.#lastChunk);
  }

  upgrade(): Upgrade {
    const head = this.circumstances.upgradeHead;
    if (!head) throw new Error('This request is not a WebSocket handshake');
    return { socket: this.#connection.release(this), head, message: this.incoming };
  }

  abort(): void {
    this.#connection.abort();
  }

  /** Node joins the head to a first chunk of text, and would then send both as UTF-8. */
  #safeBesideHead(chunk: Chunk): Chunk {
    return this.#asciiHead || typeof chunk !== 'string' ? chunk : Buffer.from(chunk);
  }

  #hasKnownEnd(status: number, headers: HttpFields): boolean {
    return headers.has('Content-Length') || status === 204 || status === 304 || this.method === 'HEAD';
  }

  #bodyLength(): number {
    return this.chunked ? Infinity : Number(this.incoming.headers['content-length'] ?? 0);
  }

  #leavesTooMuchUnread(status: number): boolean {
    if (this.incoming.complete || !this.hasBody) return false;
    const body = this.requestBody;
    if (body?.errored) return true;
    const stillReading = body !== null && !body.destroyed && status < 400;
    return !stillReading && this.#bodyLength() - this.bytesRead > MAX_DISCARDED_BYTES;
  }
}
