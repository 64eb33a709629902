import type { X509Certificate } from 'node:crypto';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { Cookie } from '../servlet/api/cookie.js';
import type { HttpServletRequest } from '../servlet/api/request.js';
import type { HttpSession } from '../servlet/api/session.js';
import { SessionHandler } from '../session/session-handler.js';
import type { Session } from '../session/session.js';

export interface Principal {
  getName(): string;
}

export interface SocketAddress {
  readonly address: string;
  readonly port: number;
}

/** The request that opened a connection. It stays readable for as long as the connection does. */
export class UpgradeRequest {
  readonly #request: Request;
  readonly #servletRequest: HttpServletRequest | null;
  readonly #pathParameters: Map<string, string>;
  readonly #parameters: Map<string, string[]>;
  readonly #principal: Principal | null;
  readonly #findSession: () => HttpSession | Session | null;
  #session: HttpSession | Session | null = null;

  /** @internal A filter's wrapper has the last word on who is calling. */
  constructor(response: Response, servletRequest: HttpServletRequest | null, pathParameters: Map<string, string>) {
    const { request } = response;
    const { user } = request;
    this.#request = request;
    this.#servletRequest = servletRequest;
    this.#pathParameters = pathParameters;
    this.#parameters = servletRequest ? new Map(servletRequest.getParameterMap()) : request.queryParameters();
    this.#principal = servletRequest ? servletRequest.getUserPrincipal() : user && { getName: () => user.name };
    this.#findSession = () => {
      if (response.completed) return this.#session;
      return servletRequest
        ? servletRequest.getSession(false)
        : (SessionHandler.of(request)?.getSession(request, response, false) ?? null);
    };
    response.onCommit(() => {
      try {
        this.getSession();
      } catch {
        // The store is down. That is no reason to refuse a connection that has not asked for its session.
      }
    });
  }

  getHeader(name: string): string | null {
    return this.#request.headers.get(name);
  }

  /** -1 if it is absent. */
  getHeaderInt(name: string): number {
    return Number(this.getHeader(name) ?? -1);
  }

  /** The values of one header, or without a name all headers. */
  getHeaders(): Map<string, string[]>;
  getHeaders(name: string): string[];
  getHeaders(name?: string): string[] | Map<string, string[]> {
    const { headers } = this.#request;
    return name === undefined
      ? new Map(headers.names().map((each) => [each, headers.getAll(each)]))
      : headers.getAll(name);
  }

  getCookies(): Cookie[] {
    return this.#request.cookies.map(({ name, value }) => new Cookie(name, value));
  }

  getParameterMap(): Map<string, string[]> {
    return this.#parameters;
  }

  /** What the variables of a mapping such as `/rooms/{room}` stood for. */
  getPathParameters(): Map<string, string> {
    return this.#pathParameters;
  }

  getQueryString(): string | null {
    return this.#request.uri.query;
  }

  /** With the scheme `ws` or `wss`. */
  getRequestURI(): URL {
    return new URL(this.#request.origin.replace(/^http/, 'ws') + this.#request.uri.pathQuery);
  }

  getRequestPath(): string {
    return this.#request.uri.canonicalPath;
  }

  getHost(): string {
    return this.#request.serverName;
  }

  getOrigin(): string | null {
    return this.getHeader('Origin');
  }

  getMethod(): string {
    return this.#request.method;
  }

  getHttpVersion(): string {
    return this.#request.protocol;
  }

  getProtocolVersion(): string {
    return '13';
  }

  isSecure(): boolean {
    return this.#request.secure;
  }

  /** The subprotocols that the client offers, the one it likes best first. */
  getSubProtocols(): string[] {
    return this.#request.headers.getList('Sec-WebSocket-Protocol');
  }

  hasSubProtocol(name: string): boolean {
    return this.getSubProtocols().includes(name);
  }

  /** The extensions that the client offers, each with its parameters. */
  getExtensions(): string[] {
    return this.#request.headers.getList('Sec-WebSocket-Extensions');
  }

  getUserPrincipal(): Principal | null {
    return this.#principal;
  }

  isUserInRole(role: string): boolean {
    return this.#servletRequest?.isUserInRole(role) ?? this.#request.user?.isInRole(role) ?? false;
  }

  /** The HTTP session, if the handshake had one. Outside a servlet context it is the `SessionHandler`'s own kind. */
  getSession(): HttpSession | Session | null {
    return (this.#session = this.#findSession());
  }

  /** The standard API's name for `getSession`. */
  getHttpSession(): HttpSession | Session | null {
    return this.getSession();
  }

  /** Null outside a servlet context. */
  getHttpServletRequest(): HttpServletRequest | null {
    return this.#servletRequest;
  }

  /** An attribute that a filter or handler has set on the request. */
  getServletAttribute(name: string): unknown {
    return this.#servletRequest ? this.#servletRequest.getAttribute(name) : this.#request.getAttribute(name);
  }

  setServletAttribute(name: string, value: unknown): void {
    if (this.#servletRequest) this.#servletRequest.setAttribute(name, value);
    else this.#request.attributes.set(name, value);
  }

  /** The client's chain, if it showed one that the connector trusts. */
  getCertificates(): readonly X509Certificate[] {
    return this.#request.connection.tls?.peerCertificates ?? [];
  }

  getRemoteSocketAddress(): SocketAddress {
    return { address: this.#request.remoteAddress, port: this.#request.remotePort };
  }

  getLocalSocketAddress(): SocketAddress {
    const { localAddress, localPort } = this.#request.connection;
    return { address: localAddress, port: localPort };
  }
}
