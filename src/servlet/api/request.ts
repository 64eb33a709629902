import type { Readable } from 'node:stream';
import type { AsyncContext, RequestDispatcher } from './dispatch.js';
import type { DispatcherType, MappingMatch } from './constants.js';
import type { ServletContext } from './context.js';
import type { Cookie } from './cookie.js';
import type { HttpServletResponse } from './response.js';
import type { HttpSession } from './session.js';

/** What a client asked for. */
export interface HttpServletRequest {
  getMethod(): string;
  getProtocol(): string;
  getScheme(): string;
  isSecure(): boolean;
  getServerName(): string;
  getServerPort(): number;
  getRemoteAddr(): string;
  /** The address: no name is looked up. */
  getRemoteHost(): string;
  getRemotePort(): number;
  getLocalAddr(): string;
  getLocalName(): string;
  getLocalPort(): number;
  getRequestId(): string;
  getProtocolRequestId(): string;
  getServletConnection(): ServletConnection;
  getServletContext(): ServletContext;

  /** The path as it was sent. */
  getRequestURI(): string;
  /** Without the query. */
  getRequestURL(): string;
  getQueryString(): string | null;
  getContextPath(): string;
  getServletPath(): string;
  getPathInfo(): string | null;
  getPathTranslated(): string | null;
  getHttpServletMapping(): HttpServletMapping;
  getDispatcherType(): DispatcherType;
  /** A relative path starts from the directory of this request. */
  getRequestDispatcher(path: string): RequestDispatcher | null;

  getHeader(name: string): string | null;
  getHeaders(name: string): string[];
  getHeaderNames(): string[];
  /** -1 if it is absent. */
  getIntHeader(name: string): number;
  /** Milliseconds since the epoch, or -1 if it is absent. */
  getDateHeader(name: string): number;
  /** Null if there are none. */
  getCookies(): Cookie[] | null;
  getLocale(): Intl.Locale;
  getLocales(): Intl.Locale[];
  getTrailerFields(): Map<string, string>;
  isTrailerFieldsReady(): boolean;

  getParameter(name: string): string | null;
  getParameterValues(name: string): string[] | null;
  getParameterNames(): string[];
  getParameterMap(): Map<string, string[]>;

  getContentType(): string | null;
  getContentLength(): number;
  getContentLengthLong(): number;
  getCharacterEncoding(): string | null;
  /** Call it before the first parameter is asked for, and before `getReader`. */
  setCharacterEncoding(charset: string): void;
  getInputStream(): ServletInputStream;
  getReader(): BufferedReader;
  getParts(): Promise<Part[]>;
  getPart(name: string): Promise<Part | null>;

  getAttribute<T = unknown>(name: string): T | null;
  getAttributeNames(): string[];
  setAttribute(name: string, value: unknown): void;
  removeAttribute(name: string): void;

  getSession(create?: true): HttpSession;
  getSession(create: boolean): HttpSession | null;
  changeSessionId(): string;
  getRequestedSessionId(): string | null;
  isRequestedSessionIdValid(): boolean;
  isRequestedSessionIdFromCookie(): boolean;
  isRequestedSessionIdFromURL(): boolean;

  getAuthType(): string | null;
  getRemoteUser(): string | null;
  getUserPrincipal(): Principal | null;
  isUserInRole(role: string): boolean;
  /** Resolves with false when it has answered with a challenge. */
  authenticate(response: HttpServletResponse): Promise<boolean>;
  /** Rejects with a `ServletException` if the realm refuses. */
  login(username: string, password: string): Promise<void>;
  /** Acts at once. The promise is for the realm, which is told afterwards. */
  logout(): Promise<void>;

  /** Keeps the response open after the servlet has returned. */
  startAsync(request?: HttpServletRequest, response?: HttpServletResponse): AsyncContext;
  isAsyncStarted(): boolean;
  isAsyncSupported(): boolean;
  getAsyncContext(): AsyncContext;

  /** Always null: browsers have dropped server push. */
  newPushBuilder(): null;
  /** Always throws. WebSocket has an API of its own. */
  upgrade(handler: unknown): never;
}

/** Every request is an HTTP request. */
export type ServletRequest = HttpServletRequest;

/** Who is calling. */
export interface Principal {
  getName(): string;
}

/** How the servlet was chosen. */
export interface HttpServletMapping {
  getMappingMatch(): MappingMatch;
  getMatchValue(): string;
  getPattern(): string;
  getServletName(): string;
}

/** The connection that carried a request. */
export interface ServletConnection {
  getConnectionId(): string;
  getProtocol(): string;
  getProtocolConnectionId(): string;
  isSecure(): boolean;
}

/** The body's bytes. */
export interface ServletInputStream extends Readable {
  isFinished(): boolean;
  /** Whether `read` has something to return now. */
  isReady(): boolean;
  setReadListener(listener: ReadListener): void;
}

/** The Servlet API's way to read as data arrives. `for await` is the simpler one. */
export interface ReadListener {
  onDataAvailable(): unknown;
  onAllDataRead(): unknown;
  onError(error: unknown): unknown;
}

/** The body as text. */
export interface BufferedReader extends Readable {
  /** The next line without its ending, or null at the end. */
  readLine(): Promise<string | null>;
  lines(): AsyncIterable<string>;
}

/** A field or a file of a multipart form. It is gone when the request ends, unless it was written. */
export interface Part {
  getName(): string;
  /** As the client sent it: never use it as a path. Null for a field. */
  getSubmittedFileName(): string | null;
  getContentType(): string | null;
  getSize(): number;
  getHeader(name: string): string | null;
  getHeaders(name: string): string[];
  getHeaderNames(): string[];
  getInputStream(): Readable;
  /** Keeps the part as a file. A relative name starts from the multipart location. */
  write(fileName: string): Promise<void>;
  delete(): Promise<void>;
}
