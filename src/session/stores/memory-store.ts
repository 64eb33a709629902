// With several worker processes, the primary holds the sessions, and they outlast any worker.
import { HttpError } from '../../core/errors.js';
import type { Hub, SharedService } from '../../core/hub.js';
import { SessionTable } from '../session-table.js';
import {
  EXPIRY_BATCH,
  type SessionChange,
  type SessionRecord,
  type SessionStore,
  applyChange,
  expiryOf,
} from '../store.js';

/** The store of one context, in the memory of the process that hosts the hub. */
class MemoryTable {
  readonly #table = new SessionTable<SessionRecord>();
  /** Removed, and waiting for a worker to tell the listeners. */
  readonly #ended: SessionRecord[] = [];

  load(id: string, now: number): SessionRecord | null {
    const record = this.#table.get(id);
    if (!record) return null;
    const copy = structuredClone(record);
    if (expiryOf(record) > now) record.accessed = Math.max(record.accessed, now);
    this.#table.confirm(record);
    return copy;
  }

  /** Returns the reason for a refusal, since an error would not keep its status between processes. */
  create(record: SessionRecord, limit: number): string | null {
    try {
      this.#table.makeRoom(
        limit,
        (each) => expiryOf(each) <= record.accessed,
        (each) => this.#table.delete(each.id) && this.#ended.length < limit && this.#ended.push(each),
      );
    } catch (error) {
      return (error as HttpError).message;
    }
    this.#table.add(record.id, structuredClone(record));
    return null;
  }

  update(id: string, change: SessionChange): boolean {
    const record = this.#table.get(id);
    if (!record) return false;
    applyChange(record, change);
    if (record.id !== id) this.#table.rename(id, record.id);
    return true;
  }

  delete(id: string): boolean {
    return this.#table.delete(id);
  }

  takeExpired(now: number): SessionRecord[] {
    if (this.#ended.length === 0) {
      for (const record of this.#table.values())
        if (expiryOf(record) <= now && this.#table.delete(record.id)) this.#ended.push(record);
    }
    return this.#ended.splice(-EXPIRY_BATCH);
  }
}

interface Api {
  load(context: string, id: string, now: number): SessionRecord | null;
  create(context: string, record: SessionRecord, limit: number): string | null;
  update(context: string, id: string, change: SessionChange): boolean;
  delete(context: string, id: string): boolean;
  takeExpired(context: string, now: number): SessionRecord[];
}

/** The session tables of a server. */
export class SessionTableService implements SharedService<Api> {
  static readonly url = import.meta.url;
  readonly #tables = new Map<string, MemoryTable>();

  open(): Api {
    const tableOf = (context: string): MemoryTable => {
      if (!this.#tables.has(context)) this.#tables.set(context, new MemoryTable());
      return this.#tables.get(context)!;
    };
    return {
      load: (context, id, now) => tableOf(context).load(id, now),
      create: (context, record, limit) => tableOf(context).create(record, limit),
      update: (context, id, change) => tableOf(context).update(id, change),
      delete: (context, id) => tableOf(context).delete(id),
      takeExpired: (context, now) => tableOf(context).takeExpired(now),
    };
  }
}

/** A worker's way to the table of `context`. */
export function openMemoryStore(hub: Hub, context: string, maxSessions: number): SessionStore {
  const link = hub.connect<Api, never>(SessionTableService);
  return {
    load: (id, now) => link.call('load', context, id, now),
    async create(record) {
      const refusal = await link.call('create', context, record, maxSessions);
      if (refusal !== null) throw new HttpError(503, refusal);
    },
    update: (id, change) => link.call('update', context, id, change),
    delete: (id) => link.call('delete', context, id),
    takeExpired: (now) => link.call('takeExpired', context, now),
    close: () => link.close(),
  };
}
