// Sessions that a store holds. Each request works on a copy, and writes back only what it changed.
import { MAX_DELAY_MS } from '../core/deadline.js';
import { HttpError, codeOf, messageOf } from '../core/errors.js';
import { logFailure, logger } from '../core/log.js';
import { Passive, Session, type SessionHost, SessionState, type Sessions } from './session.js';
import { type SessionChange, type SessionRecord, type SessionStore, applyChange, expiryOf } from './store.js';

const log = logger('session');

/** A request that takes longer than this renews its session when it ends. */
const LONG_REQUEST_MS = 1000;
/** A load that takes longer than this to fail has met a store that hangs. */
const HANG_MS = 500;

/** One version's use of the store of its context. */
export class StoredSessions implements Sessions {
  readonly host: SessionHost;
  readonly #store: SessionStore;
  readonly #context: string;
  readonly #running = new Set<Promise<unknown>>();
  #down = false;
  /** While the store hangs: its failure, which requests get at once, so that those who need no session do not wait. */
  #hang: HttpError | null = null;
  #closed = false;

  constructor(store: SessionStore, context: string, host: SessionHost) {
    this.#store = store;
    this.#context = context;
    this.host = host;
  }

  async acquire(id: string, now: number): Promise<Session | null> {
    if (this.#hang) throw this.#hang;
    const record = await this.use((store) => store.load(id, now)).catch((error: HttpError) => {
      if (!this.#hang && Date.now() - now > HANG_MS) void this.#outwait(error);
      throw error;
    });
    if (!record) return null;
    if (expiryOf(record) <= now) {
      if (await this.use((store) => store.delete(id))) await this.#expire(record);
      return null;
    }
    const state = stateOf(record);
    state.accessed = now;
    return new StoredSession(state, this, record).enter();
  }

  create(id: string, now: number, maxInactive: number): Session {
    return new StoredSession(new SessionState(id, now, maxInactive), this, null).enter();
  }

  async scavenge(now: number): Promise<void> {
    for (let batch; (batch = await this.use((store) => store.takeExpired(now))).length > 0;) {
      for (const record of batch) await this.#expire(record);
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    while (this.#running.size > 0) await Promise.allSettled(this.#running);
    this.#store.close();
  }

  /** Runs an operation. Any failure is a 503, and an outage is logged once rather than with each request. */
  async use<T>(operation: (store: SessionStore) => Promise<T>): Promise<T> {
    const running = operation(this.#store);
    this.#running.add(running);
    try {
      const result = await running;
      if (this.#down) log.info(`The session store of ${this.#context} answers again`);
      this.#down = false;
      return result;
    } catch (error) {
      if (error instanceof HttpError) throw error;
      if (!this.#down) log.error(`The session store of ${this.#context} failed: ${describe(error)}`);
      this.#down = true;
      throw new HttpError(503, 'The session store is unavailable', { cause: error });
    } finally {
      this.#running.delete(running);
    }
  }

  /** Asks, in the place of requests, until the store answers or refuses promptly. */
  async #outwait(failure: HttpError): Promise<void> {
    this.#hang = failure;
    while (this.#hang && !this.#closed) {
      const asked = Date.now();
      const answered = await this.#store.load('none', asked).then(
        () => true,
        () => false,
      );
      if (answered || Date.now() - asked <= HANG_MS) this.#hang = null;
    }
  }

  /** For a record that this process has removed from the store. */
  async #expire(record: SessionRecord): Promise<void> {
    const session = new StoredSession(stateOf(record), this, null);
    session.end();
    await session.settle();
  }
}

class StoredSession extends Session {
  readonly #sessions: StoredSessions;
  /** What the store has, as far as this copy knows; null if it has nothing. */
  #stored: SessionRecord | null;
  /** The same, leaving out writes that the store has not confirmed. */
  #confirmed: SessionRecord | null;
  /** Written even if they look unchanged, since another request may have changed them meanwhile. */
  readonly #assigned = new Set<string>();
  #writing: Promise<void> | undefined;
  /** A save has failed, and `#writing` holds the reason. */
  #failed = false;
  #keepAlive: NodeJS.Timeout | undefined;

  constructor(state: SessionState, sessions: StoredSessions, stored: SessionRecord | null) {
    super(state, sessions.host);
    this.#sessions = sessions;
    this.#stored = this.#confirmed = stored;
  }

  enter(): this {
    this.state.requests++;
    this.#renewWhileInUse();
    return this;
  }

  override save(): Promise<void> | undefined {
    if (this.#failed) return this.#writing;
    try {
      const operation = this.state.phase === 'valid' ? this.#nextWrite() : this.#removal();
      if (operation) this.#enqueue(operation);
    } catch (error) {
      this.#failed = true;
      this.#writing = Promise.reject(error as Error);
    }
    return this.#writing;
  }

  override release(): void {
    this.state.requests--;
    clearTimeout(this.#keepAlive);
    if (Date.now() - this.state.accessed > LONG_REQUEST_MS) this.#renew();
    this.#saveUnattended();
  }

  /** @internal */
  protected override assigning(name: string, value: unknown): void {
    if (value !== null) this.host.codec.encode(name, value);
    this.#assigned.add(name);
  }

  /** @internal Code may keep a session beyond its request, in a timer or a WebSocket. */
  protected override changed(): void {
    if (this.state.requests === 0) queueMicrotask(() => this.#saveAfresh());
    else if (this.state.maxInactive !== this.#stored?.maxInactive) this.#renewWhileInUse();
  }

  /** @internal */
  protected override renamed(): void {
    this.changed();
  }

  /** @internal */
  protected override discard(): void {
    this.changed();
  }

  #nextWrite(): ((store: SessionStore) => Promise<unknown>) | null {
    const { id, created, maxInactive } = this.state;
    const [stored, attributes, accessed] = [this.#stored, this.#changedAttributes(), Date.now()];
    if (stored && attributes.size === 0 && stored.id === id && stored.maxInactive === maxInactive) return null;

    const change: SessionChange = {
      accessed,
      attributes,
      ...(stored?.id !== id && { newId: id }),
      ...(stored?.maxInactive !== maxInactive && { maxInactive }),
    };
    const record = { id, created, accessed, maxInactive, attributes: new Map(stored?.attributes) };
    applyChange(record, change);
    this.#stored = record;
    if (!stored) return (store) => store.create(record);
    return (store) => store.update(stored.id, change);
  }

  #removal(): ((store: SessionStore) => Promise<unknown>) | null {
    const stored = this.#stored;
    this.#stored = null;
    return stored && ((store) => store.delete(stored.id));
  }

  /** Compares each value that was read, because an object may have been changed in place. */
  #changedAttributes(): Map<string, string | null> {
    const changes = new Map<string, string | null>();
    const { codec } = this.host;
    for (const [name, value] of [...this.state.attributes]) {
      if (value instanceof Passive) continue;
      if (!this.#assigned.has(name) && codec.encode(name, value) === this.#stored?.attributes.get(name)) continue;
      const isObject = typeof value === 'object' && value !== null;
      if (isObject) this.notify((listener) => listener.passivating?.(this, name, value));
      changes.set(name, codec.encode(name, value));
      if (isObject) this.notify((listener) => listener.activated?.(this, name, value));
    }
    for (const name of [...this.#assigned, ...(this.#stored?.attributes.keys() ?? [])])
      if (!this.state.attributes.has(name)) changes.set(name, null);
    this.#assigned.clear();
    return changes;
  }

  #enqueue(operation: (store: SessionStore) => Promise<unknown>): void {
    const outcome = this.#stored;
    const run = async (): Promise<void> => {
      try {
        await this.#sessions.use(operation);
        this.#confirmed = outcome;
      } catch (error) {
        this.#failed = true;
        throw error;
      }
    };
    this.#writing = this.#writing ? this.#writing.then(run) : run();
  }

  /** A copy that lives on must not stay stuck on one failure, or a later logout would never reach the store. */
  #saveAfresh(): void {
    if (this.#failed) [this.#failed, this.#writing, this.#stored] = [false, undefined, this.#confirmed];
    this.#saveUnattended();
  }

  #saveUnattended(): void {
    if (this.#failed) return;
    this.save()?.catch((error: unknown) => {
      if (!(error instanceof HttpError)) logFailure(log, 'A session was not saved', error);
    });
  }

  /** Other nodes cannot see that a request is still running, so it says so before the session would expire. */
  #renewWhileInUse(): void {
    clearTimeout(this.#keepAlive);
    if (this.state.maxInactive <= 0) return;
    const renew = (): void => {
      this.#renew();
      this.#renewWhileInUse();
    };
    this.#keepAlive = setTimeout(renew, Math.min(this.state.maxInactive * 500, MAX_DELAY_MS)).unref();
  }

  #renew(): void {
    const id = this.#stored?.id;
    if (id !== undefined) this.#sessions.use((store) => store.load(id, Date.now())).catch(() => {});
  }
}

function stateOf({ id, created, accessed, maxInactive, attributes }: SessionRecord): SessionState {
  const state = new SessionState(id, created, maxInactive);
  state.isNew = false;
  state.accessed = state.lastAccessed = accessed;
  for (const [name, text] of attributes) state.attributes.set(name, new Passive(text));
  return state;
}

/** A refused connection to a name with several addresses has a code, but no message. */
function describe(error: unknown): string {
  return messageOf(error) || (codeOf(error) ?? 'no reason given');
}
