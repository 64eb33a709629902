import { type Readable, Writable, finished } from 'node:stream';
import { codecs } from '../core/charset.js';
import type { Chunk } from '../core/http-stream.js';
import { IOException, IllegalStateException } from './api/exceptions.js';
import type { ServletOutputStream, WriteListener } from './api/response.js';
import type { Exchange } from './exchange.js';
import { clientGone } from './output.js';
import { attempt, optional } from './steps.js';

type Callback = (error?: Error | null) => void;
type Encoder = { write(text: string): Buffer };

/** `Writable` without its constructor, which costs more than the rest of a small response. */
const LazyWritable = function () {} as unknown as new () => Writable;
LazyWritable.prototype = Writable.prototype;

/**
 * The writer or the output stream of a response. Writes go straight to the `Output`, which does the buffering,
 * so Node's stream state is only made when something looks for it or listens for an event.
 */
export class ResponseStream extends LazyWritable implements ServletOutputStream {
  readonly #exchange: Exchange;
  readonly #isWriter: boolean;
  /** Null for UTF-8. It has state, so that a byte-order mark is written once. */
  readonly #encoder: Encoder | null;
  #state: object | null = null;
  #ended = false;
  #awaitsDrain = false;

  constructor(exchange: Exchange, charset: string, isWriter: boolean) {
    super();
    this.#isWriter = isWriter;
    this.#exchange = exchange;
    this.#encoder = charset === 'utf-8' ? null : encoderFor(charset);
  }

  /** Whether `stream` was ended or destroyed, so that an event of its would never come again. */
  static isSpent(stream: ResponseStream): boolean {
    return stream.#ended || (stream.#state !== null && stream.destroyed);
  }

  print(value: unknown): void {
    if (this.#ended && !this.#isWriter && this.#exchange.output.closed) throw new IOException('The stream is closed');
    this.#put(typeof value === 'string' ? value : String(value));
  }

  println(value: unknown = ''): void {
    this.print(String(value) + (this.#isWriter ? '\n' : '\r\n'));
  }

  append(value: unknown): this {
    this.print(value);
    return this;
  }

  flush(): Promise<void> {
    return this.#exchange.output.flush();
  }

  close(): void {
    this.end();
  }

  checkError(): boolean {
    void this.flush();
    return this.#exchange.response.aborted;
  }

  isReady(): boolean {
    return !this.#exchange.output.congested && !this.#exchange.response.ended;
  }

  setWriteListener(listener: WriteListener): void {
    const exchange = this.#exchange;
    if (!exchange.async?.started) throw new IllegalStateException('A WriteListener needs startAsync first');
    const failed = (error: unknown): void => void exchange.context.shielded('onError', () => listener.onError(error));
    const possible = (): void => void attempt(() => listener.onWritePossible(), failed);
    this.on('drain', possible).once('error', failed);
    setImmediate(possible);
  }

  /** It also has Java's forms: one byte or character as a number, and a chunk with an offset and a length. */
  override write(
    chunk: Chunk | number,
    encoding?: BufferEncoding | Callback | number,
    callback?: Callback | number,
  ): boolean {
    if (typeof chunk === 'number') return this.write(this.#isWriter ? String.fromCharCode(chunk) : Buffer.of(chunk));
    if (typeof encoding === 'number' || typeof callback === 'number') {
      return this.write(chunk.slice(Number(encoding), Number(encoding) + Number(callback)));
    }
    const done = typeof encoding === 'function' ? encoding : callback;
    const { output, response } = this.#exchange;
    const room = this.#put(chunkOf(chunk, encoding));
    if (response.aborted) {
      // A producer that waits for room must be woken, and one that does not must be slowed.
      if (this.listenerCount('error') === 0) this.on('error', () => {});
      setImmediate(() => this.emit('error', clientGone()));
    }
    if (done) void output.drained().then(() => done(response.aborted ? clientGone() : null));
    return room && !response.aborted;
  }

  override end(chunk?: Chunk | Callback | null, encoding?: BufferEncoding | Callback, callback?: Callback): this {
    const done = [chunk, encoding, callback].find((each) => typeof each === 'function');
    if (chunk !== undefined && chunk !== null && typeof chunk !== 'function') this.#put(chunkOf(chunk, encoding));
    if (done) this.#materialize();
    this.#ended = true;
    this.#exchange.output.close();
    return this.#state ? super.end(done) : this;
  }

  override on(event: string | symbol, listener: (...args: never[]) => void): this {
    this.#materialize();
    return super.on(event, listener as () => void);
  }

  override addListener(event: string | symbol, listener: (...args: never[]) => void): this {
    return this.on(event, listener);
  }

  /** A body that is cut short, as by a `pipeline` whose source failed, must not look whole. */
  override _destroy(error: Error | null, done: Callback): void {
    const { response } = this.#exchange;
    if (!this.#ended && response.committed && !response.ended) response.abort();
    done(error);
  }

  get _writableState(): object {
    return this.#materialize();
  }

  set _writableState(state: object) {
    this.#state = state;
  }

  static {
    Object.defineProperty(this.prototype, 'writableNeedDrain', {
      get(this: ResponseStream): boolean {
        return this.#awaitsDrain;
      },
    });
  }

  #put(chunk: Chunk): boolean {
    const { output, response } = this.#exchange;
    if (output.write(this.#encoder && typeof chunk === 'string' ? this.#encoder.write(chunk) : chunk)) return true;
    if (this.#awaitsDrain) return false;
    this.#awaitsDrain = true;
    void output.drained().then(() => {
      this.#awaitsDrain = false;
      if (!response.aborted) this.emit('drain');
    });
    return false;
  }

  #materialize(): object {
    if (this.#state) return this.#state;
    (Writable as unknown as (this: Writable) => void).call(this);
    // A client that leaves is no reason for an uncaught exception.
    this.on('error', () => {}).on('pipe', (source: Readable) => this.#waitFor(source));
    if (this.#ended) super.end();
    else this.#exchange.response.onComplete(({ aborted }) => aborted && this.destroy(clientGone()));
    return this.#state!;
  }

  /** `source.pipe(stream)` gives nothing to await, so the response waits for it by itself. */
  #waitFor(source: Readable): void {
    if (this.#exchange.async?.started) return;
    const piped = new Promise<void>((resolve, reject) => {
      finished(source, { writable: false }, (error) => (error ? reject(error) : resolve()));
      this.on('unpipe', (each) => each === source && resolve());
    });
    void optional(this.#exchange.track(piped));
  }
}

function chunkOf(chunk: Chunk, encoding: unknown): Chunk {
  if (typeof chunk === 'string')
    return typeof encoding === 'string' ? Buffer.from(chunk, encoding as BufferEncoding) : chunk;
  if (chunk instanceof Uint8Array) return chunk;
  throw new TypeError('write takes text or bytes; use print for other values');
}

function encoderFor(charset: string): Encoder {
  // Java's UTF-16 is big-endian with a byte-order mark.
  return charset === 'utf-16'
    ? codecs().getEncoder('utf-16be', { addBOM: true })
    : codecs().getEncoder(charset as 'utf8');
}
