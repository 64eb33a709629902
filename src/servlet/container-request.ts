import { HttpError } from '../core/errors.js';
import type { Parameters } from '../core/form.js';
import type { Request } from '../core/request.js';
import { encodePath } from '../core/uri.js';
import { callerOf, hasSettledCaller } from '../security/caller.js';
import type { DispatcherType } from './api/constants.js';
import type { ServletContext } from './api/context.js';
import type { AsyncContext, RequestDispatcher } from './api/dispatch.js';
import { BadMessageException, IllegalStateException, ServletException } from './api/exceptions.js';
import type { BufferedReader, HttpServletMapping, HttpServletRequest, Part, Principal } from './api/request.js';
import type { ServletInputStream } from './api/request.js';
import type { HttpServletResponse } from './api/response.js';
import type { HttpSession } from './api/session.js';
import { AsyncCycle } from './async-cycle.js';
import { readAttribute, twinOf, writeAttribute } from './attribute-names.js';
import type { Target } from './dispatch.js';
import type { Exchange } from './exchange.js';
import { RequestMessage } from './request-message.js';
import { httpSessionOf, sessionsOf, translated } from './session-view.js';
import { DONE } from './steps.js';

/** The Servlet API's view of the core request. Each of its methods is also one of `HttpServletRequestWrapper`. */
export class ContainerRequest extends RequestMessage implements HttpServletRequest {
  readonly #exchange: Exchange;
  readonly #core: Request;

  constructor(exchange: Exchange) {
    super(exchange.request);
    this.#exchange = exchange;
    this.#core = exchange.request;
  }

  static exchangeOf(request: ContainerRequest): Exchange {
    return request.#exchange;
  }

  getServletContext(): ServletContext {
    return this.#exchange.context.servletContext;
  }

  getRequestURI(): string {
    return this.#exchange.dispatch.shown.uri.path;
  }

  getRequestURL(): string {
    return this.#core.origin + this.getRequestURI();
  }

  getQueryString(): string | null {
    return this.#exchange.dispatch.queryString;
  }

  getContextPath(): string {
    return encodePath(this.#exchange.context.pathPrefix);
  }

  getServletPath(): string {
    return this.#decodable().servletPath;
  }

  getPathInfo(): string | null {
    return this.#decodable().pathInfo;
  }

  getPathTranslated(): string | null {
    const pathInfo = this.getPathInfo();
    return pathInfo === null ? null : this.getServletContext().getRealPath(pathInfo);
  }

  getHttpServletMapping(): HttpServletMapping {
    return this.#exchange.dispatch.shown.mapping;
  }

  getDispatcherType(): DispatcherType {
    return this.#exchange.dispatch.type;
  }

  getRequestDispatcher(path: string): RequestDispatcher | null {
    if (typeof path !== 'string') return null;
    const here = this.#exchange.dispatch.shown.path;
    const directory = encodePath(here.slice(0, here.lastIndexOf('/') + 1)) || '/';
    return this.getServletContext().getRequestDispatcher(path.startsWith('/') ? path : directory + path);
  }

  getParameter(name: string): string | null {
    return this.#parameters().get(name)?.[0] ?? null;
  }

  getParameterValues(name: string): string[] | null {
    return this.#parameters().get(name)?.slice() ?? null;
  }

  getParameterNames(): string[] {
    return [...this.#parameters().keys()];
  }

  getParameterMap(): Map<string, string[]> {
    return new Map([...this.#parameters()].map(([name, values]) => [name, values.slice()]));
  }

  getCharacterEncoding(): string | null {
    return this.#exchange.input.charset;
  }

  setCharacterEncoding(charset: string): void {
    this.#exchange.input.charset = String(charset);
  }

  getInputStream(): ServletInputStream {
    return this.#exchange.input.stream();
  }

  getReader(): BufferedReader {
    return this.#exchange.input.reader();
  }

  getParts(): Promise<Part[]> {
    return this.#exchange.input.parts();
  }

  async getPart(name: string): Promise<Part | null> {
    return (await this.getParts()).find((part) => part.getName() === name) ?? null;
  }

  getAttribute<T>(name: string): T | null {
    return (readAttribute(this.#exchange.dispatch.attributes, name) ??
      readAttribute(this.#core.attributes, name)) as T | null;
  }

  getAttributeNames(): string[] {
    const ofDispatch = [...(this.#exchange.dispatch.attributes?.keys() ?? [])].flatMap((name) => [
      name,
      twinOf(name) ?? name,
    ]);
    return [...new Set([...this.#core.attributes.keys(), ...ofDispatch])];
  }

  setAttribute(name: string, value: unknown): void {
    const { dispatch, context } = this.#exchange;
    const attributes = readAttribute(dispatch.attributes, name) === null ? this.#core.attributes : dispatch.attributes!;
    const oldValue = writeAttribute(attributes, name, value);
    if (context.listeners.attributes.request.length === 0) return;
    for (const call of context.listeners.attributeCalls(
      'request',
      this.#exchange.event(),
      name,
      oldValue,
      value ?? null,
    )) {
      void context.shielded('An attribute listener', call);
    }
  }

  removeAttribute(name: string): void {
    this.setAttribute(name, null);
  }

  getSession(create?: true): HttpSession;
  getSession(create: boolean): HttpSession | null;
  getSession(create = true): HttpSession | null {
    const { context, request, response } = this.#exchange;
    const handler = create ? sessionsOf(context) : context.sessionHandler;
    const session = handler && translated(() => handler.getSession(request, response, create));
    return session && httpSessionOf(session, context);
  }

  changeSessionId(): string {
    const { context, request, response } = this.#exchange;
    return translated(() => sessionsOf(context).changeSessionId(request, response));
  }

  getRequestedSessionId(): string | null {
    return this.#exchange.context.sessionHandler?.requestedSession(this.#core).id ?? null;
  }

  isRequestedSessionIdValid(): boolean {
    return this.#exchange.context.sessionHandler?.requestedSession(this.#core).valid ?? false;
  }

  isRequestedSessionIdFromCookie(): boolean {
    return this.#exchange.context.sessionHandler?.requestedSession(this.#core).fromCookie ?? false;
  }

  isRequestedSessionIdFromURL(): boolean {
    return this.getRequestedSessionId() !== null && !this.isRequestedSessionIdFromCookie();
  }

  getAuthType(): string | null {
    return (callerOf(this.#core) as { authType?: string } | null)?.authType ?? null;
  }

  getRemoteUser(): string | null {
    return callerOf(this.#core)?.name ?? null;
  }

  getUserPrincipal(): Principal | null {
    const user = callerOf(this.#core);
    return !user || 'getName' in user ? (user as Principal | null) : { getName: () => user.name };
  }

  isUserInRole(role: string): boolean {
    const { context, dispatch } = this.#exchange;
    const linked = dispatch.holder.roleLinks.get(role) ?? role;
    return context.securityHandler?.isUserInRole(this.#core, linked) ?? this.#core.user?.isInRole(linked) ?? false;
  }

  async authenticate(_response: HttpServletResponse): Promise<boolean> {
    const { context, response, servletResponse } = this.#exchange;
    if (callerOf(this.#core)) return true;
    servletResponse.resetBuffer();
    if (!context.securityHandler) servletResponse.sendError(401);
    else if (await context.securityHandler.authenticate(this.#core, response)) return true;
    this.#exchange.output.closed = true;
    return false;
  }

  async login(username: string, password: string): Promise<void> {
    if (hasSettledCaller(this.#core)) throw new ServletException('The caller has logged in already');
    const accepted = await this.#exchange.context.securityHandler?.login(
      this.#core,
      this.#exchange.response,
      username,
      password,
    );
    if (!accepted) throw new ServletException('The login failed');
  }

  logout(): Promise<void> {
    const { context, response } = this.#exchange;
    const told = context.shielded('Logging out', () => context.securityHandler?.logout(this.#core, response));
    this.#core.user = null;
    return told ? this.#exchange.track(told) : DONE;
  }

  startAsync(request?: HttpServletRequest, response?: HttpServletResponse): AsyncContext {
    const exchange = this.#exchange;
    if (exchange.asyncBlocker) throw new IllegalStateException(`${exchange.asyncBlocker.title} needs async-supported`);
    if (exchange.isOver) throw new IllegalStateException('The request is over');
    return (exchange.async ??= new AsyncCycle(exchange)).begin(request, response);
  }

  isAsyncStarted(): boolean {
    return this.#exchange.async?.started ?? false;
  }

  isAsyncSupported(): boolean {
    return this.#exchange.asyncBlocker === null;
  }

  getAsyncContext(): AsyncContext {
    if (!this.isAsyncStarted()) throw new IllegalStateException('startAsync has not been called');
    return this.#exchange.async!;
  }

  newPushBuilder(): null {
    return null;
  }

  upgrade(): never {
    throw new ServletException('HttpServletRequest.upgrade is not supported; for WebSocket, use berth/websocket');
  }

  #parameters(): Parameters {
    try {
      return this.#exchange.dispatch.parameters(this.#exchange.input.formParameters);
    } catch (error) {
      throw error instanceof HttpError ? new BadMessageException(error.status, error.message) : error;
    }
  }

  /** Decoding `%2F` or `%25` loses the difference between data and structure, so an application must ask for it. */
  #decodable(): Target {
    const { context, dispatch } = this.#exchange;
    const { uri } = dispatch.shown;
    if (uri.violations.length === 0 || uri !== this.#core.uri || context.servletHandler.decodeAmbiguousURIs)
      return dispatch.shown;
    const ambiguous = uri.violations.filter((violation) => violation.startsWith('AMBIGUOUS_'));
    if (ambiguous.length === 0) return dispatch.shown;
    const setting = 'ServletHandler.decodeAmbiguousURIs (berth.servlet.decodeAmbiguousURIs)';
    throw new BadMessageException(
      400,
      `Ambiguous URI (${ambiguous.join(', ')}): a servlet needs ${setting} to decode it`,
    );
  }
}
