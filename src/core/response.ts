import { isUint8Array } from 'node:util/types';
import { HttpError } from './errors.js';
import { HttpFields } from './http-fields.js';
import type { Chunk, ResponseSink, Upgrade } from './http-stream.js';
import { logFailure, logger } from './log.js';
import { resolveLocation } from './location.js';
import type { Request } from './request.js';

const log = logger('server');

/** They describe a body that an error page takes the place of. */
const BODY_HEADERS = [
  ...['Content-Type', 'Content-Length', 'Content-Encoding', 'Content-Language', 'Content-Range', 'Content-Location'],
  ...['Content-Disposition', 'Transfer-Encoding', 'ETag', 'Last-Modified', 'Cache-Control', 'Expires'],
];

/**
 * The answer to a request. The handler that takes a request must end its response, now or later.
 * Once the client has gone, writing does nothing.
 *
 * @example
 * response.headers.set('Content-Type', 'text/plain');
 * response.end('hello');
 */
export class Response {
  readonly request: Request;
  readonly headers = new HttpFields();
  status = 200;
  /** Asked for the trailers when the body ends. Set it before the commit. */
  trailers: (() => HttpFields | null) | null = null;
  /** Whether the status and headers are past changing. */
  committed = false;
  /** Whether the body is past adding to. */
  ended = false;
  /** Whether the exchange is over: all was sent, or it was `aborted`. */
  completed = false;
  /** Whether it was broken off, by either side. */
  aborted = false;
  /** Bytes of the body, before any compression. */
  bytesWritten = 0;

  #sink: ResponseSink;
  #sendsBody = true;
  #declaredLength = Infinity;
  #commitListeners: ((response: Response) => void)[] | null = null;
  #completeListeners: ((response: Response) => void)[] | null = null;
  #endTasks: (() => void | Promise<void>)[] | null = null;
  #errorsSent = 0;

  constructor(request: Request) {
    this.request = request;
    this.#sink = request.stream;
  }

  /** Commits, and sends a piece of the body. False asks the caller to wait for `drained`. */
  write(chunk: Chunk): boolean {
    if (this.ended) return true;
    const length = lengthOf(chunk);
    if (!this.committed) this.#declaredLength = Number(this.headers.get('Content-Length') ?? Infinity);
    // With its last byte the client has the whole response, so what must come before the end comes now.
    if (this.bytesWritten + length >= this.#declaredLength) {
      this.end(chunk);
      return true;
    }
    if (!this.committed && !this.#commit(null)) return true;
    if (!this.#sendsBody || length === 0) return true;
    this.bytesWritten += length;
    return this.#sink.write(chunk);
  }

  /** Commits, and pushes what was written to the client. */
  flush(): void {
    if (!this.ended && (this.committed || this.#commit(null))) this.#sink.flush();
  }

  /** Resolves when there is room for more, or the client has gone. */
  drained(): Promise<void> {
    return this.ended ? Promise.resolve() : this.#sink.drained();
  }

  /** Ends the response. If nothing was written before, it gets its `Content-Length` and goes out in one write. */
  end(chunk: Chunk | null = null): void {
    if (this.ended) return;
    this.ended = true;
    const pending = this.#endTasks && this.#runEndTasks();
    if (!pending) return this.#finish(chunk);

    const wasCommitted = this.committed;
    this.committed = true;
    const resume = (step: () => void): void => {
      if (this.completed) return;
      this.committed = wasCommitted;
      step();
    };
    pending.then(
      () => resume(() => this.#finish(chunk)),
      (error: unknown) => resume(() => this.#failToEnd(error)),
    );
  }

  /** Sends all of `source` with back-pressure, and ends. Stops reading if the client goes; rejects if `source` fails. */
  async send(source: AsyncIterable<Chunk>): Promise<void> {
    for await (const chunk of source) {
      if (!this.write(chunk)) await this.drained();
      if (this.ended || !this.#sendsBody) break;
    }
    this.end();
  }

  /** Ends with a redirect. A relative `location` starts from the request's path. */
  redirect(status: number, location: string): void {
    if (this.committed) return this.#abortUnlessEnded();
    this.#clearBodyHeaders(['Content-Length', 'Content-Type', 'Content-Encoding']);
    this.status = status;
    this.headers.set('Location', resolveLocation(this.request, location));
    this.end();
  }

  /** Ends with the error page of the context, or else of the server. The client sees `message`, but not `cause`. */
  sendError(status: number, message: string | null = null, cause: unknown = null): void {
    if (this.committed) return this.#abortUnlessEnded();
    const { request } = this;
    const contentRange = status === 416 ? this.headers.get('Content-Range') : null;
    this.#clearBodyHeaders(BODY_HEADERS);
    if (contentRange) this.headers.set('Content-Range', contentRange);
    this.status = status;
    this.trailers = null;
    request.error = { status, message, cause };

    // Each failure of an error handler falls back one step: the context's, the server's, no page at all.
    const step = (request.errorHandler ? 0 : 1) + this.#errorsSent++;
    const handler = [request.errorHandler, request.connection.connector.server.errorHandler][step];
    if (!handler) return this.end();
    const settle = (handled: boolean): void => void (handled || this.sendError(status, message, cause));
    const failed = (error: unknown): void => {
      logFailure(log, 'An error handler failed', error);
      settle(this.ended);
    };
    try {
      const handled = handler.handle(request, this);
      if (handled instanceof Promise) handled.then(settle, failed);
      else settle(handled);
    } catch (error) {
      failed(error);
    }
  }

  /** Answers for what a handler threw: an `HttpError` with its status, anything else with 500 and a log line. */
  fail(error: unknown): void {
    const { request } = this;
    if (!(error instanceof HttpError)) logFailure(log, `${request.method} ${request.uri.path} failed`, error);
    if (this.ended) return;
    if (error instanceof HttpError) this.sendError(error.status, error.message, error);
    else this.sendError(500, null, error);
  }

  /** Breaks off the response, so that the client cannot take it for whole. */
  abort(): void {
    if (this.completed) return;
    this.request.stream.abort();
    this.complete(true);
  }

  /** @internal For a request whose stream is `upgradable`: completes with status 101 and hands over the connection. */
  upgrade(): Upgrade {
    this.status = 101;
    this.#notifyCommit();
    const upgrade = this.request.stream.upgrade();
    this.complete(false);
    return upgrade;
  }

  /** `listener` runs just before the commit, and may still change status and headers. The last added runs first. */
  onCommit(listener: (response: Response) => void): void {
    (this.#commitListeners ??= []).push(listener);
  }

  /** The end of the response waits for `task`. If that fails, the client gets an error in place of a whole response. */
  beforeEnd(task: () => void | Promise<void>): void {
    (this.#endTasks ??= []).push(task);
  }

  /** `listener` runs once when the exchange is over, however it ended. The last added runs first. */
  onComplete(listener: (response: Response) => void): void {
    if (this.completed) listener(this);
    else if (this.#completeListeners) this.#completeListeners.push(listener);
    else this.#completeListeners = [listener];
  }

  /** @internal Puts a sink of the caller's before those already there. */
  intercept(wrap: (next: ResponseSink) => ResponseSink): void {
    this.#sink = wrap(this.#sink);
  }

  /** @internal For protocols: the exchange is over. */
  complete(aborted: boolean): void {
    if (this.completed) return;
    this.committed = this.ended = this.completed = true;
    this.aborted = aborted;
    for (let listener; (listener = this.#completeListeners?.pop());) {
      try {
        listener(this);
      } catch (error) {
        logFailure(log, 'A completion listener failed', error);
      }
    }
  }

  /** Runs the end tasks for as long as they finish at once, and returns a promise for the rest. */
  #runEndTasks(): Promise<void> | undefined {
    try {
      for (let task; (task = this.#endTasks?.pop());) {
        const pending = task();
        if (pending) return pending.then(() => this.#runEndTasks());
      }
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  /** The response counts as ended by now, so nobody else would answer for a listener or a sink that throws. */
  #finish(chunk: Chunk | null): void {
    try {
      this.#sendLast(chunk);
    } catch (error) {
      this.#failToEnd(error);
    }
  }

  #sendLast(chunk: Chunk | null): void {
    const length = chunk === null ? 0 : lengthOf(chunk);
    if (!this.committed && !this.#commit(length)) return;
    if (!this.#isWhole(length)) {
      log.error(`${this.request.uri.path}: the body is not as long as its Content-Length, ${this.#declaredLength}`);
      return this.abort();
    }
    if (this.#sendsBody) this.bytesWritten += length;
    this.#sink.end(this.#sendsBody ? chunk : null, this.trailers?.() ?? null);
  }

  #isWhole(more: number): boolean {
    return !this.#sendsBody || this.#declaredLength === Infinity || this.#declaredLength === this.bytesWritten + more;
  }

  #abortUnlessEnded(): void {
    if (!this.ended) this.abort();
  }

  #failToEnd(error: unknown): void {
    this.ended = this.completed;
    this.fail(error);
  }

  /** Sends the head. `wholeLength` is the length of the body if this is also the end. False if an error went out instead. */
  #commit(wholeLength: number | null): boolean {
    this.#notifyCommit();
    const { headers, status, request } = this;
    const hasContent = status >= 200 && status !== 204 && status !== 304;
    const declared = headers.get('Content-Length');
    this.#sendsBody = hasContent && request.stream.method !== 'HEAD';
    this.#declaredLength = Number(declared ?? Infinity);

    const problem = this.#problemWithHead(declared, wholeLength);
    if (problem) {
      headers.clear();
      this.#failToEnd(new Error(problem));
      return false;
    }
    if (status === 204) headers.remove('Content-Length');
    else if (declared === null && hasContent && wholeLength !== null && !this.trailers) {
      if (this.#sendsBody || wholeLength > 0) headers.raw.push('Content-Length', String(wholeLength));
    }
    this.committed = true;
    this.#sink.head(status, headers);
    return true;
  }

  #problemWithHead(declared: string | null, wholeLength: number | null): string | null {
    if (!(this.status >= 200 && this.status <= 999)) return `${this.status} is not a final HTTP status`;
    if (declared !== null && !/^\d+$/.test(declared)) return `${declared} is not a valid Content-Length`;
    if (wholeLength !== null && !this.#isWhole(wholeLength))
      return `Content-Length is ${declared}, but the body has ${wholeLength} bytes`;
    let size = 0;
    for (const text of this.headers.raw) size += text.length + 2;
    const limit = this.request.configuration.responseHeaderSize;
    // An error page must be able to go out under any limit.
    return size > limit && this.#errorsSent < 2
      ? `The response head exceeds ${limit} bytes (responseHeaderSize)`
      : null;
  }

  #notifyCommit(): void {
    for (let listener; (listener = this.#commitListeners?.pop());) listener(this);
  }

  #clearBodyHeaders(names: readonly string[]): void {
    for (const name of names) this.headers.remove(name);
  }
}

function lengthOf(chunk: Chunk): number {
  if (typeof chunk === 'string') return Buffer.byteLength(chunk);
  // Node would refuse it too, but only when it is written, which may be later and beside other responses.
  if (!isUint8Array(chunk)) throw new TypeError(`A body must be text or bytes, not ${typeof chunk}`);
  return chunk.length;
}
