import type { Response } from '../core/response.js';
import { IllegalArgumentException } from '../servlet/api/exceptions.js';
import type { HttpServletResponse } from '../servlet/api/response.js';

/** The answer to a handshake. A creator uses it to choose a subprotocol, to add headers, or to refuse. */
export class UpgradeResponse {
  readonly #response: Response;
  readonly #servletResponse: HttpServletResponse | null;
  #subProtocol: string | null = null;
  #extensions: string[];
  #refused = false;

  /** @internal */
  constructor(response: Response, servletResponse: HttpServletResponse | null, extensions: string[]) {
    this.#response = response;
    this.#servletResponse = servletResponse;
    this.#extensions = extensions;
  }

  getAcceptedSubProtocol(): string | null {
    return this.#subProtocol;
  }

  /** It must be one that the client offered. */
  setAcceptedSubProtocol(name: string | null): void {
    if (name && !this.#response.request.headers.getList('Sec-WebSocket-Protocol').includes(name)) {
      throw new IllegalArgumentException(`The client did not offer the subprotocol "${name}"`);
    }
    this.#subProtocol = name || null;
  }

  /** The client's offers that will be accepted. Only `permessage-deflate` can be. */
  getExtensions(): string[] {
    return this.#extensions;
  }

  /** An empty list turns compression off for this connection. */
  setExtensions(extensions: readonly string[]): void {
    this.#extensions = extensions.filter(isDeflate);
  }

  getHeader(name: string): string | null {
    return this.#response.headers.get(name);
  }

  getHeaders(name: string): string[] {
    return this.#response.headers.getAll(name);
  }

  getHeaderNames(): string[] {
    return this.#response.headers.names();
  }

  setHeader(name: string, value: string | readonly string[]): void {
    this.#response.headers.remove(name);
    for (const each of [value].flat()) this.addHeader(name, each);
  }

  addHeader(name: string, value: string): void {
    if (name.toLowerCase() === 'sec-websocket-protocol') this.setAcceptedSubProtocol(value);
    else this.#response.headers.add(name, value);
  }

  getStatusCode(): number {
    return this.#response.status;
  }

  /** The status of the refusal, for a creator that returns null. */
  setStatusCode(status: number): void {
    this.#response.status = status;
  }

  sendError(status: number, message: string | null = null): void {
    this.#refused = true;
    if (this.#servletResponse) void this.#servletResponse.sendError(status, message ?? undefined);
    else this.#response.sendError(status, message);
  }

  sendForbidden(message: string | null = null): void {
    this.sendError(403, message);
  }

  isCommitted(): boolean {
    return this.#refused || this.#response.committed || (this.#servletResponse?.isCommitted() ?? false);
  }
}

export function isDeflate(extension: string): boolean {
  return /^permessage-deflate\s*(;|$)/.test(extension);
}
