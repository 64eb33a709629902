import { realpathSync } from 'node:fs';
import Module, { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, parse } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ConfigError, messageOf } from '../core/errors.js';
import { logFailure, logger } from '../core/log.js';
import { type CompiledFile, compile, compileNow, read } from './compiler.js';
import { type ImportKind, Resolver } from './resolver.js';
import { type CodeOwner, registerOwner, settleStack, unregisterOwner } from './stack-traces.js';
import { TrackedProcess } from './tracked-process.js';
import { TrackedTimers } from './tracked-timers.js';
import { IMPORT_META } from './transpiler.js';

/** What CommonJS code knows as `module`. */
interface LoadedModule {
  exports: unknown;
  loaded: boolean;
  esm: boolean;
  readonly id: string;
  readonly filename: string;
  readonly path: string;
  readonly paths: string[];
  readonly children: never[];
  readonly parent: LoadedModule | undefined;
  readonly require: (specifier: string) => unknown;
}

const SUPPLIED = /^berth(\/(servlet|websocket))?$/;
const nodeRequire = createRequire(import.meta.url);

/** The modules of one deployment. Each runs once, and all are dropped together. */
export class ModuleRegistry implements CodeOwner {
  readonly sourceMaps = new Map<string, string | null>();
  readonly #name: string;
  readonly #container: ModuleRegistry | null;
  readonly #resolver: Resolver;
  readonly #timers = new TrackedTimers((error) => this.report('a timer failed', error));
  readonly #process = new TrackedProcess();
  readonly #modules = Object.create(null) as Record<string, LoadedModule>;
  /** Files that were compiled ahead of their `require`. */
  readonly #compiled = new Map<string, CompiledFile>();
  readonly #preparations = new Map<string, Promise<CompiledFile | null>>();
  readonly #builtIns: ReadonlyMap<string, unknown>;
  #closed = false;

  constructor(
    name: string,
    packageDirectories: readonly string[],
    classPath: readonly string[],
    container: ModuleRegistry | null,
  ) {
    this.#name = name;
    this.#container = container;
    this.#resolver = new Resolver(packageDirectories, classPath);
    const createOwnRequire = (from: string | URL): unknown => {
      const file = String(from).startsWith('file:') ? fileURLToPath(from) : String(from);
      return this.#requireFor(file.endsWith('/') ? join(file, 'index.js') : file, 'require');
    };
    this.#builtIns = new Map<string, unknown>([
      ['timers', this.#timers.module],
      ['timers/promises', this.#timers.module.promises],
      ['process', this.#process.view],
      [
        'module',
        new Proxy(Module, {
          get: (real, key): unknown => (key === 'createRequire' ? createOwnRequire : Reflect.get(real, key)),
        }),
      ],
    ]);
  }

  /** The exports are wrapped, or a module that exports `then` would be taken for a promise. */
  async load(path: string): Promise<{ exports: unknown }> {
    const file = realpathSync(path);
    if (!(file in this.#modules)) await this.#prepare(file, new Set());
    try {
      return { exports: this.#run(file).exports };
    } catch (error) {
      throw settleStack(error);
    }
  }

  /** What each module that has run exports. */
  exported(): unknown[] {
    return Object.values(this.#modules).flatMap(({ loaded, exports }) => (loaded ? [exports] : []));
  }

  report(what: string, error: unknown): void {
    logFailure(logger('app'), `${this.#name}: ${what}`, error);
  }

  close(): void {
    this.#closed = true;
    this.#timers.close();
    this.#process.close();
    unregisterOwner(this);
    // Should something outside still hold one function of this deployment, it need not hold all the others.
    for (const file of Object.keys(this.#modules)) delete this.#modules[file];
    this.#compiled.clear();
    this.#preparations.clear();
  }

  /**
   * Compiles a file and all that it seems to import, side by side and without blocking the server.
   * A failure means nothing yet: the file may never be required, and if it is, the failure comes again.
   */
  async #prepare(file: string, seen: Set<string>): Promise<void> {
    if (seen.has(file) || file in this.#modules || /\.(json|node)$/.test(file)) return;
    seen.add(file);
    if (!this.#preparations.has(file))
      this.#preparations.set(
        file,
        compile(file).catch(() => null),
      );
    const compiled = await this.#preparations.get(file);
    if (!compiled || this.#closed) return;
    this.#compiled.set(file, compiled);
    const prepareImport = async (specifier: string): Promise<void> => {
      if (SUPPLIED.test(specifier)) return void (await import(specifier));
      const found = isBuiltin(specifier) ? null : this.#locate(specifier, file, compiled.esm ? 'import' : 'require');
      if (found) await found.registry.#prepare(found.file, seen);
    };
    await Promise.allSettled(compiled.specifiers.map(prepareImport));
  }

  #locate(specifier: string, importer: string, kind: ImportKind): { registry: ModuleRegistry; file: string } | null {
    const { file } = this.#resolver.resolve(specifier, dirname(importer), kind);
    if (file !== null) return { registry: this, file };
    if (!this.#container || specifier.startsWith('.') || isAbsolute(specifier)) return null;
    const shared = this.#container.#resolver.resolveOnClassPath(specifier, dirname(importer), kind).file;
    return shared === null ? null : { registry: this.#container, file: shared };
  }

  #mustLocate(specifier: string, importer: string, kind: ImportKind): { registry: ModuleRegistry; file: string } {
    const found = this.#locate(specifier, importer, kind);
    if (found) return found;
    this.#resolver.refresh();
    const again = this.#resolver.resolve(specifier, dirname(importer), kind);
    if (again.file !== null) return { registry: this, file: again.file };
    const advice = /^[./]/.test(specifier)
      ? 'there is no such file'
      : 'install it in a node_modules directory above this file';
    const error = new ConfigError(`Cannot find module '${specifier}': ${again.reason || advice}`, {
      file: importer,
      line: lineOfText(importer, specifier),
    });
    // Packages probe for optional dependencies by this code.
    throw Object.assign(error, { code: 'MODULE_NOT_FOUND' });
  }

  #requireFor(
    importer: string,
    kind: ImportKind,
  ): ((specifier: string) => unknown) & { resolve(specifier: string): string } {
    const known = new Map<string, { registry: ModuleRegistry; file: string }>();
    const require = (given: string | URL): unknown => {
      // `import()` also takes a URL.
      const specifier = String(given);
      if (isBuiltin(specifier)) return this.#builtIns.get(specifier.replace(/^node:/, '')) ?? nodeRequire(specifier);
      if (SUPPLIED.test(specifier)) return nodeRequire(specifier);
      if (!known.has(specifier)) known.set(specifier, this.#mustLocate(specifier, importer, kind));
      const { registry, file } = known.get(specifier)!;
      const { exports, esm } = registry.#run(file, this.#modules[importer]);
      // TypeScript honours a CommonJS module's `__esModule` mark, and Node's ES modules do not.
      return kind === 'import' && !esm && /js$/.test(importer) ? asNodeImportsIt(exports) : exports;
    };
    const resolve = (specifier: string, options?: { paths?: string[] }): string => {
      if (isBuiltin(specifier) || SUPPLIED.test(specifier)) return nodeRequire.resolve(specifier);
      const elsewhere = options?.paths?.map((path) => this.#locate(specifier, join(path, 'index.js'), kind));
      return (elsewhere?.find(Boolean) ?? this.#mustLocate(specifier, importer, kind)).file;
    };
    return Object.assign(require, { resolve, cache: this.#modules, extensions: {}, main: undefined });
  }

  #run(file: string, parent?: LoadedModule): LoadedModule {
    const known = this.#modules[file];
    if (known) return known;
    if (this.#closed) throw new Error(`${this.#name} has stopped, and cannot load ${file}`);
    const require = this.#requireFor(file, 'require');
    const module: LoadedModule = {
      exports: {},
      loaded: false,
      esm: false,
      id: file,
      filename: file,
      path: dirname(file),
      paths: [],
      children: [],
      parent,
      require,
    };
    // It is known before it runs, so that a cycle of imports ends.
    this.#modules[file] = module;
    try {
      if (file.endsWith('.json')) module.exports = parseJson(file);
      // A process cannot unload native code, so Node's own cache keeps it.
      else if (file.endsWith('.node')) module.exports = createRequire(file)(file);
      else this.#evaluate(module);
    } catch (error) {
      delete this.#modules[file];
      throw error;
    }
    module.loaded = true;
    return module;
  }

  #evaluate(module: LoadedModule): void {
    const { filename, path } = module;
    const compiled = this.#compiled.get(filename) ?? compileNow(filename);
    this.#compiled.delete(filename);
    this.#preparations.delete(filename);
    this.sourceMaps.set(filename, compiled.sourceMap);
    registerOwner(this);
    module.esm = compiled.esm;
    const require = this.#requireFor(filename, compiled.esm ? 'import' : 'require');
    const url = pathToFileURL(filename).href;
    const resolve = (specifier: string): string => {
      if (/^\.*\//.test(specifier)) return new URL(specifier, url).href;
      return isBuiltin(specifier)
        ? specifier.replace(/^(node:)?/, 'node:')
        : pathToFileURL(require.resolve(specifier)).href;
    };
    const run = compiled.bind({
      ...this.#timers.module,
      process: this.#process.view,
      __filename: filename,
      __dirname: path,
      [IMPORT_META]: { url, filename, dirname: path, resolve },
    });
    run.call(compiled.esm ? undefined : module.exports, module.exports, require, module);
    if (compiled.esm) nameDefaultClass(module);
  }
}

/** `export default class {}` is called after its file, as in Java, since logs, error pages and sessions go by name. */
function nameDefaultClass({ exports, filename }: LoadedModule): void {
  let type: unknown;
  try {
    type = (exports as { default?: unknown }).default;
  } catch {
    // It is re-exported from a module that is still running, and will be named there.
  }
  if (typeof type === 'function' && type.name === 'default')
    Reflect.defineProperty(type, 'name', { value: parse(filename).name });
}

/** A CommonJS module's namespace, whose default is the whole of `module.exports`. */
function asNodeImportsIt(exports: unknown): unknown {
  if (!(exports as { __esModule?: boolean } | null)?.__esModule) return exports;
  return { ...(exports as object), default: exports, __esModule: true };
}

function parseJson(file: string): unknown {
  const text = read(file);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new ConfigError(messageOf(error), { file });
  }
}

function lineOfText(file: string, specifier: string): number | undefined {
  try {
    const lines = read(file).split('\n');
    return (
      lines.findIndex((line) => line.includes(`'${specifier}'`) || line.includes(`"${specifier}"`)) + 1 || undefined
    );
  } catch {
    return undefined;
  }
}
