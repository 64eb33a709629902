import { createReadStream, readdirSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { isWithin } from '../core/path-spec.js';
import { encodePath, normalizePath } from '../core/uri.js';
import { VERSION } from '../core/version.js';
import { type Resource, findResource } from '../handler/static/resource.js';
import type { SessionTrackingMode } from './api/constants.js';
import type { FilterRegistration, ServletContext, ServletRegistration, Source } from './api/context.js';
import type { RequestDispatcher } from './api/dispatch.js';
import { IllegalArgumentException, MalformedURLException, UnsupportedOperationException } from './api/exceptions.js';
import type { Filter, Servlet } from './api/servlet.js';
import type { SessionCookieConfig } from './api/session.js';
import { readAttribute, writeAttribute } from './attribute-names.js';
import { Dispatcher } from './dispatcher.js';
import { FilterHolder } from './filter-holder.js';
import { FilterRegistrar, ServletRegistrar } from './registrations.js';
import type { ServletContextHandler } from './servlet-context-handler.js';
import { ServletHolder } from './servlet-holder.js';
import { sessionCookieConfigOf } from './session-cookie-config.js';
import { sessionsOf } from './session-view.js';

/** The Servlet API's view of a context. */
export class ContainerContext implements ServletContext {
  readonly #context: ServletContextHandler;

  constructor(context: ServletContextHandler) {
    this.#context = context;
  }

  static handlerOf(view: ServletContext): ServletContextHandler {
    return (view as ContainerContext).#context;
  }

  getContextPath(): string {
    return encodePath(this.#context.pathPrefix);
  }

  getServletContextName(): string | null {
    return this.#context.displayName ?? this.#context.contextPath;
  }

  getVirtualServerName(): string | null {
    return this.#context.virtualHosts[0] ?? null;
  }

  getServerInfo(): string {
    return `Berth/${VERSION}`;
  }

  getMajorVersion(): number {
    return 6;
  }

  getMinorVersion(): number {
    return 0;
  }

  getEffectiveMajorVersion(): number {
    return this.#context.effectiveMajorVersion;
  }

  getEffectiveMinorVersion(): number {
    return this.#context.effectiveMinorVersion;
  }

  getContext(path: string): ServletContext | null {
    const { pathPrefix } = this.#context;
    // Below the root context, any path may belong to another.
    return (pathPrefix === '' ? path === '/' : isWithin(path, pathPrefix)) ? this : null;
  }

  getJspConfigDescriptor(): null {
    return null;
  }

  log(message: string, error?: unknown): void {
    if (error === undefined || error === null) this.#context.log.info('%s', message);
    else this.#context.log.warn({ err: error }, '%s', message);
  }

  getInitParameter(name: string): string | null {
    return this.#context.getInitParameter(name);
  }

  getInitParameterNames(): string[] {
    return [...this.#context.initParams.keys()];
  }

  setInitParameter(name: string, value: string): boolean {
    if (this.#open().initParams.has(name)) return false;
    this.#context.setInitParameter(name, value);
    return true;
  }

  getAttribute<T>(name: string): T | null {
    return readAttribute(this.#context.attributes, name) as T | null;
  }

  getAttributeNames(): string[] {
    return [...this.#context.attributes.keys()];
  }

  setAttribute(name: string, value: unknown): void {
    const context = this.#context;
    const oldValue = writeAttribute(context.attributes, name, value);
    const source = { getServletContext: () => this, getSource: () => this };
    for (const call of context.listeners.attributeCalls('context', source, name, oldValue, value ?? null)) {
      void context.shielded('An attribute listener', call);
    }
  }

  removeAttribute(name: string): void {
    this.setAttribute(name, null);
  }

  getMimeType(file: string): string | null {
    return this.#context.mimeTypes.getMimeByExtension(file);
  }

  getRealPath(path: string): string | null {
    const canonical = typeof path === 'string' ? normalizePath(path.replace(/^\/*/, '/')) : null;
    const bases = this.#context.baseResource;
    if (canonical === null || canonical.includes('\0') || bases.length === 0) return null;
    const base = bases.find((each) => findResource([each], canonical, this.#context)) ?? bases[0]!;
    return base + canonical.replace(/\/$/, '');
  }

  getResource(path: string): URL | null {
    if (!path?.startsWith('/'))
      throw new MalformedURLException(`The path of a resource starts with /, unlike "${path}"`);
    const resource = this.#find(path);
    return resource && pathToFileURL(resource.isDirectory ? `${resource.file}/` : resource.file);
  }

  getResourceAsStream(path: string): Readable | null {
    const resource = this.#find(path);
    return resource && !resource.isDirectory ? createReadStream(resource.file) : null;
  }

  getResourcePaths(path: string): string[] {
    const directory = path.replace(/\/?$/, '/');
    const names = this.#context.baseResource.flatMap((base) => {
      const found = this.#find(directory, [base]);
      return found?.isDirectory ? readdirSync(found.file) : [];
    });
    return [...new Set(names)].flatMap((name) => {
      const resource = this.#find(directory + name);
      return resource ? `${directory}${name}${resource.isDirectory ? '/' : ''}` : [];
    });
  }

  getRequestDispatcher(path: string): RequestDispatcher | null {
    const target = this.#context.servletHandler.targetOf(path);
    return target && new Dispatcher(target.route.value, target);
  }

  getNamedDispatcher(name: string): RequestDispatcher | null {
    const holder = this.#context.servletHandler.getServlet(name);
    return holder?.enabled ? new Dispatcher(holder, null) : null;
  }

  addServlet(name: string, servlet: Source<Servlet>): ServletRegistration | null {
    const handler = this.#open().servletHandler;
    const holder =
      handler.getServlet(named(name)) ?? handler.addServlet(new ServletHolder({ name, asyncSupported: false }));
    return holder.isComplete ? null : new ServletRegistrar(holder.hold(servlet));
  }

  addFilter(name: string, filter: Source<Filter>): FilterRegistration | null {
    const handler = this.#open().servletHandler;
    const holder =
      handler.getFilter(named(name)) ?? handler.addFilter(new FilterHolder({ name, asyncSupported: false }));
    return holder.isComplete ? null : new FilterRegistrar(holder.hold(filter));
  }

  addListener(listener: Source<object>): void {
    this.#open().addEventListener(listener);
  }

  addJspFile(_name: string, file: string): never {
    throw new UnsupportedOperationException(`${file} is a JSP, and JSP does not run; write a servlet in its place`);
  }

  createServlet<T extends Servlet>(type: new () => T): T {
    return new type();
  }

  createFilter<T extends Filter>(type: new () => T): T {
    return new type();
  }

  createListener<T extends object>(type: new () => T): T {
    return new type();
  }

  getServletRegistration(name: string): ServletRegistration | null {
    return this.getServletRegistrations().get(name) ?? null;
  }

  getServletRegistrations(): Map<string, ServletRegistration> {
    return new Map(this.#context.servletHandler.servlets.map((holder) => [holder.name!, new ServletRegistrar(holder)]));
  }

  getFilterRegistration(name: string): FilterRegistration | null {
    return this.getFilterRegistrations().get(name) ?? null;
  }

  getFilterRegistrations(): Map<string, FilterRegistration> {
    return new Map(this.#context.servletHandler.filters.map((holder) => [holder.name!, new FilterRegistrar(holder)]));
  }

  declareRoles(...roles: string[]): void {
    for (const role of roles.flat()) this.#open().constraintHandler().addRole(named(role));
  }

  getRequestCharacterEncoding(): string | null {
    return this.#context.defaultRequestCharacterEncoding;
  }

  setRequestCharacterEncoding(charset: string | null): void {
    this.#open().defaultRequestCharacterEncoding = charset;
  }

  getResponseCharacterEncoding(): string | null {
    return this.#context.defaultResponseCharacterEncoding;
  }

  setResponseCharacterEncoding(charset: string | null): void {
    this.#open().defaultResponseCharacterEncoding = charset;
  }

  getSessionTimeout(): number {
    const seconds = this.#context.sessionHandler?.maxInactiveInterval ?? -1;
    return seconds < 0 ? -1 : Math.trunc(seconds / 60);
  }

  setSessionTimeout(minutes: number): void {
    this.#open().getSessionHandler().maxInactiveInterval = minutes > 0 ? minutes * 60 : -1;
  }

  getSessionCookieConfig(): SessionCookieConfig {
    return sessionCookieConfigOf(sessionsOf(this.#context), () => this.#open());
  }

  getDefaultSessionTrackingModes(): SessionTrackingMode[] {
    return ['COOKIE', 'URL'];
  }

  getEffectiveSessionTrackingModes(): SessionTrackingMode[] {
    return [...(this.#context.sessionHandler?.sessionTrackingModes ?? [])] as SessionTrackingMode[];
  }

  setSessionTrackingModes(modes: Iterable<SessionTrackingMode>): void {
    const chosen = [...modes];
    if (chosen.includes('SSL')) throw new IllegalArgumentException('Sessions are tracked by COOKIE or URL, not by SSL');
    this.#open().getSessionHandler().sessionTrackingModes = chosen;
  }

  #open(): ServletContextHandler {
    this.#context.verifyOpen();
    return this.#context;
  }

  #find(path: string, bases = this.#context.baseResource): Resource | null {
    const canonical = path?.startsWith('/') ? normalizePath(path.replace(/\/+/g, '/')) : null;
    return canonical === null ? null : findResource(bases, canonical, this.#context);
  }
}

function named(name: string): string {
  if (!name) throw new IllegalArgumentException('A name cannot be empty');
  return name;
}
