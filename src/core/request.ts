import type { Readable } from 'node:stream';
import { bracketed, formatAuthority } from './authority.js';
import type { Connection } from './connection.js';
import { type CookiePair, parseCookies } from './cookies.js';
import { type Parameters, parseForm } from './form.js';
import type { Context, Handler } from './handler.js';
import type { HttpConfiguration } from './http-configuration.js';
import type { HttpFields } from './http-fields.js';
import type { HttpStream } from './http-stream.js';
import { peek } from './peek.js';
import { HttpURI } from './uri.js';

/** Why an error page is being made. */
export interface RequestError {
  readonly status: number;
  /** Safe to show to the client, once escaped. */
  readonly message: string | null;
  /** What was thrown. Not for the client. */
  readonly cause: unknown;
}

/** Who is calling. */
export interface User {
  readonly name: string;
  isInRole(role: string): boolean;
}

const ROOT = new HttpURI('/');

/**
 * A request, whichever protocol carried it. Customizers and handlers change it in place:
 * to serve it under another URI, assign `uri` and pass it on.
 *
 * @example request.uri = HttpURI.from(request.uri.pathQuery.replace('/old/', '/new/'));
 */
export class Request {
  readonly connection: Connection;
  readonly configuration: HttpConfiguration;
  /** @internal The protocol's side. It keeps the method and target as they were sent. */
  readonly stream: HttpStream;
  readonly headers: HttpFields;
  /** When the head arrived, in milliseconds since the epoch. */
  readonly beginTime: number = Date.now();

  method: string;
  uri: HttpURI = ROOT;
  scheme: string;
  secure: boolean;
  /** The host that the client asked for; an IPv6 address has brackets. */
  serverName: string;
  serverPort: number;
  remoteAddress: string;
  remotePort: number;

  /** The context that has taken the request. */
  context: Context | null = null;
  /** Who makes the page for `Response.sendError`; null for the server's. */
  errorHandler: Handler | null = null;
  error: RequestError | null = null;
  user: User | null = null;
  /** @internal See `RequestSlot`. */
  slots: unknown[] | null = null;

  #attributes: Map<string, unknown> | null = null;
  #cookies: readonly CookiePair[] | null = null;
  #body: Readable | null = null;

  constructor(connection: Connection, configuration: HttpConfiguration, stream: HttpStream) {
    this.connection = connection;
    this.configuration = configuration;
    this.stream = stream;
    this.headers = stream.headers;
    this.method = stream.method;
    this.secure = connection.tls !== null;
    this.scheme = this.secure ? 'https' : 'http';
    this.serverName = bracketed(connection.localAddress);
    this.serverPort = connection.localPort;
    this.remoteAddress = connection.remoteAddress;
    this.remotePort = connection.remotePort;
  }

  get protocol(): string {
    return this.stream.protocol;
  }

  /** Such as `https://example.com:8443`. */
  get origin(): string {
    return `${this.scheme}://${formatAuthority(this.scheme, this.serverName, this.serverPort)}`;
  }

  /** Empty for the root context, and outside any. */
  get contextPath(): string {
    return this.context?.pathPrefix ?? '';
  }

  /** The canonical path below the context. */
  get pathInContext(): string {
    return this.uri.canonicalPath.slice(this.contextPath.length);
  }

  get attributes(): Map<string, unknown> {
    return (this.#attributes ??= new Map<string, unknown>());
  }

  /** Reads an attribute without making the map. */
  getAttribute(name: string): unknown {
    return this.#attributes?.get(name) ?? null;
  }

  get cookies(): readonly CookiePair[] {
    return (this.#cookies ??= parseCookies(this.headers.getAll('Cookie')));
  }

  /** The body's bytes. A handler that decodes or bounds them assigns a stream of its own. */
  get body(): Readable {
    return (this.#body ??= this.stream.body());
  }

  set body(body: Readable) {
    this.#body = body;
  }

  /** -1 when the client did not say. */
  get contentLength(): number {
    return Number(this.headers.get('Content-Length') ?? -1);
  }

  /** Parses the query. Throws an `HttpError` (400) if it is malformed. */
  queryParameters(): Parameters {
    return parseForm(this.uri.query ?? '');
  }

  /** The whole body, or null if it has more than `limit` bytes. Either way, `body` still yields all of it afterwards. */
  async peekBody(limit: number): Promise<Buffer | null> {
    if (this.contentLength > limit) return null;
    const { bytes, replay } = await peek(this.body, limit);
    this.#body = replay;
    return bytes;
  }
}

/** State of one kind that a layer keeps for each request, out of sight of applications. Make one per module. */
export class RequestSlot<T> {
  static #count = 0;
  readonly #index = RequestSlot.#count++;

  get(request: Request): T | null {
    return (request.slots?.[this.#index] as T | undefined) ?? null;
  }

  set(request: Request, value: T | null): void {
    (request.slots ??= [])[this.#index] = value;
  }
}
