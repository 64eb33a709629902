import { basename, join } from 'node:path';
import { ConfigError } from '../core/errors.js';
import { didYouMean } from '../core/suggest.js';
import { ENVIRONMENT_PREFIX, INERT_MODULES, MODULE_ALIASES, REFUSED_MODULES, reasonIn } from './jetty-modules.js';
import { type Module, namesOf, parseModule, readModule } from './module-file.js';
import { filesIn, lookUp, naturally } from './search-path.js';

/** The modules that could be enabled. */
export class ModuleCatalog {
  readonly #searchPath: readonly string[];
  readonly #modules = new Map<string, Module>();

  constructor(searchPath: readonly string[]) {
    this.#searchPath = searchPath;
    for (const file of searchPath.flatMap((directory) => filesIn(join(directory, 'modules'), '.mod'))) {
      const name = basename(file).slice(0, -'.mod'.length);
      if (!this.#modules.has(name)) this.#modules.set(name, readModule(name, file));
    }
  }

  /** Those with a file, and the inert ones, by name. */
  all(): Module[] {
    const names = new Set([...this.#modules.keys(), ...Object.values(INERT_MODULES).flat()]);
    return [...names].sort(naturally).map((name) => this.find(name)!);
  }

  /** The name that counts for `name`: itself if a file answers to it, else what it is an alias of. */
  canonical(name: string): string {
    if (this.#providersWithFiles(name).length > 0) return name;
    const other = MODULE_ALIASES.get(name) ?? name.replace(ENVIRONMENT_PREFIX, '');
    return other === name ? name : this.canonical(other);
  }

  /** The module of this name or alias. */
  find(alias: string): Module | null {
    const name = this.canonical(alias);
    const inert = reasonIn(INERT_MODULES, name);
    if (inert && !this.#modules.has(name)) {
      this.#modules.set(name, parseModule(name, `[description]\n${inert}\n[tags]\ninert`, null));
    }
    return this.#modules.get(name) ?? null;
  }

  /** The modules that can meet a dependency on `alias`. */
  providersOf(alias: string): Module[] {
    const name = this.canonical(alias);
    const providers = this.#providersWithFiles(name);
    return providers.length > 0 ? providers : [this.find(name) ?? []].flat();
  }

  /** Why `find` has nothing for this name. */
  explain(name: string): ConfigError {
    const refusal = reasonIn(REFUSED_MODULES, this.canonical(name));
    if (refusal) return new ConfigError(`module "${name}" cannot be used: ${refusal}`);
    const providers = this.providersOf(name).map((module) => module.name);
    if (providers.length > 0)
      return new ConfigError(`"${name}" is a kind of module; enable one of ${providers.join(', ')}`);
    const nearMiss = didYouMean(
      name.replace(ENVIRONMENT_PREFIX, ''),
      this.all().map((module) => module.name),
    );
    return new ConfigError(
      `unknown module "${name}"${nearMiss || `; supply modules/${name}.mod, or see --list-modules`}`,
    );
  }

  #providersWithFiles(name: string): Module[] {
    // Modules in subdirectories are read only when named.
    const nested = name.includes('/') && !this.#modules.has(name) && lookUp(this.#searchPath, `modules/${name}.mod`);
    if (nested) this.#modules.set(name, readModule(name, nested));
    return [...this.#modules.values()].filter((module) => module.file !== null && namesOf(module).includes(name));
  }
}
