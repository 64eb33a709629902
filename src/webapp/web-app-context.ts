import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConfigError, located } from '../core/errors.js';
import type { Handled } from '../core/handler.js';
import { notices } from '../core/notices.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, applySetting, bool, list, method, path, setting } from '../core/settings.js';
import { type ValueType, types } from '../core/value-types.js';
import { ErrorPageErrorHandler } from '../servlet/error-page-error-handler.js';
import { ServletContextHandler } from '../servlet/servlet-context-handler.js';
import { checkApplication } from './check.js';
import { configurationName } from './configurations.js';
import { Deployment } from './deployment.js';

const PROTECTED_TARGETS = ['/WEB-INF', '/META-INF'];
const BUILT_IN_DEFAULTS = fileURLToPath(new URL('../../etc/webdefault.xml', import.meta.url));

/** Jetty names its own defaults as a resource in a jar, or as `etc/webdefault-ee10.xml` in its home. */
const defaultsPath: ValueType<string> = {
  name: 'path',
  convert(value) {
    const given = types.text.convert(value);
    if (/^\/?org\/(eclipse|mortbay)\/jetty\/.*webdefault[\w-]*\.xml$/.test(given)) return BUILT_IN_DEFAULTS;
    const file = given && types.path.convert(given);
    return file.replace(/-ee\d+\.xml$/, '.xml') === BUILT_IN_DEFAULTS ? BUILT_IN_DEFAULTS : file;
  },
};

/** `jar:file:/srv/shop.war!/` is the archive itself. */
const applicationPath: ValueType<string> = {
  name: 'path',
  convert: (value) => types.path.convert(types.text.convert(value).replace(/^jar:(file:.*)!\/?$/, '$1')),
};

const classPath: ValueType<string[]> = {
  name: 'list of path',
  convert: (value) => types.listOf(types.path).convert(typeof value === 'string' ? value.replaceAll(';', ',') : value),
};

const configurationNames = types.listOf(configurationName);

/**
 * A web application: a directory or an archive, configured by its WEB-INF/web.xml and running the code in its WEB-INF.
 *
 * @example new WebAppContext({ contextPath: '/shop', war: 'dist/shop.war' })
 */
export class WebAppContext extends ServletContextHandler {
  static override readonly settings = {
    ...ServletContextHandler.settings,
    contextPath: { ...ServletContextHandler.settings.contextPath, aliases: [] },
    defaultContextPath: setting(
      ServletContextHandler.settings.contextPath.type,
      'Its path, unless contextPath or web.xml gives one',
      { default: '/' },
    ),
    war: setting(applicationPath, 'The directory or archive of the application', { aliases: ['warResource'] }),
    descriptor: path('Read in place of WEB-INF/web.xml'),
    defaultsDescriptor: setting(
      defaultsPath,
      "Read before web.xml: Berth's etc/webdefault.xml if unset, and nothing if empty",
      {
        default: () => BUILT_IN_DEFAULTS,
      },
    ),
    overrideDescriptors: list(types.path, 'Read after web.xml', { aliases: ['overrideDescriptor'] }),
    extraClasspath: setting<string[], string | readonly string[]>(
      classPath,
      'More directories of classes; dir/* is everything in dir',
      { default: [] },
    ),
    parentLoaderPriority: bool("Prefer the server's class of a name to the application's"),
    extractWAR: bool('Unpack an archive; Berth always does', { default: true }),
    copyWebDir: bool('Serve a directory from a copy in the work directory'),
    tempDirectoryPersistent: bool("Keep the application's own temporary files across stops", {
      aliases: ['persistTempDirectory'],
    }),
    configurationClasses: setting<string[], readonly unknown[]>(
      configurationNames,
      "Jetty's steps of configuration; unset for the server's",
      {
        aliases: ['configurations'],
      },
    ),
    configurationDiscovered: bool('Scan for decorators, given the annotations module', { default: true }),
    allowDuplicateFragmentNames: bool('Let two web fragments have the same name'),
  };

  static override readonly xml: XmlSurface = {
    constructors: [
      [],
      ['war', 'contextPath'],
      ['parent', 'war', 'contextPath'],
      ['sessionHandler', 'securityHandler', 'servletHandler', 'errorHandler'],
    ],
    methods: {
      setContextPath: method([types.anything], (self: WebAppContext, contextPath) => {
        applySetting(self, 'contextPath', contextPath);
        self.#pathIsChosen = true;
      }),
      setDefaultContextPath: method([types.anything], (self: WebAppContext, contextPath) => {
        applySetting(self, 'defaultContextPath', contextPath);
        if (!self.#pathIsChosen) self.contextPath = self.defaultContextPath;
      }),
      setDefaultsDescriptor: method(
        [types.optional(defaultsPath)],
        (self: WebAppContext, file) => (self.defaultsDescriptor = file ?? ''),
      ),
      addOverrideDescriptor: method([types.path], (self: WebAppContext, file) => self.overrideDescriptors.push(file)),
      addConfiguration: method([configurationNames], (self: WebAppContext, names) => self.#choose(names, true), {
        varargs: true,
      }),
      removeConfiguration: method([configurationNames], (self: WebAppContext, names) => self.#choose(names, false), {
        varargs: true,
      }),
    },
    inert: [
      ...[
        'systemClasses',
        'serverClasses',
        'addSystemClass',
        'addServerClass',
        'prependSystemClass',
        'prependServerClass',
      ],
      ...['systemClassMatcher', 'serverClassMatcher', 'protectedClassMatcher', 'hiddenClassMatcher'],
      ...['addSystemClassMatcher', 'addServerClassMatcher', 'addProtectedClassMatcher', 'addHiddenClassMatcher'],
      ...[
        'systemClasspathPattern',
        'serverClasspathPattern',
        'copyWebInf',
        'distributable',
        'logUrlOnStart',
        'metaData',
      ],
    ],
    refused: {
      permissions: 'Node has no security manager; run code that you do not trust in a process of its own',
      contextWhiteList:
        'applications share a process and can reach one another; run those that must not in separate servers',
      resourceAlias: 'use a rewrite rule, or a link inside the application',
      resourceAliases: 'use rewrite rules, or links inside the application',
    },
  };

  declare defaultContextPath: string;
  declare war: string | null;
  declare descriptor: string | null;
  declare defaultsDescriptor: string;
  declare overrideDescriptors: string[];
  declare extraClasspath: string[];
  declare parentLoaderPriority: boolean;
  declare extractWAR: boolean;
  declare copyWebDir: boolean;
  declare tempDirectoryPersistent: boolean;
  declare configurationClasses: string[] | null;
  declare configurationDiscovered: boolean;
  declare allowDuplicateFragmentNames: boolean;

  #pathIsChosen: boolean;
  readonly #chosenSteps = new Map<string, boolean>();
  #deployment: Deployment | null = null;

  constructor(options: Options<typeof WebAppContext.settings> = {}) {
    super(options);
    this.#pathIsChosen = Boolean(options.contextPath);
    if (!this.#pathIsChosen) this.contextPath = this.defaultContextPath;
    this.errorHandler ??= new ErrorPageErrorHandler();
    this.checksClasses = false;
  }

  /** Jetty's `etc/jetty-webapp.xml` calls these. Berth's own classes are neither hidden from applications nor replaced by theirs. */
  static addSystemClasses(_server: unknown, ...patterns: unknown[]): void {
    if (patterns.flat().some(Boolean)) notices.inert('WebAppContext.addSystemClasses');
  }

  static addServerClasses(_server: unknown, ...patterns: unknown[]): void {
    if (patterns.flat().some(Boolean)) notices.inert('WebAppContext.addServerClasses');
  }

  /** Jetty 6's way to deploy a directory of applications. */
  static addWebApplications(): never {
    throw new ConfigError(
      'WebAppContext.addWebApplications is not supported: use a WebAppDeployer, or the deploy module',
    );
  }

  /**
   * The archive or directories of the application, as configured. As in Jetty, a base resource wins over the war.
   * @internal
   */
  get sources(): readonly string[] {
    return (
      this.#deployment?.sources ?? (this.baseResource.length > 0 || this.war === null ? this.baseResource : [this.war])
    );
  }

  /** @internal Whether web.xml may choose the context path. */
  get hasDefaultPath(): boolean {
    return !this.#pathIsChosen && this.contextPath === this.defaultContextPath;
  }

  /** @internal Whether a step such as `FragmentConfiguration` is on here; null if that is left to the server. */
  hasStep(name: string): boolean | null {
    return this.#chosenSteps.get(name) ?? this.configurationClasses?.includes(name) ?? null;
  }

  /** @internal */
  override watchedFiles(): string[] {
    const inWebInf = this.sources.flatMap((source) =>
      ['web.xml', 'jetty-web.xml', 'jetty-env.xml'].map((name) => join(source, 'WEB-INF', name)),
    );
    const defaults = this.defaultsDescriptor === BUILT_IN_DEFAULTS ? null : this.defaultsDescriptor;
    return [...this.sources, ...inWebInf, this.descriptor, defaults, ...this.overrideDescriptors].filter(
      (file): file is string => Boolean(file),
    );
  }

  /** @internal */
  override async check(report: (problem: unknown) => void): Promise<void> {
    await checkApplication(this, report).catch((error: unknown) => report(located(error, this.origin)));
    await super.check(report);
  }

  /** @internal */
  override async prepareInstance(instance: object): Promise<void> {
    await this.#deployment?.prepare(instance);
  }

  /** @internal */
  override async releaseInstance(instance: object): Promise<void> {
    await this.#deployment?.release(instance);
  }

  /** @internal */
  protected override handleInContext(request: Request, response: Response): Handled {
    const restoring = this.#deployment?.copy?.ensure();
    return restoring
      ? restoring.then(() => super.handleInContext(request, response))
      : super.handleInContext(request, response);
  }

  /** Most of the configuration is inside the application, so a start has to open it first. A check only looks. */
  protected override async load(): Promise<void> {
    if (this.state === 'starting') {
      const deployment = (this.#deployment = new Deployment(this));
      await deployment.explaining(() => deployment.open());
    }
    this.protectedTargets = [...new Set([...this.protectedTargets, ...PROTECTED_TARGETS])];
    await super.load();
  }

  protected override doStart(): Promise<void> {
    return this.#deployment!.explaining(() => super.doStart());
  }

  /** @internal */
  protected override async beforeListeners(): Promise<void> {
    await this.#deployment!.register();
  }

  /** @internal */
  protected override async afterListeners(): Promise<void> {
    this.#deployment!.applyClassDecorators();
  }

  protected override async doStop(): Promise<void> {
    try {
      await super.doStop();
    } finally {
      await this.#deployment?.close();
      this.#deployment = null;
    }
  }

  #choose(steps: readonly string[], on: boolean): void {
    for (const step of steps) this.#chosenSteps.set(step, on);
  }
}
