/**
 * Things that come and go at the rate of requests. A `Set` would do, but the tables that it discards as it turns over
 * keep their entries alive until the next full collection, which under load is tens of megabytes.
 */
export class Roster<T> {
  readonly #entries: { readonly item: T; index: number }[] = [];
  #onEmpty: (() => void) | null = null;

  get size(): number {
    return this.#entries.length;
  }

  /** Returns the function that takes `item` off again, which may be called more than once. */
  add(item: T): () => void {
    const entries = this.#entries;
    const entry = { item, index: entries.length };
    entries.push(entry);
    return () => {
      if (entries[entry.index] !== entry) return;
      const last = entries.pop()!;
      if (last !== entry) entries[(last.index = entry.index)] = last;
      if (entries.length === 0) this.#onEmpty?.();
    };
  }

  list(): T[] {
    return this.#entries.map(({ item }) => item);
  }

  /** Resolves when nothing is on it. For one caller at a time. */
  emptied(): Promise<void> {
    return this.size === 0 ? Promise.resolve() : new Promise((resolve) => (this.#onEmpty = resolve));
  }
}
