import { Component } from '../core/component.js';
import { ConfigError, HttpError, located } from '../core/errors.js';
import { type Handler, contextOf } from '../core/handler.js';
import { logFailure } from '../core/log.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, bool, list, method } from '../core/settings.js';
import { HttpURI, encodePath } from '../core/uri.js';
import { types } from '../core/value-types.js';
import type { DispatcherType } from './api/constants.js';
import type { Source } from './api/context.js';
import type { Filter, Servlet } from './api/servlet.js';
import { Target } from './dispatch.js';
import { Exchange } from './exchange.js';
import { FilterHolder } from './filter-holder.js';
import type { Holder } from './holder.js';
import { ListenerHolder } from './listener-holder.js';
import { FilterMapping, ServletMapping } from './mappings.js';
import { Routes } from './routes.js';
import type { ServletContextHandler } from './servlet-context-handler.js';
import { ServletHolder } from './servlet-holder.js';

const NOT_FOUND: Servlet = { service: (_request, response) => response.sendError(404) };

/** The servlets, filters and listeners of a `ServletContextHandler`, and their mappings. */
export class ServletHandler extends Component implements Handler {
  static override readonly settings = {
    listeners: list(types.instanceOf(ListenerHolder), 'The listeners'),
    filters: list(types.instanceOf(FilterHolder), 'The filters'),
    filterMappings: list(types.instanceOf(FilterMapping), 'Where the filters apply, in the order that they run'),
    servlets: list(types.instanceOf(ServletHolder), 'The servlets'),
    servletMappings: list(types.instanceOf(ServletMapping), 'Where the servlets serve'),
    ensureDefaultServlet: bool('Answer 404, through the filters, where no servlet is mapped', { default: true }),
    allowDuplicateMappings: bool('Let the first of two servlets have a pattern that both are mapped to'),
    startWithUnavailable: bool('Start even if a servlet fails to; it then answers 404'),
    decodeAmbiguousURIs: bool('Let getServletPath and getPathInfo decode a path with %2F, %25 or the like'),
  };

  static override readonly xml: XmlSurface = {
    methods: {
      addServletWithMappings: method(
        [types.anything, types.listOf(types.text)],
        (self: ServletHandler, servlet, patterns) => self.addServletWithMapping(servlet as Servlet, patterns),
        { varargs: true },
      ),
      newServletHolder: method([], () => new ServletHolder()),
      newFilterHolder: method([], () => new FilterHolder()),
    },
    inert: ['filterChainsCached', 'maxFilterChainsCacheSize'],
    refused: {
      handler: 'no request passes the servlets; put the handler before them with insertHandler on the context',
      setServletSecurity: 'call setServletSecurity on the registration of the servlet',
    },
  };

  declare listeners: ListenerHolder[];
  declare filters: FilterHolder[];
  declare filterMappings: FilterMapping[];
  declare servlets: ServletHolder[];
  declare servletMappings: ServletMapping[];
  declare ensureDefaultServlet: boolean;
  declare allowDuplicateMappings: boolean;
  declare startWithUnavailable: boolean;
  declare decodeAmbiguousURIs: boolean;

  readonly #notFound = new ServletHolder({ name: 'default' }).hold(NOT_FOUND);
  readonly #early = new WeakSet<FilterMapping>();
  #routes: Routes | null = null;
  #context: ServletContextHandler | null = null;

  constructor(options: Options<typeof ServletHandler.settings> = {}) {
    super(options);
  }

  /** @internal The tables that were built at the start. */
  get routes(): Routes {
    if (!this.#routes) throw new HttpError(503, 'The application is not running');
    return this.#routes;
  }

  getServlet(name: string): ServletHolder | null {
    return this.servlets.findLast((holder) => holder.name === name) ?? null;
  }

  getFilter(name: string): FilterHolder | null {
    return this.filters.findLast((holder) => holder.name === name) ?? null;
  }

  addServlet(servlet: ServletHolder | Source<Servlet>): ServletHolder {
    return this.#add(this.servlets, servlet instanceof ServletHolder ? servlet : new ServletHolder().hold(servlet));
  }

  addFilter(filter: FilterHolder | Source<Filter>, mapping?: FilterMapping | null): FilterHolder {
    const holder = this.#add(this.filters, filter instanceof FilterHolder ? filter : new FilterHolder().hold(filter));
    if (mapping) this.addFilterMapping(mapping);
    return holder;
  }

  prependFilter(filter: FilterHolder): void {
    this.filters = [...new Set([this.addFilter(filter), ...this.filters])];
  }

  addListener(listener: ListenerHolder | Source<object>): ListenerHolder {
    return this.#add(
      this.listeners,
      listener instanceof ListenerHolder ? listener : new ListenerHolder().hold(listener),
    );
  }

  addServletWithMapping(
    servlet: ServletHolder | Source<Servlet>,
    pathSpecs: string | readonly string[],
  ): ServletHolder {
    const mapping = new ServletMapping({ pathSpecs: pathSpecs ?? '' });
    const holder = this.addServlet(servlet);
    this.addServletMapping(Object.assign(following(mapping, 'servletName', holder), { origin: holder.origin }));
    return holder;
  }

  addFilterWithMapping(
    filter: FilterHolder | Source<Filter>,
    pathSpecs: string | readonly string[],
    dispatcherTypes: Iterable<DispatcherType> | null = null,
  ): FilterHolder {
    const mapping = new FilterMapping({ pathSpecs: pathSpecs ?? '', dispatcherTypes });
    const holder = this.addFilter(filter);
    this.addFilterMapping(following(mapping, 'filterName', holder));
    return holder;
  }

  addServletMapping(mapping: ServletMapping): void {
    this.#verifyStopped();
    this.servletMappings.push(types.instanceOf(ServletMapping).convert(mapping));
  }

  addFilterMapping(mapping: FilterMapping): void {
    this.#verifyStopped();
    this.filterMappings.push(types.instanceOf(FilterMapping).convert(mapping));
  }

  prependFilterMapping(mapping: FilterMapping): void {
    this.addFilterMapping(mapping);
    this.filterMappings.unshift(this.filterMappings.pop()!);
  }

  /** @internal For a listener's mappings that come before the declared ones, and keep their own order. */
  addFilterMappingBeforeDeclared(mapping: FilterMapping): void {
    this.filterMappings.splice(this.filterMappings.findLastIndex((each) => this.#early.has(each)) + 1, 0, mapping);
    this.#early.add(mapping);
  }

  /** @internal Where `/path?query` in the context leads. Null if it is no such path, or nothing serves it. */
  targetOf(pathQuery: string): Target | null {
    if (typeof pathQuery !== 'string' || !pathQuery.startsWith('/')) return null;
    const routes = this.#routes ?? new Routes(this, this.#notFound);
    try {
      // A percent sign that starts no escape is part of a name.
      const given = HttpURI.from(pathQuery.replace(/^[^?]*/, (path) => path.replace(/%(?![\da-f]{2})/gi, '%25')));
      const route = routes.match(given.canonicalPath);
      const uri = new HttpURI(encodePath(contextOf(this)!.pathPrefix) + given.encodedPathBelow(), given.query);
      return route && new Target(uri, given.canonicalPath, route);
    } catch (error) {
      if (error instanceof HttpError) return null;
      throw error;
    }
  }

  /** @internal The request as it came in, also where no servlet is mapped. */
  targetOfRequest({ uri, pathInContext }: Request): Target | null {
    const route = this.routes.match(pathInContext);
    return route && new Target(uri, pathInContext, route);
  }

  handle(request: Request, response: Response): boolean {
    const target = this.targetOfRequest(request);
    if (target) new Exchange(this.#context!, response, target).begin();
    return target !== null;
  }

  /** @internal Finds the class of each servlet and filter. */
  async resolve(): Promise<void> {
    for (const holder of this.#holders()) await holder.resolve();
  }

  /** @internal Drops the classes and instances that were found or made. */
  forget(): void {
    for (const holder of [...this.filters, ...this.servlets]) holder.forget();
  }

  /** @internal */
  override async check(report: (problem: unknown) => void): Promise<void> {
    await super.check(report);
    if (!this.#context?.checksClasses) return;
    for (const holder of [...this.listeners, ...this.#holders()]) {
      await holder.resolve().catch((error: unknown) => report(located(error, holder.origin ?? this.#context!.origin)));
    }
  }

  protected override load(): void {
    const context = contextOf(this) as ServletContextHandler | null;
    if (context?.servletHandler !== this) throw new ConfigError('A ServletHandler belongs in a ServletContextHandler');
    this.#context = context;
    this.#holders();
    this.#routes = new Routes(this, this.ensureDefaultServlet ? this.#notFound : null);
  }

  protected override async doStart(): Promise<void> {
    await this.resolve();
    for (const filter of this.filters) await this.startPart(filter);
    for (const servlet of [...this.servlets.toSorted(byStartOrder), this.#notFound]) {
      await this.startPart(servlet).catch((error: unknown) => {
        if (!this.startWithUnavailable) throw error;
        logFailure(this.#context!.log, `${servlet.title} failed to start`, error);
      });
    }
  }

  protected override async doStop(): Promise<void> {
    this.#routes = null;
    await super.doStop();
  }

  /** Those in use. The lists can also be set outright, so this is where each holder is sure to get its owner and name. */
  #holders(): Holder<object>[] {
    for (const holders of [this.filters, this.servlets]) for (const holder of holders) this.#adopt(holders, holder);
    return [...this.filters, ...this.servlets.filter(({ enabled }) => enabled), this.#adopt([], this.#notFound)];
  }

  #add<T extends Holder<object>>(holders: T[], holder: T): T {
    this.#verifyStopped();
    if (!holders.includes(holder)) holders.push(this.#adopt(holders, holder));
    return holder;
  }

  #adopt<T extends Holder<object>>(siblings: readonly Holder<object>[], holder: T): T {
    holder.parent = this;
    const stem = holder.className ?? 'unnamed';
    for (let count = 1; holder.name === null; count++) {
      const name = count === 1 ? stem : `${stem}-${count}`;
      if (!siblings.some((each) => each.name === name)) holder.name = name;
    }
    return holder;
  }

  #verifyStopped(): void {
    if (this.state === 'started')
      throw new ConfigError('Servlets, filters and listeners are added before their context starts');
  }
}

/** Lower numbers first. Jetty breaks a tie by class and then by name. */
function byStartOrder(a: ServletHolder, b: ServletHolder): number {
  const rank = ({ initOrder }: ServletHolder): number => (initOrder < 0 ? Number.MAX_SAFE_INTEGER : initOrder);
  const title = ({ className, name }: ServletHolder): string => `${className} ${name}`;
  return rank(a) - rank(b) || (title(a) < title(b) ? -1 : 1);
}

/** XML adds a holder with its mapping, and may name it only afterwards. */
function following<Mapping extends object>(mapping: Mapping, field: keyof Mapping, holder: Holder<object>): Mapping {
  return Object.defineProperty(mapping, field, { get: () => holder.name });
}
