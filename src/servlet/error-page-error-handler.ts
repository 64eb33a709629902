import { STATUS_CODES } from 'node:http';
import { ErrorHandler } from '../core/error-handler.js';
import { ConfigError } from '../core/errors.js';
import { type Handled, after } from '../core/handler.js';
import type { Request, RequestError } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, bool, map } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { ServletException } from './api/exceptions.js';
import { Dispatch, Target } from './dispatch.js';
import { Exchange } from './exchange.js';
import { ServletContextHandler } from './servlet-context-handler.js';

const GLOBAL_ERROR_PAGE = 'org.eclipse.jetty.server.error_page.global';
/** As in Jetty, other methods get the status alone. A page is a servlet, which would take a PUT or a DELETE for an order. */
const METHODS_WITH_PAGES = ['GET', 'HEAD', 'POST'];
const MAX_CAUSES = 10;

/**
 * Answers errors with the application's own pages: by what was thrown, else by status, else with the default page.
 *
 * @example
 * const errors = new ErrorPageErrorHandler();
 * errors.addErrorPage(404, '/WEB-INF/missing.html');
 * errors.addErrorPage(500, 599, '/errors');
 * context.errorHandler = errors;
 */
export class ErrorPageErrorHandler extends ErrorHandler {
  static override readonly settings = {
    ...ErrorHandler.settings,
    errorPages: map(types.text, 'Paths in the context, by status or by the name of an exception'),
    unwrapServletException: bool('Show a page the cause of a ServletException', { default: true }),
  };

  static readonly GLOBAL_ERROR_PAGE = GLOBAL_ERROR_PAGE;

  declare errorPages: Map<string, string>;
  declare unwrapServletException: boolean;

  readonly #ranges: { from: number; to: number; path: string }[] = [];

  constructor(options: Options<typeof ErrorPageErrorHandler.settings> = {}) {
    super(options);
  }

  /** For a status, an exception or its name, or with null for all other errors. */
  addErrorPage(error: number | string | (new (...args: never[]) => Error) | null, path: string): void;
  addErrorPage(from: number, to: number, path: string): void;
  addErrorPage(error: unknown, ...rest: unknown[]): void {
    const path = types.text.convert(rest.at(-1));
    if (!path.startsWith('/')) throw new ConfigError(`the error page "${path}" must start with /`);
    const key = typeof error === 'function' ? error.name : String(error ?? '') || GLOBAL_ERROR_PAGE;
    if (rest.length === 1) return void this.errorPages.set(key, path);
    const [from, to] = [types.integer.convert(error), types.integer.convert(rest[0])];
    if (from > to) throw new ConfigError(`the statuses ${from} to ${to} are no range`);
    this.#ranges.push({ from, to, path });
  }

  override handle(request: Request, response: Response): Handled {
    const { context, error } = request;
    if (!METHODS_WITH_PAGES.includes(request.method)) {
      // A limit that refuses a request still says which it is.
      if (error?.cause && error.message !== null) return super.handle(request, response);
      response.end();
      return true;
    }
    const applies = context instanceof ServletContextHandler && context.servletHandler.state === 'started';
    const page = applies && error ? this.#pageFor(error) : null;
    const target = applies && page && context.servletHandler.targetOf(page.path);
    if (!applies || !page || !target) return super.handle(request, response);

    // An error from before the servlets, such as a refusal by a constraint, has no exchange yet.
    const original =
      context.servletHandler.targetOfRequest(request) ?? new Target(request.uri, request.pathInContext, target.route);
    const exchange = Exchange.awaitingErrorPage(request) ?? new Exchange(context, response, original);
    const dispatch = new Dispatch('ERROR', target.route.value, target, exchange.dispatch);
    const { status, message, cause } = error!;
    const facts = {
      status_code: status,
      message: message ?? (cause instanceof Error ? String(cause) : STATUS_CODES[status]),
      request_uri: request.uri.path,
      servlet_name: exchange.dispatch.holder.name,
      exception: page.exception,
      exception_type: page.exception?.constructor,
    };
    for (const [name, value] of Object.entries(facts)) {
      if (value !== null && value !== undefined) dispatch.attributes!.set(`jakarta.servlet.error.${name}`, value);
    }
    if (this.cacheControl) response.headers.set('Cache-Control', this.cacheControl);
    const show = (): boolean => {
      exchange.resume(dispatch);
      return true;
    };
    // A page that did not see the client's session would replace it with a new one.
    return after(context.sessionHandler?.join(request, response), show);
  }

  #pageFor({ status, cause }: RequestError): { path: string; exception: unknown } | null {
    const causes = causesOf(cause);
    for (const exception of causes) {
      const path = this.#pageForException(exception);
      if (path) return { path, exception: this.#shown(causes, exception) };
    }
    const path =
      this.errorPages.get(String(status)) ??
      this.#ranges.find(({ from, to }) => status >= from && status <= to)?.path ??
      this.errorPages.get(GLOBAL_ERROR_PAGE);
    return path ? { path, exception: this.#shown(causes, null) } : null;
  }

  /** By simple name, from the thrown class up. Java's two roots stand for anything, since anything can be thrown. */
  #pageForException(thrown: unknown): string | undefined {
    const bySimpleName = new Map([...this.errorPages].map(([name, path]) => [name.replace(/^.*[.$]/, ''), path]));
    return [...classNamesOf(thrown), 'Exception', 'Throwable'].map((name) => bySimpleName.get(name)).find(Boolean);
  }

  /** The innermost cause, unless the page was declared for the very class of an outer one. */
  #shown(causes: readonly unknown[], matched: unknown): unknown {
    if (!this.unwrapServletException) return causes[0];
    const name = classNamesOf(matched)[0];
    const exact = name && [...this.errorPages.keys()].some((key) => key.replace(/^.*[.$]/, '') === name);
    return exact ? matched : causes.at(-1);
  }
}

/** What was thrown, and then what each `ServletException` wraps. */
function causesOf(thrown: unknown): unknown[] {
  const causes: unknown[] = [];
  for (let each = thrown; each !== null && each !== undefined && causes.length < MAX_CAUSES;) {
    causes.push(each);
    each = each instanceof ServletException ? each.cause : null;
  }
  return causes;
}

function classNamesOf(value: unknown): string[] {
  const prototype = value === null ? null : (Object.getPrototypeOf(value) as object | null);
  return prototype ? [prototype.constructor?.name ?? '', ...classNamesOf(prototype)] : [];
}
