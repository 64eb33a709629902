// Files and URIs. Each becomes text through `toString`, which is how a setting takes it.
import { existsSync, mkdirSync, realpathSync, statSync } from 'node:fs';
import { basename, delimiter, dirname, isAbsolute, join, normalize, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ConfigError } from '../../core/errors.js';
import { readTextFile } from '../../core/text-file.js';
import { types } from '../../core/value-types.js';
import { argumentOf, valueClass } from './value-class.js';

/** `java.io.File` and `java.nio.file.Path` in one: a name in the file system, which may be relative. */
export class File {
  static readonly separator = sep;
  static readonly pathSeparator = delimiter;

  readonly #path: string;

  constructor(...names: unknown[]) {
    const given = names.flat().filter((name) => name !== null);
    if (given.length === 0) throw new ConfigError('a file needs a name, and this one is null; is a property unset?');
    const texts = given.map((name) =>
      argumentOf('File', () => (name instanceof Uri ? types.path : types.text).convert(name)),
    );
    this.#path = texts
      .filter(Boolean)
      .join(sep)
      .replace(/\/+/g, '/')
      .replace(/(?<=.)\/$/, '');
  }

  static of(...names: unknown[]): File {
    return new File(...names);
  }

  static get(...names: unknown[]): File {
    return new File(...names);
  }

  getPath(): string {
    return this.#path;
  }

  getName(): string {
    return basename(this.#path);
  }

  getFileName(): File {
    return new File(this.getName());
  }

  getParent(): File | null {
    return this.#path.includes(sep) && this.#path !== sep ? new File(dirname(this.#path)) : null;
  }

  getParentFile(): File | null {
    return this.getParent();
  }

  getAbsolutePath(): string {
    return new File(process.cwd()).resolve(this.#path).toString();
  }

  getAbsoluteFile(): File {
    return new File(this.getAbsolutePath());
  }

  toAbsolutePath(): File {
    return this.getAbsoluteFile();
  }

  getCanonicalPath(): string {
    return this.exists() ? realpathSync(this.#path) : resolve(this.#path);
  }

  getCanonicalFile(): File {
    return new File(this.getCanonicalPath());
  }

  toRealPath(): File {
    return this.getCanonicalFile();
  }

  normalize(): File {
    return new File(normalize(this.#path));
  }

  resolve(other: unknown): File {
    return isAbsolute(String(other)) ? new File(other) : new File(this.#path, other);
  }

  resolveSibling(other: unknown): File {
    return this.getParent()?.resolve(other) ?? new File(other);
  }

  exists(): boolean {
    return existsSync(this.#path);
  }

  isDirectory(): boolean {
    return this.exists() && statSync(this.#path).isDirectory();
  }

  isFile(): boolean {
    return this.exists() && statSync(this.#path).isFile();
  }

  isAbsolute(): boolean {
    return isAbsolute(this.#path);
  }

  mkdirs(): boolean {
    return mkdirSync(this.#path, { recursive: true }) !== undefined;
  }

  mkdir(): boolean {
    return this.mkdirs();
  }

  toFile(): File {
    return this;
  }

  toPath(): File {
    return this;
  }

  /** Java's `File` writes one slash after the scheme, and its `Path` three. */
  toURI(): Uri {
    return new Uri(String(this.toUri()).replace('file://', 'file:'));
  }

  toUri(): Uri {
    return new Uri(pathToFileURL(this.isDirectory() ? join(this.#path, sep) : this.#path).href);
  }

  toString(): string {
    return this.#path;
  }
}

/** `java.nio.file.Files` */
export const Files = valueClass('Files', null, {
  exists: (path: unknown) => new File(path).exists(),
  readString: (path: unknown) => readTextFile(new File(path).getAbsolutePath()),
  createDirectories(path: unknown): File {
    const directory = new File(path);
    directory.mkdirs();
    return directory;
  },
});

/** `URL` would lower the case of a host, forget a default port, and refuse a relative URI. */
const URI_PARTS =
  /^(?:(?<scheme>[^:/?#]+):)?(?:\/\/(?<authority>(?:[^/?#]*@)?(?<host>\[[^\]]*\]|[^:/?#]*)(?::(?<port>\d*))?))?(?<path>[^?#]*)(?:\?(?<query>[^#]*))?/;

/** `java.net.URI` and `java.net.URL` in one. */
export class Uri {
  readonly #text: string;

  constructor(text: unknown, ...rest: unknown[]) {
    if (rest.length > 0) throw new ConfigError('give a URI or URL as one <Arg> that holds all of it');
    this.#text = argumentOf('URI', () => types.text.convert(text));
  }

  static create(text: unknown): Uri {
    return new Uri(text);
  }

  getScheme(): string | null {
    return this.#part('scheme');
  }

  getAuthority(): string | null {
    return this.#part('authority');
  }

  getHost(): string | null {
    return this.#part('host');
  }

  getPort(): number {
    return Number(this.#part('port') ?? -1);
  }

  getPath(): string {
    return decodeURIComponent(this.#part('path') ?? '');
  }

  getQuery(): string | null {
    const query = this.#part('query');
    return query && decodeURIComponent(query);
  }

  resolve(other: unknown): Uri {
    if (!this.#parsed()) throw new ConfigError('only an absolute URI can resolve another');
    return new Uri(new URL(String(other), this.#text).href);
  }

  normalize(): Uri {
    return new Uri(this.#parsed()?.href ?? normalize(this.#text));
  }

  toURI(): Uri {
    return this;
  }

  toURL(): Uri {
    return this;
  }

  toASCIIString(): string {
    return this.#text.replace(/[^\0-\x7f]+/g, encodeURIComponent);
  }

  toExternalForm(): string {
    return this.#text;
  }

  toString(): string {
    return this.#text;
  }

  #part(name: string): string | null {
    return URI_PARTS.exec(this.#text)!.groups![name] || null;
  }

  #parsed(): URL | null {
    return URL.canParse(this.#text) ? new URL(this.#text) : null;
  }
}
