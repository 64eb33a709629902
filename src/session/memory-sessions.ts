// Sessions in this process's memory. All versions of an application share one table, so a redeploy moves nothing.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../core/errors.js';
import { logger } from '../core/log.js';
import type { Server } from '../core/server.js';
import { SessionTable } from './session-table.js';
import { Passive, Session, type SessionHost, SessionState, type Sessions } from './session.js';
import { ORPHAN_MS, expiryOf } from './store.js';

const log = logger('session');

/** Sessions that a pass over the table visits before it lets requests run. */
const STRIDE = 2000;

class SharedTable extends SessionTable<SessionState> {
  users = 0;
  orphanTimer: NodeJS.Timeout | undefined;
}

const tablesByServer = new WeakMap<Server, Map<string, SharedTable>>();

export interface MemoryOptions {
  readonly maxSessions: number;
  readonly invalidateOnShutdown: boolean;
}

/** One version's hold on the table of its context. */
export class MemorySessions implements Sessions {
  readonly #server: Server;
  readonly #context: string;
  readonly #host: SessionHost;
  readonly #options: MemoryOptions;
  readonly #table: SharedTable;

  constructor(server: Server, context: string, host: SessionHost, options: MemoryOptions) {
    this.#server = server;
    this.#context = context;
    this.#host = host;
    this.#options = options;
    const tables = tablesByServer.get(server) ?? new Map<string, SharedTable>();
    this.#table = tables.get(context) ?? new SharedTable();
    tablesByServer.set(server, tables.set(context, this.#table));
    this.#table.users++;
    clearTimeout(this.#table.orphanTimer);
  }

  acquire(id: string, now: number): Session | null {
    const state = this.#table.get(id);
    if (!state) return null;
    if (hasExpired(state, now)) {
      this.#viewOf(state).end();
      return null;
    }
    if (state.isNew) this.#table.confirm(state);
    state.isNew = false;
    state.lastAccessed = state.accessed;
    state.accessed = now;
    state.requests++;
    return this.#viewOf(state);
  }

  create(id: string, now: number, maxInactive: number): Session {
    this.#table.makeRoom(
      this.#options.maxSessions,
      (state) => hasExpired(state, now),
      (state) => this.#viewOf(state).end(),
    );
    const state = new SessionState(id, now, maxInactive);
    state.requests++;
    this.#table.add(id, state);
    return this.#viewOf(state);
  }

  scavenge(now: number): Promise<void> {
    return this.#visit((state) => {
      if (hasExpired(state, now)) this.#viewOf(state).end();
    });
  }

  async close(): Promise<void> {
    const isShutdown = this.#server.state === 'stopping';
    if (!isShutdown) await this.#visit((state) => state.owner?.host === this.#host && passivate(state));
    else if (this.#options.invalidateOnShutdown) await this.#visit((state) => this.#viewOf(state).end());
    if (--this.#table.users > 0) return;

    // Bound, because a closure made here would pin this version for as long as the timer runs.
    const tables = tablesByServer.get(this.#server)!;
    const forget = tables.delete.bind(tables, this.#context);
    if (isShutdown) forget();
    else this.#table.orphanTimer = setTimeout(forget, ORPHAN_MS).unref();
  }

  #viewOf(state: SessionState): Session {
    if (state.owner?.host === this.#host) return state.owner;
    passivate(state);
    return (state.owner = new MemorySession(state, this.#host, this.#table));
  }

  async #visit(visit: (state: SessionState) => unknown): Promise<void> {
    for (const [index, state] of [...this.#table.values()].entries()) {
      if (state.phase === 'valid') visit(state);
      if (index % STRIDE === STRIDE - 1) await nextTurn();
    }
  }
}

class MemorySession extends Session {
  readonly #table: SharedTable;

  constructor(state: SessionState, host: SessionHost, table: SharedTable) {
    super(state, host);
    this.#table = table;
  }

  override save(): undefined {}

  override release(): void {
    this.state.requests--;
    this.state.idleSince = Date.now();
  }

  /** While two versions overlap, the values pass back and forth, so that each sees instances of its own classes. */
  protected override claim(): void {
    if (this.state.owner?.host === this.host) return;
    passivate(this.state);
    this.state.owner = this;
  }

  protected override renamed(oldId: string): void {
    this.#table.rename(oldId, this.id);
  }

  protected override discard(): void {
    this.#table.delete(this.id);
  }
}

function hasExpired({ requests, idleSince, maxInactive }: SessionState, now: number): boolean {
  return requests === 0 && expiryOf({ accessed: idleSince, maxInactive }) <= now;
}

/** Takes the values from the version that owns them, in a form that refers to none of its code. */
function passivate(state: SessionState): void {
  const { owner, attributes } = state;
  if (!owner) return;
  for (const [name, value] of [...attributes]) {
    if (typeof value === 'object' && !(value instanceof Passive))
      owner.notify((listener) => listener.passivating?.(owner, name, value!));
  }
  for (const [name, value] of attributes) {
    if (value instanceof Passive || (typeof value !== 'object' && typeof value !== 'function')) continue;
    try {
      attributes.set(name, new Passive(owner.host.codec.encode(name, value)));
    } catch (error) {
      attributes.delete(name);
      log.error(`${messageOf(error)}. It is left out of the redeployed session.`);
    }
  }
  state.owner = null;
}
