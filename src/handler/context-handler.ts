import { finishesWithin } from '../core/deadline.js';
import { ConfigError } from '../core/errors.js';
import { type Context, type Handled, type Handler, HandlerWrapper, handlerType } from '../core/handler.js';
import { withTrailingSlash } from '../core/location.js';
import { notices } from '../core/notices.js';
import { isWithin } from '../core/path-spec.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { Roster } from '../core/roster.js';
import { type Options, type XmlSurface, bool, int, list, map, method, path, setting, text } from '../core/settings.js';
import { systemProperties } from '../core/system-properties.js';
import { HttpURI, encodePath, normalizePath } from '../core/uri.js';
import { type ValueType, types } from '../core/value-types.js';
import { VirtualHosts } from '../core/virtual-hosts.js';
import { type AliasCheck, AllowedResourceAliasChecker, SymlinkAllowedResourceAliasChecker } from './alias-checks.js';
import { MimeTypes } from './mime-types.js';

/** One directory, or several that are searched in order. A comma is part of a name. */
export const directories: ValueType<string[]> = {
  name: 'path, or list of paths',
  convert: (value) => [value].flat().map((each) => types.path.convert(each)),
};

export const RESOURCE_BASE_ALIASES = ['resourceBase', 'baseResourceAsString', 'baseResourceAsPath'];

const contextPathType: ValueType<string> = {
  name: 'context path',
  convert(value) {
    const given = types.text.convert(value).replace(/\/\*?$/, '');
    const contextPath = given.startsWith('/') ? given : `/${given}`;
    if (normalizePath(contextPath) === contextPath && !contextPath.includes('//')) return contextPath;
    throw new ConfigError(`must be a path such as /shop, without empty or dot segments, not "${given}"`);
  },
};

const aliasCheckType = types.implementing<AliasCheck>('AliasCheck', 'checkAlias');

/**
 * Takes the requests under one path, on some hosts, and gives its handler a resource base, attributes and error pages.
 *
 * @example new ContextHandler({ contextPath: '/docs', baseResource: 'site', handler: new ResourceHandler() })
 */
export class ContextHandler extends HandlerWrapper implements Context {
  static override readonly settings = {
    contextPath: setting(contextPathType, 'The path that it serves', { default: '/', aliases: ['defaultContextPath'] }),
    virtualHosts: list(types.text, 'Hosts that it serves: name, *.domain, @connector or name@connector; empty for all'),
    displayName: text('A name for people'),
    baseResource: setting<string[], string | readonly string[]>(directories, 'The directory of its files', {
      default: [],
      aliases: RESOURCE_BASE_ALIASES,
    }),
    welcomeFiles: list(types.text, 'Files that stand for their directory'),
    mimeTypes: setting(types.instanceOf(MimeTypes), 'Content types by extension', { default: () => new MimeTypes() }),
    protectedTargets: list(types.text, 'Paths that clients cannot reach, in any case'),
    aliasChecks: list(aliasCheckType, 'Which symbolic links to follow', {
      default: () => [new AllowedResourceAliasChecker()],
    }),
    allowNullPathInContext: bool('Serve the bare context path, and do not redirect it', {
      aliases: ['allowNullPathInfo'],
    }),
    compactPath: bool('Merge runs of slashes in the path'),
    attributes: map(types.anything, 'Values for its handlers and application'),
    initParams: map(types.text, 'Parameters for its handlers and application'),
    maxFormContentSize: int("Bytes in a form body; -1 is no limit, and unset is the server's", { min: -1 }),
    maxFormKeys: int("Keys in a form; -1 is no limit, and unset is the server's", { min: -1 }),
    tempDirectory: path("Where its work directories go; unset for the server's"),
    available: bool('Whether it serves; if not, it answers 503', { default: true }),
    stopFirst: bool('On a redeploy, stop the old version before starting the new; requests wait meanwhile'),
    throwUnavailableOnStartupException: bool("Fail the server's start if this fails to start"),
    errorHandler: setting(handlerType, "Makes its error pages; unset for the server's"),
    ...HandlerWrapper.settings,
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['handler'], ['contextPath'], ['parent', 'contextPath'], ['handler', 'contextPath']],
    methods: {
      // Jetty 12 takes the child where older ones take the parent, and a collection is the usual parent.
      setParent: method(
        [types.implementing<{ addHandler(handler: Handler): unknown }>('HandlerCollection', 'addHandler')],
        (self: ContextHandler, parent) => parent.addHandler(self),
      ),
      addVirtualHosts: method(
        [types.listOf(types.text)],
        (self: ContextHandler, hosts) => self.virtualHosts.push(...hosts),
        { varargs: true },
      ),
      removeVirtualHosts: method(
        [types.listOf(types.text)],
        (self: ContextHandler, hosts) => {
          self.virtualHosts = self.virtualHosts.filter((host) => !hosts.includes(host));
        },
        { varargs: true },
      ),
      setConnectorNames: method(
        [types.listOf(types.text)],
        (self: ContextHandler, names) => (self.connectorNames = names),
      ),
      setManagedAttribute: method([types.text, types.anything], (self: ContextHandler, name, value) =>
        self.setAttribute(name, value),
      ),
      setShutdown: method([types.boolean], (self: ContextHandler, down) => (self.available = !down)),
      setAliases: method([types.boolean], (self: ContextHandler, follow) => {
        if (follow) self.addAliasCheck(new SymlinkAllowedResourceAliasChecker());
      }),
    },
    inert: [
      ...['classLoader', 'logger', 'tempDirectoryPersistent', 'persistTempDirectory', 'crossContextDispatchSupported'],
      ...['contextPathDefault', 'addLocaleEncoding', 'usingSecurityManager', 'serverInfo'],
    ],
    refused: Object.fromEntries(
      ['eventListeners', 'defaultRequestCharacterEncoding', 'defaultResponseCharacterEncoding'].map((name) => [
        name,
        'that belongs to an application; use a ServletContextHandler',
      ]),
    ),
  };

  declare contextPath: string;
  declare virtualHosts: string[];
  declare displayName: string | null;
  declare baseResource: string[];
  declare welcomeFiles: string[];
  declare mimeTypes: MimeTypes;
  declare protectedTargets: string[];
  declare aliasChecks: AliasCheck[];
  declare allowNullPathInContext: boolean;
  declare compactPath: boolean;
  declare attributes: Map<string, unknown>;
  declare initParams: Map<string, string>;
  declare maxFormContentSize: number;
  declare maxFormKeys: number;
  declare tempDirectory: string | null;
  declare available: boolean;
  declare stopFirst: boolean;
  declare throwUnavailableOnStartupException: boolean;
  declare errorHandler: Handler | null;

  /** Jetty 6 to 8 name connectors apart from hosts, before or after them. */
  private connectorNames: string[] = [];
  #hosts = new VirtualHosts([]);
  /** @internal */
  protected readonly running = new Roster<Response>();

  constructor(options: Options<typeof ContextHandler.settings> = {}) {
    super(options);
  }

  get pathPrefix(): string {
    return this.contextPath === '/' ? '' : this.contextPath;
  }

  /** Requests that it is serving now. */
  get runningRequests(): number {
    return this.running.size;
  }

  getAttribute(name: string): unknown {
    return this.attributes.get(name) ?? null;
  }

  setAttribute(name: string, value: unknown): void {
    if (value === null || value === undefined) this.attributes.delete(name);
    else this.attributes.set(name, value);
  }

  getInitParameter(name: string): string | null {
    return this.initParams.get(name) ?? null;
  }

  setInitParameter(name: string, value: string | null): void {
    this.initParams.set(name, String(value ?? ''));
  }

  addAliasCheck(check: AliasCheck): void {
    this.aliasChecks.push(aliasCheckType.convert(check));
  }

  clearAliasChecks(): void {
    this.aliasChecks = [];
  }

  isProtectedTarget(pathInContext: string): boolean {
    for (const target of this.protectedTargets) {
      const start = pathInContext[1] === '/' ? pathInContext.replace(/\/+/, '/') : pathInContext;
      const next = start[target.length];
      if ((next === undefined || next === '/') && start.slice(0, target.length).toLowerCase() === target.toLowerCase())
        return true;
    }
    return false;
  }

  /** @internal Files and directories whose change, or replacement through a link, calls for a redeploy. */
  watchedFiles(): string[] {
    return this.baseResource;
  }

  /**
   * Waits for its running requests, and breaks off those left after `timeoutMs`. Route new ones elsewhere first.
   * @internal
   */
  async drain(timeoutMs: number): Promise<void> {
    await finishesWithin(timeoutMs, this.running.emptied());
    // A response of known length is a download that will end. An event stream would hold the old code for ever.
    for (const response of this.running.list())
      if (!response.committed || !response.headers.has('Content-Length')) response.abort();
  }

  /** @internal Whether the request's path and host are this context's. */
  matches(request: Request): boolean {
    return isWithin(request.uri.canonicalPath, this.pathPrefix) && this.#hosts.matches(request);
  }

  override handle(request: Request, response: Response): Handled {
    const { pathPrefix } = this;
    if (!this.matches(request)) return false;
    if (!this.available || this.state !== 'started') {
      response.sendError(503);
      return true;
    }
    if (request.uri.canonicalPath.length === pathPrefix.length && !this.allowNullPathInContext) {
      // A 301 would let the client turn a POST into a GET.
      response.redirect(request.method === 'GET' || request.method === 'HEAD' ? 301 : 308, withTrailingSlash(request));
      return true;
    }
    if (this.compactPath && request.uri.canonicalPath.includes('//')) {
      request.uri = new HttpURI(encodePath(request.uri.canonicalPath.replace(/\/+/g, '/')), request.uri.query);
    }

    const { context, errorHandler } = request;
    request.context = this;
    request.errorHandler = this.errorHandler ?? errorHandler;
    const release = this.running.add(response);
    response.onComplete(release);
    if (this.protectedTargets.length > 0 && this.isProtectedTarget(request.pathInContext)) {
      response.sendError(404);
      return true;
    }
    const handled = this.handleInContext(request, response);
    if (handled === true) return true;
    const leaveUnless = (taken: boolean): boolean => {
      if (taken || response.committed) return taken;
      Object.assign(request, { context, errorHandler });
      release();
      return false;
    };
    return handled instanceof Promise ? handled.then(leaveUnless) : leaveUnless(handled);
  }

  /** @internal Serves a request that has entered the context. */
  protected handleInContext(request: Request, response: Response): Handled {
    return super.handle(request, response);
  }

  protected override async doStart(): Promise<void> {
    this.#settleHosts();
    const { server } = this;
    for (const name of ['maxFormContentSize', 'maxFormKeys'] as const) {
      const key = `org.eclipse.jetty.server.Request.${name}`;
      this[name] ??= types.integer.convert(server.getAttribute(key) ?? systemProperties.get(key) ?? server[name]);
    }
    await super.doStart();
  }

  #settleHosts(): void {
    const { virtualHosts: given, connectorNames } = this;
    if (connectorNames.length > 0) {
      this.virtualHosts = (given.length > 0 ? given : ['']).flatMap((host) =>
        host.includes('@') ? host : connectorNames.map((name) => `${host}@${name}`),
      );
    } else if (given.some((host) => host.startsWith('@')) && given.some((host) => !host.includes('@'))) {
      notices.differs(
        'these virtualHosts are served on every connector, which Jetty 9 did not do; write host@connector to limit them',
        this.origin,
      );
    }
    this.#hosts = new VirtualHosts(this.virtualHosts);
  }
}
