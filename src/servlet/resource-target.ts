import { codecs } from '../core/charset.js';
import { splitOutsideQuotes } from '../core/http-fields.js';
import type { Chunk } from '../core/http-stream.js';
import type { ResourceTarget } from '../handler/resource-service.js';
import type { HttpServletResponse } from './api/response.js';
import type { Exchange } from './exchange.js';

/** What a wrapper may return in place of the container's stream. */
interface Sink {
  write?(chunk: Chunk): unknown;
  print(text: string): void;
}

/** Sends a file through a servlet's response, which filters may have wrapped or written to. */
export class ServletResourceTarget implements ResourceTarget {
  readonly #exchange: Exchange;
  readonly #response: HttpServletResponse;
  /** Whether the file is all of the body, as it is, so that it can go straight to the core response. */
  readonly #direct: boolean;

  constructor(exchange: Exchange, response: HttpServletResponse) {
    const { output, servletResponse } = exchange;
    this.#exchange = exchange;
    this.#response = response;
    this.#direct =
      response === servletResponse && output.written === 0 && output.includes === 0 && !response.isCommitted();
  }

  get status(): number {
    return this.#response.getStatus();
  }

  set status(status: number) {
    this.#response.setStatus(status);
  }

  get headers(): this {
    return this;
  }

  /** A file has its own type, whatever was set before the dispatch to it. */
  has(name: string): boolean {
    return name !== 'Content-Type' && this.#response.containsHeader(name);
  }

  set(name: string, value: string | number): void {
    // A filter that changes the body would be held to the file's length.
    const certain = this.#direct || (this.#exchange.request.method === 'HEAD' && this.#exchange.output.written === 0);
    if (name !== 'Content-Length' || certain) this.#response.setHeader(name, String(value));
  }

  ensure(name: string, token: string): void {
    const tokens = splitOutsideQuotes(this.#response.getHeaders(name).join(), ',');
    if (!tokens.some((each) => each.toLowerCase() === token.toLowerCase()))
      this.set(name, [...tokens, token].join(', '));
  }

  sendError(status: number): void {
    this.#response.sendError(status);
  }

  end(chunk: Chunk | null = null): void {
    if (this.#direct) this.#exchange.response.end(chunk);
    else if (chunk !== null) this.#open()(chunk);
  }

  async send(source: AsyncIterable<Chunk>): Promise<void> {
    const { response, output } = this.#exchange;
    if (this.#direct) return response.send(source);
    const write = this.#open();
    for await (const chunk of source) {
      write(chunk);
      await output.drained();
      if (response.aborted) return;
    }
  }

  /** The stream, or the writer if a page that includes the file has taken that. */
  #open(): (chunk: Chunk) => void {
    const response = this.#response;
    try {
      const stream = response.getOutputStream();
      return (chunk) => void stream.write(chunk);
    } catch {
      const writer: Sink = response.getWriter();
      const decoder = codecs().getDecoder(response.getCharacterEncoding() as 'utf8');
      return (chunk) => {
        const text = typeof chunk === 'string' ? chunk : decoder.write(Buffer.from(chunk));
        if (writer.write) writer.write(text);
        else writer.print(text);
      };
    }
  }
}
