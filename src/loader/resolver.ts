import fs from 'node:fs';
import { dirname, isAbsolute, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import enhancedResolve from 'enhanced-resolve';
import { messageOf } from '../core/errors.js';
import { SOURCE_EXTENSIONS } from './class-path.js';

/** Which condition of a package's `exports` is preferred. The other serves when there is nothing else. */
export type ImportKind = 'import' | 'require';

/** The file, or else why there is none. */
export type Resolution = { readonly file: string } | { readonly file: null; readonly reason: string };

/** Where packages are looked for. */
type Place = 'above' | 'packages' | 'classPath';

const { CachedInputFileSystem, ResolverFactory } = enhancedResolve;
type FileSystem = ConstructorParameters<typeof CachedInputFileSystem>[0];

/** Resolves specifiers as Node and TypeScript do. Unlike Node's, its knowledge of the disk goes with its deployment. */
export class Resolver {
  readonly #places: Readonly<Record<Place, string[]>>;
  readonly #fileSystem = new CachedInputFileSystem(fs as unknown as FileSystem, Infinity);
  readonly #resolvers = new Map<string, enhancedResolve.Resolver>();

  constructor(packageDirectories: readonly string[], classPath: readonly string[]) {
    const existing = (paths: readonly string[]): string[] =>
      paths.filter((path) => fs.existsSync(path)).map((path) => fs.realpathSync(path));
    this.#places = {
      above: ['node_modules'],
      packages: existing(packageDirectories),
      classPath: existing(classPath.flatMap((entry) => [join(entry, 'node_modules'), entry])),
    };
  }

  resolve(specifier: string, directory: string, kind: ImportKind): Resolution {
    const request = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
    const usual = this.#resolveIn('above', request, directory, kind);
    if (/^[.#]/.test(request) || isAbsolute(request) || (usual.file !== null && this.#owns(usual.file))) return usual;
    // The deployment's own packages win over those in a node_modules directory somewhere above it.
    const own = this.#resolveIn('packages', request, directory, kind);
    if (own.file !== null) return own;
    if (usual.file !== null) return usual;
    const last = this.resolveOnClassPath(request, directory, kind);
    return last.file === null ? { file: null, reason: usual.reason || own.reason } : last;
  }

  resolveOnClassPath(specifier: string, directory: string, kind: ImportKind): Resolution {
    return this.#resolveIn('classPath', specifier, directory, kind);
  }

  /** Forgets what is on the disk, so that a file written since is found. */
  refresh(): void {
    this.#fileSystem.purge();
  }

  #owns(file: string): boolean {
    return this.#places.packages.some((directory) => file.startsWith(dirname(directory) + sep));
  }

  #resolveIn(where: Place, request: string, directory: string, kind: ImportKind): Resolution {
    let reason = '';
    for (const condition of [kind, kind === 'import' ? 'require' : 'import']) {
      try {
        const found = this.#resolverFor(where, condition).resolveSync({}, directory, request);
        // The library appends the request's query, and escapes each # of the path with a NUL.
        if (found) return { file: found.replace(/\?[^/]*$/, '').replaceAll('\0#', '#') };
      } catch (error) {
        reason ||= messageOf(error);
      }
    }
    return { file: null, reason: reason.startsWith("Can't resolve") ? '' : reason };
  }

  #resolverFor(where: Place, condition: string): enhancedResolve.Resolver {
    const key = `${where} ${condition}`;
    let resolver = this.#resolvers.get(key);
    if (!resolver) {
      resolver = ResolverFactory.createResolver({
        fileSystem: this.#fileSystem,
        useSyncFileSystemCalls: true,
        modules: this.#places[where],
        conditionNames: ['node', 'node-addons', 'module-sync', condition],
        extensions: ['.js', '.json', '.node', ...SOURCE_EXTENSIONS.slice(1), '.jsx'],
        extensionAlias: { '.js': ['.js', '.ts', '.tsx'], '.mjs': ['.mjs', '.mts'], '.cjs': ['.cjs', '.cts'] },
      });
      this.#resolvers.set(key, resolver);
    }
    return resolver;
  }
}
