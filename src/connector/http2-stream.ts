import { type IncomingHttpHeaders, type OutgoingHttpHeaders, type ServerHttp2Stream, constants } from 'node:http2';
import type { Readable } from 'node:stream';
import { HttpError } from '../core/errors.js';
import { HttpFields } from '../core/http-fields.js';
import type { Chunk, HttpStream, Upgrade } from '../core/http-stream.js';
import { logger } from '../core/log.js';
import type { Response } from '../core/response.js';
import { headTooLarge } from './exchange.js';
import type { Http2Connection } from './http2-connection.js';
import { outgoingFields, requestFields } from './http2-headers.js';
import { RequestBody } from './request-body.js';
import { type Deferred, writeSoon } from './write-batch.js';

const log = logger('connector');
/** Node tells of a write only when all of it has gone, so a large one is fed in slices for its progress to show. */
const SLICE_BYTES = 64 * 1024;
/** The highest that Node sends. */
const MAX_STATUS = 599;
const WITHOUT_BODY = [204, 205, 304];

/** One exchange of HTTP/2, on Node's core API. */
export class Http2Stream implements HttpStream, Deferred {
  readonly method: string;
  readonly target: string;
  readonly protocol = 'HTTP/2.0';
  readonly headers: HttpFields;
  readonly hasBody: boolean;
  readonly upgradable = false;
  response: Response | null = null;
  onClosed: (() => void) | null = null;

  readonly #connection: Http2Connection;
  readonly #native: ServerHttp2Stream;
  #requestBody: RequestBody | null = null;
  #requestTrailers: string[] | null = null;
  /** Held back until there is a body or an end, so that an empty response is one frame. */
  #head: OutgoingHttpHeaders | null = null;
  /** What waits for room in Node's stream. */
  #backlog: Uint8Array[] | null = null;
  #waiters: (() => void)[] | null = null;
  #trailers: HttpFields | null = null;
  #lastChunk: Chunk | null = null;
  #ended = false;
  #abortedHere = false;
  #listensForDrain = false;
  /** These tell a slow client from one that has stalled. */
  #handedOver = 0;
  #lastProgress = -1;
  #stalledSince = 0;

  constructor(connection: Http2Connection, native: ServerHttp2Stream, head: IncomingHttpHeaders, rawHeaders: string[]) {
    this.method = head[':method']!;
    this.target = head[':path'] ?? '';
    this.headers = requestFields(head, rawHeaders);
    this.hasBody = !native.endAfterHeaders && head['content-length'] !== '0';
    this.#connection = connection;
    this.#native = native;
    // Node's stream outlives the young collections, and a listener that stayed would keep the whole exchange with it.
    native.once('close', () => this.#complete());
    if (native.endAfterHeaders) return;
    native.on('trailers', (_head, _flags, raw?: string[]) => (this.#requestTrailers = raw ?? null));
    // Node goes on to end the body of a cancelled stream as if it were whole.
    native.on('aborted', () => this.#requestBody?.cutOff());
  }

  get bytesRead(): number {
    return this.#requestBody?.bytesRead ?? 0;
  }

  /** Why this request is for no handler, where the HTTP/1.1 parser would have said so. */
  refusal(): HttpError | null {
    const limit = this.#connection.configuration.requestHeaderSize;
    let size = this.target.length;
    for (const text of this.headers.raw) size += text.length;
    if (size > limit) return headTooLarge(this.target.length > limit ? 414 : 431, limit);
    if (this.method === 'CONNECT') return new HttpError(405, 'This server is not a forward proxy');
    const expected = this.headers.get('expect');
    return expected === null || expected.toLowerCase() === '100-continue'
      ? null
      : new HttpError(417, 'Only 100-continue can be expected');
  }

  body(): Readable {
    const native = this.#native;
    const body = (this.#requestBody = new RequestBody(native, this.#connection.configuration.minRequestDataRate, () => {
      if (this.headers.has('expect') && !native.headersSent && this.#open) native.additionalHeaders({ ':status': 100 });
    }));
    if (native.aborted || native.destroyed) body.cutOff();
    return body;
  }

  trailers(): HttpFields | null {
    return this.#native.endAfterHeaders || this.#native.readableEnded
      ? new HttpFields(this.#requestTrailers ?? [])
      : null;
  }

  head(status: number, headers: HttpFields): void {
    if (status > MAX_STATUS) log.error(`The status ${status} cannot be sent over HTTP/2, so 500 is`);
    this.#head = outgoingFields(headers);
    this.#head[':status'] = status > MAX_STATUS ? 500 : status;
  }

  write(chunk: Chunk): boolean {
    const native = this.#native;
    this.flush();
    if (!this.#open || this.#head || native.writableEnded) return true;
    if (!this.#backlog && chunk.length <= SLICE_BYTES && !native.writableNeedDrain) return this.#handOver(chunk);
    (this.#backlog ??= []).push(typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
    this.#feed();
    return false;
  }

  flush(): void {
    // Such a head would close the stream, under a handler that has not finished.
    if (this.method === 'HEAD' || WITHOUT_BODY.includes(this.#head?.[':status'] as number)) return;
    this.#respond(false, Boolean(this.response!.trailers));
  }

  drained(): Promise<void> {
    if (!this.#backlog && !this.#native.writableNeedDrain) return Promise.resolve();
    this.#listenForDrain();
    return new Promise((resolve) => (this.#waiters ??= []).push(resolve));
  }

  end(chunk: Chunk | null, trailers: HttpFields | null): void {
    this.#lastChunk = chunk;
    this.#trailers = trailers;
    writeSoon(this);
  }

  writeNow(): void {
    const [native, chunk, trailers] = [this.#native, this.#lastChunk, this.#trailers];
    const empty = chunk === null || chunk.length === 0;
    this.#respond(empty && !trailers, trailers !== null);
    if (!empty && chunk.length <= SLICE_BYTES && !this.#backlog && this.#open && !native.writableEnded)
      native.end(chunk);
    else if (!empty) this.write(chunk);
    this.#ended = true;
    if (!this.#backlog && !native.writableEnded) native.end();
    if (native.endAfterHeaders) return;
    if (native.writableFinished) this.#stopUpload();
    else native.once('finish', () => this.#stopUpload());
  }

  upgrade(): Upgrade {
    throw new Error('A request of HTTP/2 cannot be upgraded');
  }

  abort(): void {
    this.#abortedHere = true;
    // Node's `close` would end the body first, and so pass it off as whole.
    this.#native.destroy(new Error('The response was broken off'));
  }

  /** Silence ends the stream when it is the client's, but not while a handler is working. */
  endIfStalled(now: number, timeoutMs: number): void {
    const unsent = this.#native.writableLength;
    const progress = this.bytesRead + this.#handedOver - unsent;
    const writing = unsent > 0 || this.#ended;
    const waiting = writing || this.#requestBody?.waiting;
    if (!waiting || progress !== this.#lastProgress) {
      [this.#lastProgress, this.#stalledSince] = [waiting ? progress : -1, now];
    } else if (now - this.#stalledSince >= timeoutMs) {
      if (writing) this.abort();
      else this.#requestBody!.cutOff(new HttpError(408, `The request body stalled for ${timeoutMs} ms (idleTimeout)`));
    }
  }

  get #open(): boolean {
    return !this.#native.closed && !this.#native.destroyed;
  }

  #respond(endStream: boolean, waitForTrailers: boolean): void {
    const head = this.#head;
    this.#head = null;
    if (!head || !this.#open) return;
    const native = this.#native;
    const options = { endStream, waitForTrailers, sendDate: this.#connection.configuration.sendDateHeader };
    native.respond(head, options);
    if (waitForTrailers)
      native.once('wantTrailers', () => native.sendTrailers(outgoingFields(this.#trailers ?? new HttpFields())));
  }

  #handOver(chunk: Chunk): boolean {
    this.#handedOver += chunk.length;
    return this.#native.write(chunk);
  }

  /** Moves the backlog into Node's stream while that has room. */
  #feed(): void {
    const native = this.#native;
    this.#listenForDrain();
    while (this.#backlog && this.#open && !native.writableNeedDrain) {
      const next = this.#backlog[0]!;
      if (next.length > SLICE_BYTES) this.#backlog[0] = next.subarray(SLICE_BYTES);
      else if (this.#backlog.shift() && this.#backlog.length === 0) this.#backlog = null;
      this.#handOver(next.subarray(0, SLICE_BYTES));
    }
    if (this.#backlog) return;
    if (this.#ended) native.end();
    else if (!native.writableNeedDrain) this.#wake();
  }

  #listenForDrain(): void {
    if (!this.#listensForDrain) this.#native.on('drain', () => this.#feed());
    this.#listensForDrain = true;
  }

  #wake(): void {
    for (const resolve of this.#waiters?.splice(0) ?? []) resolve();
  }

  /** The response is out. What is left of the request is dropped, and a client that is still sending is told to stop. */
  #stopUpload(): void {
    const native = this.#native;
    this.#requestBody?.cutOff();
    native.resume();
    // Node sends the last frame in this turn of the event loop, or in the next if it is the trailers.
    setImmediate(() => setImmediate(() => void (this.#open && !native.state.remoteClose && native.close())));
  }

  #complete(): void {
    const native = this.#native;
    const whole = this.#ended && !this.#backlog && !native.aborted && native.rstCode === constants.NGHTTP2_NO_ERROR;
    this.#backlog = null;
    this.response!.complete(!whole);
    this.#requestBody?.cutOff();
    if (this.#waiters) this.#wake();
    this.onClosed?.();
    if (!whole && !this.#abortedHere) this.#connection.onResetByClient();
  }
}
