// What an application writes: servlets and filters. Each method may return a promise, and the container waits for it.
import type { ServletContext } from './context.js';
import { IllegalStateException } from './exceptions.js';
import type { HttpServletRequest } from './request.js';
import type { HttpServletResponse } from './response.js';

interface Config {
  getInitParameter(name: string): string | null;
  getInitParameterNames(): string[];
  getServletContext(): ServletContext;
}

export interface ServletConfig extends Config {
  getServletName(): string;
}

export interface FilterConfig extends Config {
  getFilterName(): string;
}

/** Any object with a `service` method is a servlet. */
export interface Servlet {
  init?(config: ServletConfig): unknown;
  service(request: HttpServletRequest, response: HttpServletResponse): unknown;
  destroy?(): unknown;
}

/** Any object with a `doFilter` method is a filter. */
export interface Filter {
  init?(config: FilterConfig): unknown;
  doFilter(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain): unknown;
  destroy?(): unknown;
}

/** The remaining filters, and then the servlet. */
export interface FilterChain {
  doFilter(request: HttpServletRequest, response: HttpServletResponse): Promise<void>;
}

const configs = new WeakMap<object, Config>();

/** For the container, before `init`: JavaScript has no overloads, so an `init` need not call its parent's. */
export function giveConfig(instance: object, config: Config): void {
  configs.set(instance, config);
}

abstract class Configured<Own extends Config> implements Config {
  init(config?: Own): unknown {
    return void (config && giveConfig(this, config));
  }

  destroy(): unknown {
    return undefined;
  }

  getInitParameter(name: string): string | null {
    return configOf(this).getInitParameter(name);
  }

  getInitParameterNames(): string[] {
    return configOf(this).getInitParameterNames();
  }

  getServletContext(): ServletContext {
    return configOf(this).getServletContext();
  }
}

function configOf<Own extends Config>(instance: Configured<Own>): Own {
  const config = configs.get(instance);
  if (!config) throw new IllegalStateException(`${instance.constructor.name} has no configuration before init`);
  return config as Own;
}

/** A servlet that knows its configuration. */
export abstract class GenericServlet extends Configured<ServletConfig> implements Servlet, ServletConfig {
  abstract service(request: HttpServletRequest, response: HttpServletResponse): unknown;

  getServletConfig(): ServletConfig {
    return configOf(this);
  }

  getServletName(): string {
    return this.getServletConfig().getServletName();
  }

  getServletInfo(): string {
    return '';
  }

  log(message: string, error?: unknown): void {
    this.getServletContext().log(`${this.getServletName()}: ${message}`, error);
  }
}

/** A filter that knows its configuration. */
export abstract class GenericFilter extends Configured<FilterConfig> implements Filter, FilterConfig {
  abstract doFilter(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain): unknown;

  getFilterConfig(): FilterConfig {
    return configOf(this);
  }

  getFilterName(): string {
    return this.getFilterConfig().getFilterName();
  }
}

/**
 * A filter that passes each request on, until `doFilter` is overridden.
 *
 * @example
 * export default class NoFraming extends HttpFilter {
 *   override doFilter(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain) {
 *     response.setHeader('X-Frame-Options', 'DENY');
 *     return chain.doFilter(request, response);
 *   }
 * }
 */
export class HttpFilter extends GenericFilter {
  doFilter(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain): unknown {
    return chain.doFilter(request, response);
  }
}
