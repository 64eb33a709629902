import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import type { NamedClass } from '../core/class-finder.js';
import { ConfigError, type Origin } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { types } from '../core/value-types.js';
import { CodeLoader } from '../loader/code-loader.js';
import { annotationsOf } from '../servlet/annotations.js';
import { applySettings } from './apply-settings.js';
import { MAX_WAIT_ATTRIBUTE, Scanner, describe, namedClasses, requireClass, reviewDecorators } from './assembly.js';
import { applyClassDecorators } from './class-decorators.js';
import {
  annotationsAreOn,
  applyConfigureFiles,
  containerOf,
  initializersOf,
  layoutOf,
  mainSourceOf,
  option,
  persistentDirectoryFor,
  workDirectoryFor,
} from './context-options.js';
import { Description } from './description.js';
import { DISK } from './file-view.js';
import { handledClasses } from './initializers.js';
import { InstanceCare } from './instance-care.js';
import type { CodeUnit, Layout } from './layout.js';
import { namedValues } from './naming.js';
import { registerComponents, verifyComponents } from './register-components.js';
import type { FoundClass } from './scan.js';
import type { WebAppContext } from './web-app-context.js';
import { removeWorkDirectory } from './work-directory.js';
import { WorkingCopy, kindOfApplication } from './working-copy.js';

interface Initializer {
  readonly className: string;
  readonly origin: Origin;
  readonly type: NamedClass;
  readonly handled: Set<NamedClass> | null;
}

const DEFAULT_MAX_WAIT_SECONDS = 60;

const fail = (problem: unknown): never => {
  throw problem;
};

/** One run of a web application, from start to stop. It holds all that the stop must give back: files, code and timers. */
export class Deployment {
  readonly sources: readonly string[];
  copy: WorkingCopy | null = null;

  readonly #context: WebAppContext;
  readonly #configured: Pick<WebAppContext, 'baseResource' | 'welcomeFiles' | 'classes' | 'workDirectory'>;
  #workDirectory: string | null = null;
  #loader: CodeLoader | null = null;
  #description = new Description();
  #found: FoundClass[] = [];
  #initializers: Initializer[] = [];
  #care: InstanceCare | null = null;
  /** The classes that a descriptor declares while claiming to be complete. */
  #undecorated = new Set<unknown>();

  constructor(context: WebAppContext) {
    const { baseResource, welcomeFiles, classes, workDirectory } = context;
    this.sources = context.sources;
    this.#context = context;
    this.#configured = { baseResource, welcomeFiles, classes, workDirectory };
  }

  /** Reads the application, loads the classes that it names, and configures the context. */
  async open(): Promise<void> {
    const context = this.#context;
    const source = mainSourceOf(context);
    const root = await this.#rootOf(source);
    const layout = await layoutOf(context, this.copy?.files ?? DISK, root);
    const packaged = layout.units
      .filter(({ inContainer, searched }) => searched && !inContainer)
      .map(({ directory }) => join(directory, 'META-INF/resources'));
    context.baseResource = [
      ...this.sources.map((each) => (each === source ? root : each)),
      ...packaged.filter((each) => DISK.kindOf(each)),
    ];
    context.classes = this.#loader = new CodeLoader({
      name: context.contextPath,
      classPath: layout.classPath,
      packageDirectories: layout.packageDirectories,
      parent: context.server.classes,
      parentFirst: context.parentLoaderPriority,
      container: containerOf(context),
    });
    await applyConfigureFiles(context, layout.files, root, this.#loader, null);

    const description = (this.#description = describe(
      layout,
      await this.#scan(layout, this.#loader),
      context.welcomeFiles,
      fail,
    ));
    verifyComponents(description, context, fail);
    for (const [name, origin] of namedClasses(description)) {
      if (!description.classes.has(name)) description.classes.set(name, await requireClass(this.#loader, name, origin));
    }
    this.#noteCompleteDescriptors(layout);
    const values = namedValues(description, [context.server, context]);
    if (values.size > 0) context.setAttribute('java:comp/env', values);
    this.#care = new InstanceCare(description, values);
    applySettings(description, layout, context);
    context.getSessionHandler().findClass = (name) => this.#loader?.loadedClass(name) ?? null;
  }

  /** Registers what the application declares, and lets its initializers add to that. */
  async register(): Promise<void> {
    const context = this.#context;
    registerComponents(this.#description, context);
    for (const { type } of this.#found) {
      for (const annotation of annotationsOf(type)) await annotation.deploy?.(context as never, type);
    }
    for (const { className, origin, type, handled } of this.#initializers) {
      const initializer = new type() as {
        onStartup?(classes: Set<NamedClass> | null, servletContext: unknown): unknown;
      };
      if (!initializer.onStartup)
        throw new ConfigError(`${className} has no onStartup(classes, servletContext) method`, origin);
      await context.bounded(`${className}.onStartup`, () => initializer.onStartup!(handled, context.servletContext));
    }
  }

  applyClassDecorators(): void {
    applyClassDecorators(this.#context, (type) => !this.#undecorated.has(type));
  }

  async prepare(instance: object): Promise<void> {
    await this.#care?.prepare(instance, !this.#undecorated.has(instance.constructor));
  }

  async release(instance: object): Promise<void> {
    await this.#care?.release(instance, !this.#undecorated.has(instance.constructor));
  }

  /** Runs a step of the start. Its error names files as their owner knows them, since the copy is about to go. */
  async explaining(step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof ConfigError)) throw (await import('../loader/stack-traces.js')).settleStack(error);
      if (!this.copy) throw error;
      const { label } = this.copy.files;
      throw new ConfigError(label(error.reason), error.origin && { ...error.origin, file: label(error.origin.file) }, {
        cause: error.cause,
      });
    }
  }

  async close(): Promise<void> {
    Object.assign(this.#context, this.#configured);
    await this.#loader?.close();
    await this.copy?.settled();
    if (this.#workDirectory) await removeWorkDirectory(this.#workDirectory);
  }

  /** A link is followed now and not again, so that this version keeps its own files when the link moves on. */
  async #rootOf(source: string): Promise<string> {
    const context = this.#context;
    const isArchive = kindOfApplication(source) === 'file';
    if (isArchive && !context.extractWAR) notices.inert('WebAppContext.extractWAR', context.origin);
    this.#workDirectory = await workDirectoryFor(context);
    if (isArchive || context.copyWebDir) this.copy = new WorkingCopy(source, this.#workDirectory);
    await this.copy?.make();
    context.workDirectory ??= (await persistentDirectoryFor(context)) ?? this.copy?.scratch ?? this.#workDirectory;
    return this.copy?.root ?? realpathSync(source);
  }

  /** Finds the decorated classes, and the initializers with the classes that they ask for. */
  async #scan(layout: Layout, loader: CodeLoader): Promise<Map<CodeUnit, FoundClass[]>> {
    const context = this.#context;
    const enabled = annotationsAreOn(context);
    if (context.configurationDiscovered) await reviewDecorators(layout, enabled, fail);
    if (!enabled) return new Map();
    const scanner = new Scanner(
      layout,
      ({ inContainer }) => (inContainer ? containerOf(context)! : loader),
      option(context, MAX_WAIT_ATTRIBUTE, types.decimal) ?? DEFAULT_MAX_WAIT_SECONDS,
      option(context, 'org.eclipse.jetty.annotations.multiThreaded', types.boolean) ?? true,
    );
    const found = context.configurationDiscovered ? await scanner.discover(layout) : new Map<CodeUnit, FoundClass[]>();
    this.#found = [...found.values()].flat();
    for (const { className, origin } of await initializersOf(context, layout)) {
      const type = await requireClass(loader, className, origin);
      const handled = await scanner.inTime(handledClasses(type, [...scanner.scans.values()]));
      this.#initializers.push({ className, origin, type, handled });
    }
    return found;
  }

  #noteCompleteDescriptors({ metadataComplete, units }: Layout): void {
    const complete = new Set(
      units.flatMap(({ fragment }) => (fragment?.metadataComplete ? fragment.root.origin.file : [])),
    );
    for (const [name, origin] of namedClasses(this.#description)) {
      if (!metadataComplete && !complete.has(origin.file)) continue;
      const type = this.#description.classes.get(name)!;
      this.#undecorated.add(type);
      if (annotationsOf(type).length > 0)
        notices.differs(`the decorators of ${name} do not count, because this descriptor is metadata-complete`, origin);
    }
  }
}
