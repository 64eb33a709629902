import { canDecode } from '../core/charset.js';
import { formatHttpDate } from '../core/header-values.js';
import { HttpFields } from '../core/http-fields.js';
import { resolveLocation } from '../core/location.js';
import type { Response } from '../core/response.js';
import type { Cookie } from './api/cookie.js';
import { IllegalArgumentException, IllegalStateException, UnsupportedEncodingException } from './api/exceptions.js';
import type { HttpServletResponse, PrintWriter, ServletOutputStream, TrailerSupplier } from './api/response.js';
import { ContentType, normalCharset } from './content-type.js';
import type { Exchange } from './exchange.js';
import { defaultLocale, encodingFor, localeOf } from './locales.js';
import { ResponseStream } from './response-stream.js';
import { setCookieHeader } from './set-cookie.js';

/** With this before its name, an included servlet can set a header after all. */
const INCLUDE_PREFIX = 'org.eclipse.jetty.server.include.';

/** The Servlet API's view of the core response. Each of its methods is also one of `HttpServletResponseWrapper`. */
export class ContainerResponse implements HttpServletResponse {
  readonly #exchange: Exchange;
  readonly #core: Response;
  /** The headers of the handlers before the application, which `reset` keeps. */
  readonly #inherited: string[] | null;
  #type: ContentType | null = null;
  #charset: string | null = null;
  /** A locale's charset yields to one that the application chose. */
  #charsetChosen = false;
  #locale: Intl.Locale | null = null;
  #mode: 'writer' | 'stream' | null = null;
  #stream: ResponseStream | null = null;
  #trailers: TrailerSupplier | null = null;

  constructor(exchange: Exchange) {
    const { headers } = exchange.response;
    this.#exchange = exchange;
    this.#core = exchange.response;
    this.#inherited = headers.raw.length > 0 ? headers.raw.slice() : null;
  }

  /** Lets the target of a forward choose anew between the writer and the stream. */
  static releaseStream(response: ContainerResponse): void {
    response.#mode = response.#stream = null;
    if (!response.#charsetChosen && !response.#locale && !response.#type) response.#charset = null;
  }

  static usesWriter(response: ContainerResponse): boolean {
    return response.#mode === 'writer';
  }

  getStatus(): number {
    return this.#core.status;
  }

  setStatus(status: number): void {
    if (!(status >= 100 && status <= 999)) throw new IllegalArgumentException(`${status} is not an HTTP status`);
    if (this.#isMutable()) this.#core.status = Number(status);
  }

  sendError(status: number, message: string | null = null): void {
    if (this.#exchange.output.includes > 0 || status === 102 || status === 103) return;
    if (status === -1) return this.#core.abort();
    this.resetBuffer();
    this.setStatus(status);
    if (status === 204 || status === 205 || status === 304) return this.#exchange.output.end();
    this.#exchange.sendError(status, message === null ? null : String(message));
  }

  sendRedirect(location: string, statusOrClear: number | boolean = 302, clearBuffer = true): void {
    const { output, request } = this.#exchange;
    if (output.includes > 0) return;
    if (location === null || location === undefined) throw new IllegalArgumentException('A redirect needs a location');
    const status = typeof statusOrClear === 'number' ? statusOrClear : 302;
    if (status < 300 || status > 399) throw new IllegalArgumentException(`${status} is not the status of a redirect`);
    this.#requireUncommitted();
    // Jetty resolves even a bare query or fragment against the directory.
    const target = String(location).replace(/^(?=[?#]|$)/, './');
    if (clearBuffer && statusOrClear !== false) return this.#core.redirect(status, target);
    this.#core.status = status;
    this.#core.headers.set('Location', resolveLocation(request, target));
    output.end();
  }

  containsHeader(name: string): boolean {
    return this.#core.headers.has(name);
  }

  getHeader(name: string): string | null {
    return this.#core.headers.get(name);
  }

  getHeaders(name: string): string[] {
    return this.#core.headers.getAll(name);
  }

  getHeaderNames(): string[] {
    return this.#core.headers.names();
  }

  setHeader(name: string, value: string | null): void {
    this.#putHeader(name, value ?? null, true);
  }

  addHeader(name: string, value: string | null): void {
    if (value !== null && value !== undefined) this.#putHeader(name, value, false);
  }

  setIntHeader(name: string, value: number): void {
    this.setHeader(name, String(value));
  }

  addIntHeader(name: string, value: number): void {
    this.addHeader(name, String(value));
  }

  setDateHeader(name: string, date: number | Date): void {
    this.setHeader(name, formatHttpDate(Number(date)));
  }

  addDateHeader(name: string, date: number | Date): void {
    this.addHeader(name, formatHttpDate(Number(date)));
  }

  addCookie(cookie: Cookie): void {
    if (!this.#isMutable()) return;
    this.#core.headers.add('Set-Cookie', setCookieHeader(cookie, this.#exchange.context));
    // An HTTP/1.0 cache would otherwise hand the cookie to other clients.
    if (!this.containsHeader('Expires')) this.setDateHeader('Expires', 0);
  }

  getTrailerFields(): TrailerSupplier | null {
    return this.#trailers;
  }

  setTrailerFields(supplier: TrailerSupplier): void {
    this.#requireUncommitted();
    if (this.#core.request.protocol === 'HTTP/1.0') throw new IllegalStateException('HTTP/1.0 has no trailers');
    this.#trailers = supplier;
    this.#core.trailers = () => {
      const trailers = new HttpFields();
      void this.#exchange.context.shielded('The supplier of trailers', () => {
        const given = supplier() ?? {};
        for (const [name, value] of given instanceof Map ? given : Object.entries(given)) trailers.add(name, value);
      });
      return trailers;
    };
  }

  getContentType(): string | null {
    return this.getHeader('Content-Type');
  }

  setContentType(text: string | null): void {
    if (!this.#isMutable()) return;
    const type = (this.#type = text === null || text === undefined ? null : ContentType.of(String(text)));
    if (!type) {
      if (this.#mode !== 'writer' && !this.#charsetChosen) this.#charset = null;
      return this.#core.headers.remove('Content-Type');
    }
    if (this.#mode !== 'writer') {
      if (type.charset !== null) this.#chooseCharset(type.charset);
      else if (type.impliesUtf8) this.#charset = null;
    }
    const saysEnough = this.#charset === null || this.#charset === (type.charset ?? (type.impliesUtf8 && 'utf-8'));
    this.#core.headers.set('Content-Type', saysEnough ? type.text : type.with(this.#charset!));
  }

  getCharacterEncoding(): string {
    if (this.#charset !== null) return this.#charset;
    const byDefault = this.#exchange.context.defaultResponseCharacterEncoding;
    return byDefault === null || this.#type?.impliesUtf8 ? 'utf-8' : normalCharset(byDefault);
  }

  setCharacterEncoding(charset: string | null): void {
    if (!this.#isMutable() || this.#mode === 'writer') return;
    this.#chooseCharset(charset ? normalCharset(String(charset)) : null);
    this.#announceCharset();
  }

  getLocale(): Intl.Locale {
    return this.#locale ?? defaultLocale();
  }

  setLocale(locale: Intl.Locale | string | null): void {
    if (!this.#isMutable()) return;
    this.#locale = locale ? localeOf(locale) : null;
    this.setHeader('Content-Language', this.#locale?.baseName ?? null);
    if (this.#mode !== null || this.#charsetChosen) return;
    const charset = this.#locale && encodingFor(this.#locale, this.#exchange.context.localeEncodings);
    if (!charset && this.#locale) return;
    this.#charset = charset && normalCharset(charset);
    this.#announceCharset();
  }

  setContentLength(length: number): void {
    if (this.#isMutable()) this.#exchange.output.declareLength(length >= 0 ? Number(length) : Infinity);
  }

  setContentLengthLong(length: number): void {
    this.setContentLength(length);
  }

  getWriter(): PrintWriter {
    if (this.#mode === 'stream') throw new IllegalStateException('getOutputStream has been called');
    if (this.#mode === null) {
      const charset = this.getCharacterEncoding();
      if (charset !== 'utf-8' && !canDecode(charset)) throw new UnsupportedEncodingException(charset);
      const announced = this.#charset !== null || this.#type?.impliesUtf8;
      this.#charset = charset;
      this.#mode = 'writer';
      if (!announced && !this.isCommitted()) this.#announceCharset();
    }
    return this.#openStream();
  }

  getOutputStream(): ServletOutputStream {
    if (this.#mode === 'writer') throw new IllegalStateException('getWriter has been called');
    this.#mode = 'stream';
    return this.#openStream();
  }

  getBufferSize(): number {
    return this.#exchange.output.bufferSize;
  }

  setBufferSize(size: number): void {
    const { output } = this.#exchange;
    this.#requireUncommitted();
    if (output.written > 0) throw new IllegalStateException('The buffer size cannot change once the body has begun');
    output.bufferSize = Math.max(1, size);
  }

  flushBuffer(): Promise<void> {
    return this.#exchange.output.flush();
  }

  isCommitted(): boolean {
    return this.#core.committed || this.#core.ended || this.#exchange.output.closed;
  }

  resetBuffer(): void {
    if (this.#exchange.output.includes > 0) return;
    this.#requireUncommitted();
    this.#exchange.output.clear();
  }

  reset(): void {
    const { context, output, response } = this.#exchange;
    if (output.includes > 0) return;
    this.resetBuffer();
    output.declareLength(Infinity);
    response.headers.clear();
    response.headers.raw.push(...(this.#inherited ?? []));
    context.sessionHandler?.restoreCookie(response.request, response);
    response.status = 200;
    response.trailers = this.#trailers = this.#type = this.#locale = this.#mode = this.#stream = null;
    this.#chooseCharset(null);
  }

  encodeURL(url: string): string {
    const { context, request } = this.#exchange;
    return (typeof url === 'string' && context.sessionHandler?.encodeURL(request, url)) || url;
  }

  encodeRedirectURL(url: string): string {
    return this.encodeURL(url);
  }

  #isMutable(): boolean {
    return this.#exchange.output.includes === 0 && !this.isCommitted();
  }

  #requireUncommitted(): void {
    if (this.isCommitted()) throw new IllegalStateException('The response is committed');
  }

  #putHeader(name: string, value: string | null, replace: boolean): void {
    if (!name || this.isCommitted()) return;
    const { headers } = this.#core;
    if (this.#exchange.output.includes > 0) {
      if (!name.startsWith(INCLUDE_PREFIX)) return;
      name = name.slice(INCLUDE_PREFIX.length);
    }
    if (name.length === 12 && name.toLowerCase() === 'content-type') return this.setContentType(value);
    if (name.length === 14 && name.toLowerCase() === 'content-length')
      return this.setContentLength(Number(value ?? -1));
    if (replace) headers.remove(name);
    if (value !== null) headers.add(name, value);
  }

  #chooseCharset(charset: string | null): void {
    this.#charset = charset;
    this.#charsetChosen = charset !== null;
  }

  #announceCharset(): void {
    const type = this.#type;
    if (type) this.#core.headers.set('Content-Type', this.#charset === null ? type.bare : type.with(this.#charset));
  }

  #openStream(): ResponseStream {
    // An include may have closed the stream, which leaves the body open.
    if (this.#stream && (!ResponseStream.isSpent(this.#stream) || this.#exchange.output.closed)) return this.#stream;
    const charset = this.getCharacterEncoding();
    // Bytes need no codec, so an unknown charset is only the writer's concern.
    const usable = charset === 'utf-8' || canDecode(charset) ? charset : 'utf-8';
    return (this.#stream = new ResponseStream(this.#exchange, usable, this.#mode === 'writer'));
  }
}
