import type { Chunk } from '../core/http-stream.js';
import { logger } from '../core/log.js';
import type { Response } from '../core/response.js';
import { IOException, IllegalArgumentException, IllegalStateException } from './api/exceptions.js';
import { DONE, optional } from './steps.js';

const log = logger('servlet');

/** The buffer between a servlet and the core response. A body that fits it leaves in one piece, with its length. */
export class Output {
  readonly response: Response;
  bufferSize: number;
  /** Bytes that were taken, whether sent or held. */
  written = 0;
  /** Whether writes are dropped, as they are after `sendError`. */
  closed = false;
  /** How many includes are running. They cannot end the body. */
  includes = 0;
  /** Whether the client has more to catch up on than it should. */
  congested = false;

  #declaredLength = Infinity;
  #held = 0;
  /** What is held is `#chunks` and then `#text`, so that a body of text alone needs no array and no bytes. */
  #chunks: Uint8Array[] | null = null;
  #text = '';
  #drained: Promise<void> | null = null;

  constructor(response: Response) {
    this.response = response;
    this.bufferSize = response.request.configuration.outputBufferSize;
  }

  /** Text is taken as UTF-8. False asks the caller to wait for `drained`. */
  write(chunk: Chunk): boolean {
    if (this.closed || this.response.ended) return true;
    const length = typeof chunk === 'string' ? Buffer.byteLength(chunk) : chunk.length;
    if (this.written + length > this.#declaredLength) {
      const { uri } = this.response.request;
      log.warn(`${uri.path}: what was written beyond the Content-Length of ${this.#declaredLength} is dropped`);
      return this.write(Buffer.from(chunk).subarray(0, this.#declaredLength - this.written));
    }
    const wasEmpty = this.#held === 0;
    this.written += length;
    this.#held += length;
    if (typeof chunk === 'string') this.#text += chunk;
    // The caller may refill a small buffer as soon as this returns. A large one makes it wait.
    else this.#holdBytes(length < this.response.request.configuration.outputBufferSize ? Buffer.from(chunk) : chunk);

    if (this.written >= this.#declaredLength) this.end();
    else if (this.#held >= this.bufferSize) this.#send();
    // Once the head has gone, holding back gains nothing but fewer chunks.
    else if (wasEmpty && this.response.committed) setImmediate(() => this.#held > 0 && this.#send());
    return !this.congested;
  }

  /** Resolves when there is room for more, or the client has gone. */
  drained(): Promise<void> {
    return this.#drained ?? DONE;
  }

  flush(): Promise<void> {
    if (this.response.aborted) return optional(Promise.reject(clientGone()));
    if (this.closed || this.response.ended) return DONE;
    if (this.#held > 0) this.#send();
    this.response.flush();
    return this.#drained ? optional(this.#drained.then(() => this.flush())) : DONE;
  }

  /** The application's way to end the body. */
  close(): void {
    if (this.includes === 0 && !this.closed) this.end();
  }

  end(): void {
    this.closed = true;
    this.response.end(this.#take());
  }

  /** The body ends by itself once it has this many bytes. */
  declareLength(length: number): void {
    if (this.written > length) {
      throw new IllegalArgumentException(`Content-Length cannot be ${length}: ${this.written} bytes are written`);
    }
    this.#declaredLength = length;
    if (length === Infinity) return this.response.headers.remove('Content-Length');
    this.response.headers.set('Content-Length', length);
    if (length > 0 && this.written === length) this.close();
  }

  /** Drops what is held. */
  clear(): void {
    if (this.response.committed || this.response.ended) throw new IllegalStateException('The response is committed');
    this.#take();
    this.written = 0;
  }

  #holdBytes(bytes: Uint8Array): void {
    this.#chunks ??= [];
    if (this.#text !== '') this.#chunks.push(Buffer.from(this.#text));
    this.#chunks.push(bytes);
    this.#text = '';
  }

  #take(): Chunk | null {
    const [chunks, text] = [this.#chunks, this.#text];
    this.#chunks = null;
    this.#text = '';
    this.#held = 0;
    if (!chunks) return text === '' ? null : text;
    if (text !== '') chunks.push(Buffer.from(text));
    return chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
  }

  #send(): void {
    if (this.response.write(this.#take()!) || this.congested) return;
    this.congested = true;
    this.#drained = this.response.drained().then(() => {
      this.congested = false;
      this.#drained = null;
    });
  }
}

/** What a writer or a listener is told when the response can no longer be sent. */
export function clientGone(): IOException {
  return new IOException('The connection was closed before the response was complete');
}
