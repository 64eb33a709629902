import type { Readable } from 'node:stream';
import type { DispatcherType, SessionTrackingMode } from './constants.js';
import type { RequestDispatcher } from './dispatch.js';
import type { MultipartConfigElement, ServletSecurityElement } from './elements.js';
import type { Filter, Servlet } from './servlet.js';
import type { SessionCookieConfig } from './session.js';

/** An instance, its class, or the name of its class. */
export type Source<T> = T | (new () => T) | string;

/** The application. What configures it works until it has started: in listeners and initializers. */
export interface ServletContext {
  getContextPath(): string;
  getServletContextName(): string | null;
  getVirtualServerName(): string | null;
  getServerInfo(): string;
  getMajorVersion(): number;
  getMinorVersion(): number;
  getEffectiveMajorVersion(): number;
  getEffectiveMinorVersion(): number;
  /** This context, for a path inside it. Others are not reachable. */
  getContext(path: string): ServletContext | null;
  getJspConfigDescriptor(): null;
  log(message: string, error?: unknown): void;

  getInitParameter(name: string): string | null;
  getInitParameterNames(): string[];
  /** False if it is set already. */
  setInitParameter(name: string, value: string): boolean;
  getAttribute<T = unknown>(name: string): T | null;
  getAttributeNames(): string[];
  setAttribute(name: string, value: unknown): void;
  removeAttribute(name: string): void;

  getMimeType(file: string): string | null;
  getRealPath(path: string): string | null;
  getResource(path: string): URL | null;
  getResourceAsStream(path: string): Readable | null;
  /** One level of a directory, with a slash after each subdirectory. */
  getResourcePaths(path: string): string[];
  getRequestDispatcher(path: string): RequestDispatcher | null;
  getNamedDispatcher(name: string): RequestDispatcher | null;

  /** Null if a servlet of that name is there already. */
  addServlet(name: string, servlet: Source<Servlet>): ServletRegistration | null;
  /** Null if a filter of that name is there already. */
  addFilter(name: string, filter: Source<Filter>): FilterRegistration | null;
  addListener(listener: Source<object>): void;
  /** Always throws: JSP does not run. */
  addJspFile(name: string, file: string): never;
  createServlet<T extends Servlet>(type: new () => T): T;
  createFilter<T extends Filter>(type: new () => T): T;
  createListener<T extends object>(type: new () => T): T;
  getServletRegistration(name: string): ServletRegistration | null;
  getServletRegistrations(): Map<string, ServletRegistration>;
  getFilterRegistration(name: string): FilterRegistration | null;
  getFilterRegistrations(): Map<string, FilterRegistration>;
  declareRoles(...roles: string[]): void;

  getRequestCharacterEncoding(): string | null;
  setRequestCharacterEncoding(charset: string | null): void;
  getResponseCharacterEncoding(): string | null;
  setResponseCharacterEncoding(charset: string | null): void;
  /** Minutes. */
  getSessionTimeout(): number;
  setSessionTimeout(minutes: number): void;
  /** Null if the context has no sessions. */
  getSessionCookieConfig(): SessionCookieConfig;
  getDefaultSessionTrackingModes(): SessionTrackingMode[];
  getEffectiveSessionTrackingModes(): SessionTrackingMode[];
  setSessionTrackingModes(modes: Iterable<SessionTrackingMode>): void;
}

/** The names of the attributes that the container sets. */
export const ServletContext = Object.freeze({
  TEMPDIR: 'jakarta.servlet.context.tempdir',
  ORDERED_LIBS: 'jakarta.servlet.context.orderedLibs',
});

/** Runs before the listeners, with the classes that its `@HandlesTypes` asks for. */
export interface ServletContainerInitializer {
  onStartup(classes: (new () => object)[] | null, context: ServletContext): unknown;
}

/** How a servlet or a filter is declared. */
export interface Registration {
  getName(): string;
  getClassName(): string | null;
  getInitParameter(name: string): string | null;
  getInitParameters(): Map<string, string>;
  /** False if it is set already. */
  setInitParameter(name: string, value: string): boolean;
  /** The names that are set already. If there are any, nothing changes. */
  setInitParameters(parameters: Map<string, string> | Record<string, string>): string[];
  setAsyncSupported(supported: boolean): void;
}

export interface ServletRegistration extends Registration {
  /** The patterns that another servlet has. If there are any, nothing changes. */
  addMapping(...patterns: string[]): string[];
  getMappings(): string[];
  setLoadOnStartup(order: number): void;
  setMultipartConfig(config: MultipartConfigElement): void;
  getRunAsRole(): string | null;
  setRunAsRole(role: string): void;
  /** The patterns that a declared constraint already covers, and that stay as they are. */
  setServletSecurity(security: ServletSecurityElement): string[];
}

export interface FilterRegistration extends Registration {
  /** No dispatcher types means `REQUEST`. `isMatchAfter` puts the mapping after the declared ones. */
  addMappingForUrlPatterns(types: Iterable<DispatcherType> | null, isMatchAfter: boolean, ...patterns: string[]): void;
  addMappingForServletNames(types: Iterable<DispatcherType> | null, isMatchAfter: boolean, ...names: string[]): void;
  getUrlPatternMappings(): string[];
  getServletNameMappings(): string[];
}
