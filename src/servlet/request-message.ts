import { bracketed } from '../core/authority.js';
import { parseHttpDate } from '../core/header-values.js';
import type { Request } from '../core/request.js';
import { Cookie } from './api/cookie.js';
import { IllegalArgumentException, IllegalStateException, NumberFormatException } from './api/exceptions.js';
import type { ServletConnection } from './api/request.js';
import { acceptedLocales } from './locales.js';

const ids = new WeakMap<object, string>();
let lastId = 0;

/** The half of a servlet request that no application or dispatch changes: the connection, the headers and the trailers. */
export class RequestMessage {
  readonly #core: Request;
  #cookies: Cookie[] | null = null;

  constructor(core: Request) {
    this.#core = core;
  }

  getMethod(): string {
    return this.#core.method;
  }

  getProtocol(): string {
    return this.#core.protocol;
  }

  getScheme(): string {
    return this.#core.scheme;
  }

  isSecure(): boolean {
    return this.#core.secure;
  }

  getServerName(): string {
    return this.#core.serverName;
  }

  getServerPort(): number {
    return this.#core.serverPort;
  }

  getRemoteAddr(): string {
    return bracketed(this.#core.remoteAddress);
  }

  getRemoteHost(): string {
    return bracketed(this.#core.remoteAddress);
  }

  getRemotePort(): number {
    return this.#core.remotePort;
  }

  getLocalAddr(): string {
    return bracketed(this.#core.connection.localAddress);
  }

  getLocalName(): string {
    return bracketed(this.#core.connection.localAddress);
  }

  getLocalPort(): number {
    return this.#core.connection.localPort;
  }

  getRequestId(): string {
    return idOf(this.#core);
  }

  getProtocolRequestId(): string {
    return this.#core.protocol === 'HTTP/2.0' ? this.getRequestId() : '';
  }

  getServletConnection(): ServletConnection {
    const { connection, protocol, secure } = this.#core;
    const http2 = connection.tls ? 'h2' : 'h2c';
    return {
      getConnectionId: () => idOf(connection),
      getProtocol: () => (protocol === 'HTTP/2.0' ? http2 : protocol.toLowerCase()),
      getProtocolConnectionId: () => '',
      isSecure: () => secure,
    };
  }

  getContentType(): string | null {
    return this.getHeader('Content-Type');
  }

  getContentLength(): number {
    return this.#core.contentLength;
  }

  getContentLengthLong(): number {
    return this.#core.contentLength;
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

  getIntHeader(name: string): number {
    const text = this.getHeader(name) ?? '-1';
    if (!/^[-+]?\d+$/.test(text)) throw new NumberFormatException(`The header ${name} is not a whole number`);
    return Number(text);
  }

  getDateHeader(name: string): number {
    const text = this.getHeader(name);
    const date = text === null ? -1 : parseHttpDate(text);
    if (date === null) throw new IllegalArgumentException(`The header ${name} is not a date`);
    return date;
  }

  getCookies(): Cookie[] | null {
    this.#cookies ??= this.#core.cookies.map(({ name, value }) => new Cookie(name, value));
    return this.#cookies.length > 0 ? this.#cookies : null;
  }

  getLocale(): Intl.Locale {
    return this.getLocales()[0]!;
  }

  getLocales(): Intl.Locale[] {
    return acceptedLocales(this.#core.headers.getList('Accept-Language'));
  }

  getTrailerFields(): Map<string, string> {
    if (!this.isTrailerFieldsReady()) throw new IllegalStateException('Trailers follow the body; read that first');
    const trailers = this.#core.stream.trailers();
    return new Map(trailers?.names().map((name) => [name.toLowerCase(), trailers.getAll(name).join(',')]));
  }

  isTrailerFieldsReady(): boolean {
    const { stream, headers, protocol } = this.#core;
    const mayHaveAny = protocol === 'HTTP/2.0' ? stream.hasBody : headers.has('Transfer-Encoding');
    return !mayHaveAny || stream.trailers() !== null;
  }
}

function idOf(subject: object): string {
  if (!ids.has(subject)) ids.set(subject, String(++lastId));
  return ids.get(subject)!;
}
