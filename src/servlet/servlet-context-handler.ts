import { canDecode } from '../core/charset.js';
import { finishesWithin } from '../core/deadline.js';
import { ConfigError } from '../core/errors.js';
import { type Logger, logFailure, logger } from '../core/log.js';
import { type Options, type XmlSurface, bool, map, setting, text } from '../core/settings.js';
import { types } from '../core/value-types.js';
import type { ClassFinder } from '../core/class-finder.js';
import { ContextHandler } from '../handler/context-handler.js';
import { ConstraintSecurityHandler } from '../security/constraint-security-handler.js';
import { SecurityHandler } from '../security/security-handler.js';
import { SessionHandler } from '../session/session-handler.js';
import type { DispatcherType } from './api/constants.js';
import type { ServletContainerInitializer, ServletContext, Source } from './api/context.js';
import type { ServletSecurityElement } from './api/elements.js';
import { IllegalStateException } from './api/exceptions.js';
import type { HttpServletRequest } from './api/request.js';
import type { HttpServletResponse } from './api/response.js';
import type { Filter, Servlet } from './api/servlet.js';
import { ContainerContext } from './container-context.js';
import { ContextRun } from './context-run.js';
import type { FilterHolder } from './filter-holder.js';
import { linkHandlers } from './handler-chain.js';
import type { ListenerHolder } from './listener-holder.js';
import { Listeners } from './listeners.js';
import { ServletRegistrar } from './registrations.js';
import { OPTION_BITS, SERVLET_CONTEXT_XML } from './servlet-context-xml.js';
import { SERVLET_LIMITS, ServletDefaults } from './servlet-defaults.js';
import { ServletHandler } from './servlet-handler.js';
import type { ServletHolder } from './servlet-holder.js';
import { isDeclaredPattern, secure } from './servlet-security.js';
import { type Step, attempt } from './steps.js';

/**
 * An application: servlets, filters and listeners under one path. A request passes sessions, security, filters and
 * a servlet, in that order.
 *
 * @example
 * const shop = new ServletContextHandler({ contextPath: '/shop', sessions: true });
 * shop.addFilter(Audit, '/*');
 * shop.addServlet(Cart, '/cart/*').setInitParameter('currency', 'EUR');
 */
export class ServletContextHandler extends ContextHandler {
  static override readonly settings = {
    ...ContextHandler.settings,
    ...SERVLET_LIMITS,
    sessions: bool('Give it a session handler, if it has none'),
    security: bool('Give it a security handler, if it has none'),
    sessionHandler: setting(types.instanceOf(SessionHandler), 'Keeps its sessions', { borrowed: true }),
    securityHandler: setting(types.instanceOf(SecurityHandler), 'Enforces its constraints', { borrowed: true }),
    servletHandler: setting(types.instanceOf(ServletHandler), 'Holds its servlets, filters and listeners', {
      default: () => new ServletHandler(),
      borrowed: true,
    }),
    defaultRequestCharacterEncoding: text('Charset of requests that name none; unset for UTF-8'),
    defaultResponseCharacterEncoding: text('Charset of responses that name none; unset for UTF-8'),
    localeEncodings: map(types.text, 'Charsets that setLocale chooses, by locale'),
  };

  static override readonly xml: XmlSurface = SERVLET_CONTEXT_XML;

  static {
    Object.assign(this, OPTION_BITS);
  }

  declare lifeCycleTimeout: number;
  declare asyncTimeout: number;
  declare maxDispatchDepth: number;
  declare maxParts: number;
  declare maxMultipartSize: number;
  declare sessions: boolean;
  declare security: boolean;
  declare sessionHandler: SessionHandler | null;
  declare securityHandler: SecurityHandler | null;
  declare servletHandler: ServletHandler;
  declare defaultRequestCharacterEncoding: string | null;
  declare defaultResponseCharacterEncoding: string | null;
  declare localeEncodings: Map<string, string>;

  /** What the application is given. */
  readonly servletContext: ServletContext = new ContainerContext(this);
  /** Finds the classes that holders name; null for the server's. */
  classes: ClassFinder | null = null;
  /** @internal Whether `check` looks for those classes, which runs their files. */
  checksClasses = true;
  effectiveMajorVersion = 6;
  effectiveMinorVersion = 0;
  /**
   * The application's own temporary directory. Unless it is set, one is made for as long as the context runs.
   * @internal
   */
  workDirectory: string | null = null;
  /** @internal */
  listeners = new Listeners();
  /**
   * Is offered each WebSocket handshake after the filters, and says whether it answered in the servlet's place.
   * @internal
   */
  upgrader: ((request: HttpServletRequest, response: HttpServletResponse) => Promise<boolean>) | null = null;

  readonly #initializers: ServletContainerInitializer[] = [];
  #servletSecurity = new Map<ServletHolder, ServletSecurityElement>();
  #run: ContextRun | null = null;
  #open = true;

  constructor(options: Options<typeof ServletContextHandler.settings> = {}) {
    super(options);
  }

  /** @internal */
  get log(): Logger {
    return logger(`servlet${this.contextPath}`);
  }

  /** Makes one if there is none. */
  getSessionHandler(): SessionHandler {
    return (this.sessionHandler ??= new SessionHandler());
  }

  /** Makes one if there is none. */
  getSecurityHandler(): SecurityHandler {
    return (this.securityHandler ??= new ConstraintSecurityHandler());
  }

  addServlet(servlet: ServletHolder | Source<Servlet>, pathSpecs: string | readonly string[]): ServletHolder {
    return this.#servlets().addServletWithMapping(servlet, pathSpecs);
  }

  addFilter(
    filter: FilterHolder | Source<Filter>,
    pathSpecs: string | readonly string[],
    dispatcherTypes: Iterable<DispatcherType> | null = null,
  ): FilterHolder {
    return this.#servlets().addFilterWithMapping(filter, pathSpecs, dispatcherTypes);
  }

  addEventListener(listener: ListenerHolder | Source<object>): void {
    this.#servlets().addListener(listener);
  }

  addServletContainerInitializer(initializer: ServletContainerInitializer): void {
    this.#initializers.push(
      types.implementing<ServletContainerInitializer>('initializer', 'onStartup').convert(initializer),
    );
  }

  /**
   * Guards the patterns that the servlet has at the start. Returns those that a declared constraint covers instead.
   * @internal
   */
  applyServletSecurity(holder: ServletHolder, element: ServletSecurityElement): string[] {
    const handler = this.constraintHandler();
    this.#servletSecurity.set(holder, element);
    return new ServletRegistrar(holder).getMappings().filter((pattern) => isDeclaredPattern(handler, pattern));
  }

  /** @internal Whether `applyServletSecurity` was called for `holder`. */
  hasServletSecurity(holder: ServletHolder): boolean {
    return this.#servletSecurity.has(holder);
  }

  /** @internal The security handler, which must be one that takes constraints and roles. */
  constraintHandler(): ConstraintSecurityHandler {
    const handler = this.getSecurityHandler();
    if (handler instanceof ConstraintSecurityHandler) return handler;
    throw new ConfigError(
      `the application has constraints or roles, which its ${handler.constructor.name} cannot take`,
    );
  }

  /** @internal Throws once the application is past configuring itself. */
  verifyOpen(): void {
    if (!this.#open)
      throw new IllegalStateException('The application has started; do this in a listener or an initializer');
  }

  /** @internal Runs for each servlet, filter and listener, between its construction and its `init`. */
  async prepareInstance(_instance: object): Promise<void> {}

  /** @internal Runs for each of them after its `destroy`. */
  async releaseInstance(_instance: object): Promise<void> {}

  /** @internal Runs application code, and fails if that takes longer than `lifeCycleTimeout`. */
  async bounded(what: string, work: () => unknown): Promise<void> {
    const ms = this.lifeCycleTimeout;
    if (await finishesWithin(ms, Promise.resolve(work()))) return;
    throw new ConfigError(`${what} did not finish within ${ms} ms (berth.servlet.lifeCycleTimeout)`);
  }

  /** @internal The same, where a failure changes nothing and is only logged. */
  async windDown(what: string, work: () => unknown): Promise<void> {
    await this.shielded(what, () => this.bounded(what, work));
  }

  /** @internal Runs application code, and logs its failure. */
  shielded(what: string, work: () => unknown): Step {
    return attempt(work, (error) => logFailure(this.log, `${what} failed`, error));
  }

  /** @internal Runs as the start begins. What it registers is dropped at the stop. */
  protected async beforeListeners(): Promise<void> {}

  /** @internal Runs once the listeners have, and the classes of all servlets and filters are known. */
  protected async afterListeners(): Promise<void> {}

  protected override load(): void | Promise<void> {
    this.findServer()?.getBeans(ServletDefaults).at(-1)?.applyTo(this);
    if (this.sessions) this.getSessionHandler();
    if (this.security) this.getSecurityHandler();
    linkHandlers(this);
    for (const charset of [this.defaultRequestCharacterEncoding, this.defaultResponseCharacterEncoding]) {
      if (charset !== null && !canDecode(charset)) throw new ConfigError(`"${charset}" is not a known charset`);
    }
    return super.load();
  }

  protected override async doStart(): Promise<void> {
    const run = (this.#run = new ContextRun(this));
    const secured = new Map(this.#servletSecurity);
    run.atEnd(() => (this.#servletSecurity = secured));
    await run.makeWorkDirectory();
    for (const part of this.parts()) if (part !== this.handler) await this.startPart(part);
    await this.beforeListeners();
    linkHandlers(this);
    // A module gives every application something by adding an initializer to the server's beans.
    const shared = this.server.parts().filter((part): part is ServletContainerInitializer => 'onStartup' in part);
    for (const each of [...shared, ...this.#initializers]) {
      await this.bounded(`onStartup of ${each.constructor.name}`, () => each.onStartup(null, this.servletContext));
    }
    await run.startListeners();
    await this.servletHandler.resolve();
    await this.afterListeners();
    this.#open = false;

    for (const [holder, element] of this.#servletSecurity) {
      secure(this.constraintHandler(), new ServletRegistrar(holder).getMappings(), element);
    }
    linkHandlers(this);
    run.followSessions();
    await super.doStart();
  }

  protected override async doStop(): Promise<void> {
    const unfinished = this.running.list().filter(({ ended }) => !ended);
    for (const response of unfinished) response.abort();
    // Their async listeners hear of that in the next turn, and should while their servlets are still in service.
    if (unfinished.length > 0) await new Promise(setImmediate);
    if (this.handler) await this.stopPart(this.handler);
    await this.#run?.end();
    this.#run = null;
    this.#open = true;
    await super.doStop();
  }

  /** The servlet handler, which knows its context from here on. */
  #servlets(): ServletHandler {
    this.servletHandler.parent ??= this;
    return this.servletHandler;
  }
}
