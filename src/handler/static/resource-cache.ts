import { readFileSync } from 'node:fs';
import { LRUCache } from 'lru-cache';
import type { ContextHandler } from '../context-handler.js';
import { type Resource, findResource, refusalFor, statOf } from './resource.js';

/** Larger files are streamed. */
export const MAX_CACHED_FILE_SIZE = 128 * 1024;
/** File times are coarse, so a file this young could change again without looking any different. */
const MIN_AGE_MS = 50;

// One cache for the process bounds memory however many contexts there are. Keys start with their owner's number.
const cached = new LRUCache<string, Resource>({
  max: 4096,
  maxSize: 32 * 1024 * 1024,
  sizeCalculation: (resource, key) => resource.stats.size + key.length + 512,
});
let owners = 0;

/** Finds resources, and keeps the bytes of small files. Each use still looks at the file, so no change goes unnoticed. */
export class ResourceCache {
  readonly #keyPrefix = String(owners++);
  readonly #bases: readonly string[];
  readonly #context: ContextHandler | null;

  constructor(bases: readonly string[], context: ContextHandler | null) {
    this.#bases = bases;
    this.#context = context;
  }

  find(path: string): Resource | null {
    const key = this.#keyPrefix + path;
    const known = cached.get(key);
    if (known) {
      const stats = this.#firstStats(path);
      // Until its bytes have been read, its real path matters too, and that can change while the file does not.
      if (stats && known.content && known.isStill(stats)) return known;
      cached.delete(key);
    }
    const resource = findResource(this.#bases, path, this.#context);
    const isSmallFile = resource && !resource.isDirectory && resource.stats.size <= MAX_CACHED_FILE_SIZE;
    if (isSmallFile && Date.now() - resource.stats.ctimeMs > MIN_AGE_MS) cached.set(key, resource);
    return resource;
  }

  #firstStats(path: string): ReturnType<typeof statOf> {
    for (const base of this.#bases) {
      const stats = statOf(base + path);
      if (stats) return stats;
    }
    return null;
  }
}

/** The bytes of a small file. */
export function contentOf(resource: Resource): Buffer {
  try {
    return (resource.content ??= readFileSync(resource.file));
  } catch (error) {
    throw refusalFor(error);
  }
}
