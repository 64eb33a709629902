// The Servlet specification's URL patterns, which Jetty also uses for rules, constraints and handlers.
import { ConfigError } from './errors.js';
import { compileJavaRegex } from './java-regex.js';
import { type ValueType, types } from './value-types.js';

export type PathSpecKind = 'root' | 'exact' | 'prefix' | 'suffix' | 'regex' | 'default';

/** One of `/exact`, `/prefix/*`, `*.suffix`, `/` (the default), the empty text (the root), or `^regex`. */
export class PathSpec {
  /** For settings. */
  static readonly type: ValueType<PathSpec> = {
    name: 'path spec',
    convert: (value) => (value instanceof PathSpec ? value : new PathSpec(types.text.convert(value))),
  };

  readonly declaration: string;
  readonly kind: PathSpecKind;
  /** What is left without the wildcard: `/prefix`, `.suffix` or the exact path. */
  readonly literal: string;
  readonly #regex: RegExp | null;

  constructor(declaration: string) {
    const spec = declaration.replace(/^(servlet|regex)\|/, '');
    this.declaration = spec;
    this.kind = declaration.startsWith('regex|') ? 'regex' : kindOf(spec);
    this.literal = this.kind === 'prefix' ? spec.slice(0, -2) : this.kind === 'suffix' ? spec.slice(1) : spec;
    this.#regex = this.kind === 'regex' ? compileJavaRegex(spec) : null;
  }

  /** Whether this alone covers the canonical `path`. The default spec covers every path. */
  matches(path: string): boolean {
    switch (this.kind) {
      case 'root':
        return path === '/' || path === '';
      case 'exact':
        return path === this.literal;
      case 'prefix':
        return isWithin(path, this.literal);
      case 'suffix':
        return path.endsWith(this.literal);
      case 'regex':
        return this.#regex!.test(path);
      case 'default':
        return true;
    }
  }

  /** For a path that matches: the part that the spec names, which is a servlet's `servletPath`. */
  pathMatch(path: string): string {
    return this.kind === 'prefix' ? this.literal : this.kind === 'root' ? '' : path;
  }

  /** For a path that matches: the rest, which is a servlet's `pathInfo`. */
  pathInfo(path: string): string | null {
    return path.slice(this.pathMatch(path).length) || null;
  }

  toString(): string {
    return this.declaration;
  }
}

/** Whether `path` is `prefix` or lies below it. `prefix` has no trailing slash. */
export function isWithin(path: string, prefix: string): boolean {
  return path.startsWith(prefix) && (path.length === prefix.length || path[prefix.length] === '/');
}

function kindOf(spec: string): PathSpecKind {
  if (spec === '') return 'root';
  if (spec === '/') return 'default';
  if (spec.startsWith('^')) return 'regex';
  if (/^\/[^*]*$/.test(spec)) return 'exact';
  if (/^(\/[^*]*)?\/\*$/.test(spec)) return 'prefix';
  if (/^\*\.[^*/]+$/.test(spec)) return 'suffix';
  throw new ConfigError(`"${spec}" is not a URL pattern; write /exact, /prefix/*, *.suffix or /`);
}

export interface PathMapping<T> {
  readonly spec: PathSpec;
  readonly value: T;
}

/** Values by path spec. The best match is the exact one, else the longest prefix, a regex, a suffix, or the default. */
export class PathMap<T> implements Iterable<PathMapping<T>> {
  readonly #byDeclaration = new Map<string, PathMapping<T>>();
  readonly #exact = new Map<string, PathMapping<T>>();
  readonly #prefixes = new Map<string, PathMapping<T>>();
  readonly #scanned: PathMapping<T>[] = [];
  #longestPrefix = 0;

  get size(): number {
    return this.#byDeclaration.size;
  }

  get(declaration: string): T | undefined {
    return this.#byDeclaration.get(declaration)?.value;
  }

  set(pattern: PathSpec | string, value: T): void {
    const spec = PathSpec.type.convert(pattern);
    const mapping = { spec, value };
    const previous = this.#byDeclaration.get(spec.declaration);
    this.#byDeclaration.set(spec.declaration, mapping);
    if (spec.kind === 'exact' || spec.kind === 'root') this.#exact.set(spec.literal || '/', mapping);
    else if (spec.kind === 'prefix') {
      this.#prefixes.set(spec.literal, mapping);
      this.#longestPrefix = Math.max(this.#longestPrefix, spec.literal.length);
    } else if (previous) this.#scanned[this.#scanned.indexOf(previous)] = mapping;
    else {
      this.#scanned.push(mapping);
      this.#scanned.sort((a, b) => rank(b.spec) - rank(a.spec));
    }
  }

  match(path: string): PathMapping<T> | null {
    const exact = this.#exact.get(path);
    if (exact) return exact;
    if (this.#prefixes.size > 0) {
      for (let end = prefixEnd(path, this.#longestPrefix); end >= 0; end = prefixEnd(path, end - 1)) {
        const mapping = this.#prefixes.get(path.slice(0, end));
        if (mapping) return mapping;
      }
    }
    for (const mapping of this.#scanned) if (mapping.spec.matches(path)) return mapping;
    return null;
  }

  [Symbol.iterator](): Iterator<PathMapping<T>> {
    return this.#byDeclaration.values();
  }
}

/** The length of the longest run of whole segments of `path` that has at most `limit` characters; -1 if `limit` is. */
export function prefixEnd(path: string, limit: number): number {
  if (limit < 0) return -1;
  return path.length <= limit ? path.length : path.lastIndexOf('/', limit);
}

function rank({ kind, literal }: PathSpec): number {
  return kind === 'regex' ? Number.MAX_SAFE_INTEGER : kind === 'suffix' ? literal.length : 0;
}
