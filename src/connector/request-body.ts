import { Readable } from 'node:stream';
import { HttpError } from '../core/errors.js';

/**
 * A request body as handlers read it. It stands between them and the protocol's own stream, so that a handler that
 * stops reading, or destroys it, cannot take the connection down before the response has gone out.
 */
export class RequestBody extends Readable {
  bytesRead = 0;
  /** Whether a reader is waiting for the client, so that silence is the client's fault. */
  waiting = false;

  readonly #source: Readable;
  readonly #minBytesPerSecond: number;
  #onFirstRead: (() => void) | null;
  #startMs = 0;

  constructor(source: Readable, minBytesPerSecond: number, onFirstRead: () => void) {
    super();
    this.#source = source;
    this.#minBytesPerSecond = minBytesPerSecond;
    this.#onFirstRead = onFirstRead;
    // A failure reaches whoever is reading. With no reader it must not be an uncaught exception.
    this.on('error', () => {});
  }

  override _read(): void {
    this.waiting = true;
    if (this.#onFirstRead) {
      this.#onFirstRead();
      this.#onFirstRead = null;
      this.#startMs = Date.now();
      this.#source.on('data', this.#onData).once('end', this.#onEnd);
    }
    this.#source.resume();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.waiting = false;
    this.#source.off('data', this.#onData).off('end', this.#onEnd);
    done(error);
  }

  /** The exchange is over, or the client is at fault: a reader that is still waiting fails. */
  cutOff(error = new HttpError(400, 'The request body was cut short')): void {
    if (!this.readableEnded) this.destroy(error);
  }

  readonly #onData = (chunk: Buffer): void => {
    this.bytesRead += chunk.length;
    this.waiting = false;
    if (
      this.#minBytesPerSecond > 0 &&
      this.bytesRead < ((Date.now() - this.#startMs) / 1000 - 1) * this.#minBytesPerSecond
    ) {
      this.destroy(
        new HttpError(408, `The body came slower than ${this.#minBytesPerSecond} bytes a second (minRequestDataRate)`),
      );
    } else if (!this.push(chunk)) this.#source.pause();
  };

  readonly #onEnd = (): void => {
    this.waiting = false;
    this.push(null);
  };
}
