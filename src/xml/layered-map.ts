/** A map over another. Look-ups fall through to the one below at the time of asking; changes stay in this one. */
export class LayeredMap<V> extends Map<string, V> {
  readonly #below: ReadonlyMap<string, V>;

  constructor(below: ReadonlyMap<string, V>, own: Iterable<readonly [string, V]> = []) {
    super(own);
    this.#below = below;
  }

  override has(key: string): boolean {
    return this.#below.has(key) || super.has(key);
  }

  override get(key: string): V | undefined {
    // The map below may record what is asked for, so it is asked even when this one has the answer.
    const inherited = this.#below.get(key);
    return super.has(key) ? super.get(key) : inherited;
  }

  override get size(): number {
    return this.#flattened().size;
  }

  override keys(): MapIterator<string> {
    return this.#flattened().keys();
  }

  override values(): MapIterator<V> {
    return this.#flattened().values();
  }

  override entries(): MapIterator<[string, V]> {
    return this.#flattened().entries();
  }

  override [Symbol.iterator](): MapIterator<[string, V]> {
    return this.entries();
  }

  override forEach(visit: (value: V, key: string, map: Map<string, V>) => void): void {
    for (const [key, value] of this) visit(value, key, this);
  }

  #flattened(): Map<string, V> {
    return new Map([...this.#below, ...super.entries()]);
  }
}
