import { type ClassFinder, NO_CLASSES, type NamedClass } from '../core/class-finder.js';
import { ConfigError } from '../core/errors.js';
import { adviseOnMissing, findClassFile } from './class-path.js';
import { stopIdleHelper } from './esbuild-helper.js';
import type { ModuleRegistry } from './module-registry.js';

export interface CodeLoaderOptions {
  /** Whose code this is, for the log. */
  readonly name: string;
  /** Absolute paths of directories, or of single source files. Jars are looked into only to explain a missing class. */
  readonly classPath: readonly string[];
  readonly parent?: ClassFinder;
  /** Whether the parent's class wins over one of the same name here. It does by default. */
  readonly parentFirst?: boolean;
  /** Directories of packages, besides every `node_modules` on the way up and the class path itself. */
  readonly packageDirectories?: readonly string[];
  /** Supplies packages that are not found here. Its copies are shared, and outlive this loader. */
  readonly container?: CodeLoader | null;
}

/**
 * Finds classes by their Java-style names, and owns the code that it loads for them:
 * after `close`, nothing in the server refers to that code, and none of its timers or `process` listeners runs.
 */
export class CodeLoader implements ClassFinder {
  readonly name: string;
  readonly classPath: readonly string[];
  readonly #options: CodeLoaderOptions;
  readonly #parent: ClassFinder;
  /** Made when the first file is loaded, so that a context without code pays for none of the machinery. */
  #registry: Promise<ModuleRegistry> | null = null;
  #inUse: ModuleRegistry | null = null;
  #closed = false;

  constructor(options: CodeLoaderOptions) {
    this.name = options.name;
    this.classPath = options.classPath;
    this.#options = options;
    this.#parent = options.parent ?? NO_CLASSES;
  }

  async find(name: string): Promise<NamedClass | null> {
    if (this.#options.parentFirst ?? true) return (await this.#parent.find(name)) ?? this.#findHere(name);
    return (await this.#findHere(name)) ?? this.#parent.find(name);
  }

  advise(name: string): string {
    const nearMiss = /; did you mean "[^"]*"\?/.exec(this.#parent.advise(name));
    return adviseOnMissing(this.classPath, name) + (nearMiss?.[0] ?? '');
  }

  /** Runs a file, unless it has run already, and returns what it exports. */
  async load(file: string): Promise<{ exports: unknown }> {
    if (this.#closed) throw new Error(`${this.name} has stopped, and cannot load ${file}`);
    this.#inUse = await this.#modules();
    return this.#inUse.load(file);
  }

  /** The class of this simple name among the exports of the modules that have run. */
  loadedClass(name: string): NamedClass | null {
    const candidates = (this.#inUse?.exported() ?? []).flatMap((each) => [
      each,
      memberOf(each, name),
      memberOf(each, 'default'),
    ]);
    return (name !== 'default' && candidates.filter(isClass).find((type) => type.name === name)) || null;
  }

  async close(): Promise<void> {
    const registry = this.#registry;
    this.#closed = true;
    this.#registry = this.#inUse = null;
    (await registry)?.close();
    await stopIdleHelper();
  }

  #modules(): Promise<ModuleRegistry> {
    const { name, classPath, packageDirectories = [], container } = this.#options;
    return (this.#registry ??= import('./module-registry.js').then(
      async ({ ModuleRegistry }) =>
        new ModuleRegistry(name, packageDirectories, classPath, container ? await container.#modules() : null),
    ));
  }

  async #findHere(name: string): Promise<NamedClass | null> {
    const file = findClassFile(this.classPath, name);
    if (file === null) return null;
    const { exports } = await this.load(file);
    const [outer, ...inner] = name.slice(name.lastIndexOf('.') + 1).split('$') as [string, ...string[]];
    const main = [memberOf(exports, outer), memberOf(exports, 'default'), exports].find(isClass);
    // `a.Outer$Inner` is a static member of the class Outer, or another export of its file.
    const found = [main, exports].map((start) => inner.reduce<unknown>(memberOf, start)).find(isClass);
    if (found) return found;
    const wanted = inner.at(-1) ?? outer;
    const fix = inner.length > 0 ? `export it as ${wanted}` : `export it as the default or as ${wanted}`;
    throw new ConfigError(`this file does not export the class ${name}; ${fix}`, { file });
  }
}

function memberOf(holder: unknown, name: string): unknown {
  return (holder as Record<string, unknown> | null | undefined)?.[name];
}

function isClass(value: unknown): value is NamedClass {
  return typeof value === 'function';
}
