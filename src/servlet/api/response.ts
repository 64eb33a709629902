import type { Writable } from 'node:stream';
import type { Cookie } from './cookie.js';

/** The answer to a request. Once it is committed, changes to its status and headers are ignored. */
export interface HttpServletResponse {
  getStatus(): number;
  setStatus(status: number): void;
  /** Drops what was written. The error page follows when the servlet has returned. */
  sendError(status: number, message?: string | null): void;
  /** A relative location starts from the request's path. The status is 302 unless given. */
  sendRedirect(location: string, status?: number, clearBuffer?: boolean): void;
  sendRedirect(location: string, clearBuffer: boolean): void;

  containsHeader(name: string): boolean;
  getHeader(name: string): string | null;
  getHeaders(name: string): string[];
  getHeaderNames(): string[];
  /** Null removes the header. */
  setHeader(name: string, value: string | null): void;
  addHeader(name: string, value: string | null): void;
  setIntHeader(name: string, value: number): void;
  addIntHeader(name: string, value: number): void;
  setDateHeader(name: string, date: number | Date): void;
  addDateHeader(name: string, date: number | Date): void;
  addCookie(cookie: Cookie): void;
  getTrailerFields(): TrailerSupplier | null;
  setTrailerFields(supplier: TrailerSupplier): void;

  getContentType(): string | null;
  setContentType(type: string | null): void;
  getCharacterEncoding(): string;
  setCharacterEncoding(charset: string | null): void;
  getLocale(): Intl.Locale;
  setLocale(locale: Intl.Locale | string | null): void;
  setContentLength(length: number): void;
  setContentLengthLong(length: number): void;

  getWriter(): PrintWriter;
  getOutputStream(): ServletOutputStream;
  getBufferSize(): number;
  setBufferSize(size: number): void;
  /** Commits at once. The promise is that of `ServletOutputStream.flush`. */
  flushBuffer(): Promise<void>;
  isCommitted(): boolean;
  resetBuffer(): void;
  reset(): void;

  /** Adds the session's id, if the client does not send it as a cookie. */
  encodeURL(url: string): string;
  encodeRedirectURL(url: string): string;
}

/** Every response is an HTTP response. */
export type ServletResponse = HttpServletResponse;

/** Asked for the trailers when the body ends. */
export type TrailerSupplier = () => Map<string, string> | Record<string, string> | null;

/** The body, as a Node stream. Text is encoded in the response's charset. */
export interface PrintWriter extends Writable {
  print(value: unknown): void;
  println(value?: unknown): void;
  append(value: unknown): this;
  /**
   * Commits, and sends what was written. Awaiting it is optional: it resolves when there is room for more,
   * and rejects with an `IOException` once the client has gone.
   */
  flush(): Promise<void>;
  /** Ends the response. */
  close(): void;
  /** Flushes, and tells whether the client has gone. */
  checkError(): boolean;
}

/** The body, as a Node stream of bytes. */
export interface ServletOutputStream extends PrintWriter {
  /** Whether there is room for more. */
  isReady(): boolean;
  setWriteListener(listener: WriteListener): void;
}

/** The Servlet API's way to write as there is room. `pipeline` is the simpler one. */
export interface WriteListener {
  onWritePossible(): unknown;
  onError(error: unknown): unknown;
}
