// With several worker processes, the primary holds the sessions, and they outlast any worker.
import type { Hub, Peer, SharedService } from '../../core/hub.js';
import { SessionTable, noRoom } from '../session-table.js';
import {
  EXPIRY_BATCH,
  ORPHAN_MS,
  type SessionChange,
  type SessionRecord,
  type SessionStore,
  type SharedStoreApi,
  applyChange,
  expiryOf,
  storeOver,
} from '../store.js';

/** The store of one context, in the memory of the process that hosts the hub. */
class MemoryTable {
  users = 0;
  orphanTimer: NodeJS.Timeout | undefined;
  readonly #table = new SessionTable<SessionRecord>();
  /** Removed, and waiting for a worker to tell the listeners. */
  readonly #ended: SessionRecord[] = [];

  load(id: string, now: number): SessionRecord | null {
    const record = this.#table.get(id);
    if (!record) return null;
    const copy = copyOf(record);
    if (expiryOf(record) > now) record.accessed = Math.max(record.accessed, now);
    this.#table.confirm(record);
    return copy;
  }

  create(record: SessionRecord, limit: number): void {
    this.#table.makeRoom(
      limit,
      (each) => expiryOf(each) <= record.accessed,
      (each) => {
        this.#table.delete(each.id);
        if (this.#ended.length < limit) this.#ended.push(each);
      },
    );
    this.#table.add(record.id, copyOf(record));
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

/** `enter` comes first. */
type TableApi = SharedStoreApi & { enter(context: string, maxSessions: number): void };

/** The session tables of a server. */
export class SessionTableService implements SharedService<TableApi> {
  static readonly url = import.meta.url;
  readonly #tables = new Map<string, MemoryTable>();

  open(peer: Peer<never>): TableApi {
    let table: MemoryTable;
    let limit: number;
    return {
      enter: (context, maxSessions) => {
        limit = maxSessions;
        table = this.#tables.get(context) ?? new MemoryTable();
        this.#tables.set(context, table);
        table.users++;
        clearTimeout(table.orphanTimer);
        peer.onClose(() => {
          if (--table.users === 0)
            table.orphanTimer = setTimeout(() => this.#tables.delete(context), ORPHAN_MS).unref();
        });
      },
      load: (id, now) => Promise.resolve(table.load(id, now)),
      create: (record) => Promise.resolve(table.create(record, limit)),
      update: (id, change) => Promise.resolve(table.update(id, change)),
      delete: (id) => Promise.resolve(table.delete(id)),
      takeExpired: (now) => Promise.resolve(table.takeExpired(now)),
    };
  }

  close(): void {
    for (const table of this.#tables.values()) clearTimeout(table.orphanTimer);
  }
}

/** A worker's way to the table of `context`. */
export function openMemoryStore(hub: Hub, context: string, maxSessions: number): SessionStore {
  const link = hub.connect<TableApi, never>(SessionTableService);
  // If the hub is out of reach, the first real call says so.
  link.call('enter', context, maxSessions).catch(() => {});
  const store = storeOver(link);
  // An error keeps its message between processes, but not its class.
  const refuse = (error: Error): never => {
    throw error.message === noRoom(maxSessions).message ? noRoom(maxSessions) : error;
  };
  return { ...store, create: (record) => store.create(record).catch(refuse) };
}

function copyOf(record: SessionRecord): SessionRecord {
  return { ...record, attributes: new Map(record.attributes) };
}
