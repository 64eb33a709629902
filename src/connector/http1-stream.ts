import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { HttpError } from '../core/errors.js';
import { HttpFields } from '../core/http-fields.js';
import type { Chunk, HttpStream, Upgrade } from '../core/http-stream.js';
import type { Http1Connection } from './http1-connection.js';
import { RequestBody } from './request-body.js';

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
export class Http1Stream implements HttpStream {
  readonly method: string;
  readonly target: string;
  readonly protocol: string;
  readonly headers: HttpFields;
  readonly incoming: IncomingMessage;
  readonly outgoing: ServerResponse;
  readonly circumstances: Circumstances;
  requestBody: RequestBody | null = null;

  readonly #connection: Http1Connection;
  #asciiHead = true;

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

  get bytesRead(): number {
    return this.requestBody?.bytesRead ?? 0;
  }

  get upgradable(): boolean {
    return this.circumstances.upgradeHead !== undefined;
  }

  body(): Readable {
    return (this.requestBody = new RequestBody(this.incoming, this.#connection.configuration.minRequestDataRate, () => {
      if (this.circumstances.expectsContinue && !this.outgoing.headersSent) this.outgoing.writeContinue();
    }));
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
    if (closes) outgoing.shouldKeepAlive = false;
    else if (this.protocol === 'HTTP/1.0' && outgoing.shouldKeepAlive && headers.has('Content-Length')) {
      headers.add('Connection', 'keep-alive');
    }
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
    if (!outgoing.writableNeedDrain) return Promise.resolve();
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
    if (chunk === null) this.outgoing.end();
    else this.outgoing.end(this.#safeBesideHead(chunk));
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

  #bodyLength(): number {
    const { headers } = this.incoming;
    return headers['transfer-encoding'] === undefined ? Number(headers['content-length'] ?? 0) : Infinity;
  }

  #leavesTooMuchUnread(status: number): boolean {
    if (this.incoming.complete || !this.hasBody) return false;
    const body = this.requestBody;
    if (body?.errored) return true;
    const stillReading = body !== null && !body.destroyed && status < 400;
    return !stillReading && this.#bodyLength() - this.bytesRead > MAX_DISCARDED_BYTES;
  }
}
