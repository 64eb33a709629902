// Jetty's resources. One is a path; several are an array of paths.
import { join } from 'node:path';
import { ConfigError } from '../../core/errors.js';
import { types } from '../../core/value-types.js';
import { File, type Uri } from './locations.js';
import { argumentOf } from './value-class.js';

/** A file or directory, by its absolute path. */
export class Resource {
  readonly #file: File;

  constructor(location: unknown) {
    const scheme = /^(jar|https?|ftp|classpath):/i.exec(String(location))?.[0];
    if (scheme)
      throw new ConfigError(`a resource must be a local file or directory, not a ${scheme} URL; unpack or copy it`);
    this.#file = new File(argumentOf('Resource', () => types.path.convert(location)));
  }

  static newResource(location: unknown): Resource | null {
    return location === null || location === '' ? null : new Resource(location);
  }

  static newClassPathResource(name: unknown): never {
    throw new ConfigError(
      `resources do not come from the class path; give the path of "${String(name)}" to newResource`,
    );
  }

  static newSystemResource(name: unknown): never {
    return Resource.newClassPathResource(name);
  }

  addPath(path: unknown): Resource {
    return new Resource(join(this.toString(), String(path)));
  }

  resolve(path: unknown): Resource {
    return this.addPath(path);
  }

  getFile(): File {
    return this.#file;
  }

  getPath(): File {
    return this.#file;
  }

  getName(): string {
    return this.toString();
  }

  getURI(): Uri {
    return this.#file.toURI();
  }

  getURL(): Uri {
    return this.getURI();
  }

  exists(): boolean {
    return this.#file.exists();
  }

  isDirectory(): boolean {
    return this.#file.isDirectory();
  }

  toString(): string {
    return this.#file.toString();
  }
}

/** The paths of resources that are given singly, in lists, or as text with commas or semicolons between them. */
function pathsOf(locations: unknown[]): string[] {
  const [only] = locations;
  const each =
    locations.length === 1 && typeof only === 'string' ? only.split(/[,;]/).map((name) => name.trim()) : locations;
  return each.flat(2).flatMap((location) => Resource.newResource(location)?.toString() ?? []);
}

/** Directories that are searched in order. */
export class ResourceCollection extends Array<string> {
  constructor(...locations: unknown[]) {
    super();
    this.push(...pathsOf(locations));
  }

  static override get [Symbol.species](): ArrayConstructor {
    return Array;
  }

  setResources(locations: unknown): void {
    this.splice(0, this.length, ...pathsOf([locations]));
  }

  setResourcesAsCSV(locations: unknown): void {
    this.setResources(locations);
  }

  getResources(): Resource[] {
    return this.map((path) => new Resource(path));
  }
}

/** Jetty 12 ties each resource to a factory, which closes it. A path needs no closing, so all factories are alike. */
export class ResourceFactory {
  static of(): ResourceFactory {
    return new ResourceFactory();
  }

  static root(): ResourceFactory {
    return new ResourceFactory();
  }

  static closeable(): ResourceFactory {
    return new ResourceFactory();
  }

  static lifecycle(): ResourceFactory {
    return new ResourceFactory();
  }

  static combine(...resources: unknown[]): string[] {
    return pathsOf(resources);
  }

  newResource(location: unknown): Resource | string[] | null {
    return Array.isArray(location) ? pathsOf(location) : Resource.newResource(location);
  }

  split(locations: unknown): string[] {
    return pathsOf([locations]);
  }

  newClassLoaderResource(name: unknown): never {
    return Resource.newClassPathResource(name);
  }

  newClassPathResource(name: unknown): never {
    return Resource.newClassPathResource(name);
  }
}
