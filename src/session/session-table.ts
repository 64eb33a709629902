import { HttpError } from '../core/errors.js';

const SWEEP_PAUSE_MS = 1000;

/**
 * The sessions of one context, in memory and bounded. Clients that keep no cookies make a session with each request,
 * so when the table is full, theirs give way. A session whose client has come back is never pushed out.
 */
export class SessionTable<Entry> {
  readonly #entries = new Map<string, Entry>();
  /** Oldest first. */
  readonly #unconfirmed = new Set<Entry>();
  /** Kept between evictions, because a new iterator would step over every deleted slot again. */
  #oldest: Iterator<Entry, undefined> | null = null;
  #sweptAt = 0;

  get(id: string): Entry | undefined {
    return this.#entries.get(id);
  }

  values(): IterableIterator<Entry> {
    return this.#entries.values();
  }

  add(id: string, entry: Entry): void {
    this.#entries.set(id, entry);
    this.#unconfirmed.add(entry);
  }

  /** The client has come back. */
  confirm(entry: Entry): void {
    this.#unconfirmed.delete(entry);
  }

  rename(oldId: string, newId: string): void {
    const entry = this.#entries.get(oldId);
    if (entry !== undefined && this.#entries.delete(oldId)) this.#entries.set(newId, entry);
  }

  delete(id: string): boolean {
    this.#unconfirmed.delete(this.#entries.get(id)!);
    return this.#entries.delete(id);
  }

  /** Makes room for one more, or throws an `HttpError` (503). `evict` must delete the entry that it is given. */
  makeRoom(limit: number, hasExpired: (entry: Entry) => boolean, evict: (entry: Entry) => void): void {
    const isFull = (): boolean => limit >= 0 && this.#entries.size >= limit;
    if (!isFull()) {
      // An idle iterator would hold on to each table that the set has outgrown.
      this.#oldest = null;
      return;
    }
    if (Date.now() - this.#sweptAt >= SWEEP_PAUSE_MS) {
      for (const entry of this.#entries.values()) if (hasExpired(entry)) evict(entry);
      this.#sweptAt = Date.now();
    }
    while (isFull()) {
      const { value: oldest } = (this.#oldest ??= this.#unconfirmed.values()).next();
      if (oldest === undefined) {
        this.#oldest = null;
        throw noRoom(limit);
      }
      evict(oldest);
    }
  }
}

/** The refusal of a table that is full. */
export function noRoom(limit: number): HttpError {
  return new HttpError(503, `No room for more than ${limit} sessions (berth.session.maxSessions)`);
}
