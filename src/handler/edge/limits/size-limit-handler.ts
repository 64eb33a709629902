import { type Handled, HandlerWrapper } from '../../../core/handler.js';
import type { HttpFields } from '../../../core/http-fields.js';
import type { Chunk, ResponseSink } from '../../../core/http-stream.js';
import { logger } from '../../../core/log.js';
import type { Request } from '../../../core/request.js';
import type { Response } from '../../../core/response.js';
import { type Options, type XmlSurface, int } from '../../../core/settings.js';
import { bounded, filterBody } from '../request-body-filter.js';

/** Bounds the bodies of requests (413) and of responses (500, or a broken connection once one has begun). */
export class SizeLimitHandler extends HandlerWrapper {
  static override readonly settings = {
    requestLimit: int('Bytes in a request body; -1 is no limit', { default: -1, min: -1 }),
    responseLimit: int('Bytes in a response body; -1 is no limit', { default: -1, min: -1 }),
    ...HandlerWrapper.settings,
  };
  static override readonly xml: XmlSurface = { constructors: [['requestLimit', 'responseLimit']] };

  declare requestLimit: number;
  declare responseLimit: number;

  constructor(options: Options<typeof SizeLimitHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    const { requestLimit, responseLimit } = this;
    if (requestLimit >= 0 && request.stream.hasBody) {
      const refusal = `The request body is too large: more than ${requestLimit} bytes (requestLimit)`;
      if (request.contentLength > requestLimit) {
        response.sendError(413, refusal);
        return true;
      }
      if (request.contentLength < 0) filterBody(request, (source) => bounded(source, requestLimit, refusal));
    }
    if (responseLimit >= 0) response.intercept((next) => new BoundedSink(response, next, responseLimit));
    return super.handle(request, response);
  }
}

class BoundedSink implements ResponseSink {
  readonly #response: Response;
  readonly #next: ResponseSink;
  readonly #limit: number;
  #size = 0;
  #refused = false;

  constructor(response: Response, next: ResponseSink, limit: number) {
    this.#response = response;
    this.#next = next;
    this.#limit = limit;
  }

  head(status: number, headers: HttpFields): void {
    const { request } = this.#response;
    // Berth's own error pages are small, and must get through under any limit.
    if (request.error) this.#size = -Infinity;
    const declared = request.stream.method === 'HEAD' ? 0 : Number(headers.get('Content-Length'));
    if (this.#size + declared <= this.#limit) return this.#next.head(status, headers);

    const refusal = this.#refuse();
    headers.clear();
    headers.add('Content-Type', 'text/plain');
    headers.add('Content-Length', refusal.length);
    this.#next.head((this.#response.status = 500), headers);
    this.#next.end(refusal, null);
  }

  write(chunk: Chunk): boolean {
    // False makes a writer pause, and so notice that the response is over.
    return this.#admits(chunk) && this.#next.write(chunk);
  }

  flush(): void {
    if (!this.#refused) this.#next.flush();
  }

  drained(): Promise<void> {
    return this.#refused ? new Promise((resolve) => this.#response.onComplete(() => resolve())) : this.#next.drained();
  }

  end(chunk: Chunk | null, trailers: HttpFields | null): void {
    if (this.#admits(chunk ?? '')) this.#next.end(chunk, trailers);
  }

  #admits(chunk: Chunk): boolean {
    if (!this.#refused && (this.#size += Buffer.byteLength(chunk)) > this.#limit) {
      this.#refuse();
      this.#response.abort();
    }
    return !this.#refused;
  }

  #refuse(): string {
    const refusal = `The response body is too large: more than ${this.#limit} bytes (responseLimit)`;
    logger('server').warn(`${this.#response.request.uri.path}: ${refusal}`);
    this.#refused = true;
    return refusal;
  }
}
