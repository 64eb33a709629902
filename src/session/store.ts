import { Component } from '../core/component.js';
import type { Link } from '../core/hub.js';
import { type Options, type XmlSurface, int } from '../core/settings.js';

/** When a session was last used, and for how long it may lie idle. */
export interface Lifetime {
  /** Milliseconds since the epoch. */
  accessed: number;
  /** Seconds; zero or less is for ever. */
  maxInactive: number;
}

/** A session as a store holds it. */
export interface SessionRecord extends Lifetime {
  id: string;
  readonly created: number;
  /** Each value as `encodeValue` wrote it. */
  readonly attributes: Map<string, string>;
}

/** What one request did to a session. What it leaves out stays as other requests left it. */
export interface SessionChange {
  readonly accessed: number;
  readonly newId?: string;
  readonly maxInactive?: number;
  /** Null removes the attribute. */
  readonly attributes: ReadonlyMap<string, string | null>;
}

/**
 * The sessions of one context, kept outside the process that serves them. Each operation is atomic among all who share
 * the store, and rejects when the store cannot be reached.
 */
export interface SessionStore {
  /** The record as it was; it then counts as accessed at `now`, unless it had expired. */
  load(id: string, now: number): Promise<SessionRecord | null>;
  create(record: SessionRecord): Promise<void>;
  /** False if the session is gone; it is never brought back. */
  update(id: string, change: SessionChange): Promise<boolean>;
  /** True for the one caller that removed it. */
  delete(id: string): Promise<boolean>;
  /** Removes and returns some of the sessions that have expired, each to one caller only. Empty when none is left. */
  takeExpired(now: number): Promise<SessionRecord[]>;
  close(): void;
}

/** What a store that lives in a shared service offers over its link. */
export type SharedStoreApi = Omit<SessionStore, 'close'>;

/** How long the sessions in memory of an undeployed application wait for its next version. */
export const ORPHAN_MS = 10 * 60_000;

/** The store at the other end of `link`. */
export function storeOver(link: Link<SharedStoreApi>): SessionStore {
  return {
    load: (id, now) => link.call('load', id, now),
    create: (record) => link.call('create', record),
    update: (id, change) => link.call('update', id, change),
    delete: (id) => link.call('delete', id),
    takeExpired: (now) => link.call('takeExpired', now),
    close: () => link.close(),
  };
}

/** How many sessions `takeExpired` returns at most. */
export const EXPIRY_BATCH = 500;

/** A place for sessions. As a bean of the server it serves every context; in a session cache, that context. */
export abstract class SessionDataStore extends Component {
  static override readonly settings = {
    gracePeriodSec: int('Seconds after which an expired session that no running context has ended is dropped', {
      default: 3600,
      min: 0,
    }),
  };

  // An access is recorded as part of the load, and a change is saved at once.
  static override readonly xml: XmlSurface = { inert: ['savePeriodSec'] };

  declare gracePeriodSec: number;

  /**
   * `context` is the same for each version of an application, on every node. Null leaves its sessions in memory.
   * @internal
   */
  abstract open(context: string): SessionStore | null;
}

/** Keeps sessions in memory, whichever store the server has. */
export class NullSessionDataStore extends SessionDataStore {
  constructor(options: Options<typeof NullSessionDataStore.settings> = {}) {
    super(options);
  }

  /** @internal */
  override open(): null {
    return null;
  }
}

/** An attribute's name with JSON's escapes, since databases refuse NUL and mangle half a surrogate pair. */
export function escapeName(name: string): string {
  return JSON.stringify(name).slice(1, -1);
}

export function unescapeName(escaped: string): string {
  return JSON.parse(`"${escaped}"`) as string;
}

/** Milliseconds since the epoch, or infinity. */
export function expiryOf({ accessed, maxInactive }: Lifetime): number {
  return maxInactive > 0 ? accessed + maxInactive * 1000 : Infinity;
}

/** Changes `record` in place. */
export function applyChange(record: SessionRecord, change: SessionChange): void {
  record.id = change.newId ?? record.id;
  record.accessed = Math.max(record.accessed, change.accessed);
  record.maxInactive = change.maxInactive ?? record.maxInactive;
  for (const [name, text] of change.attributes) {
    if (text === null) record.attributes.delete(name);
    else record.attributes.set(name, text);
  }
}
