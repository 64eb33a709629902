import { logFailure, logger } from '../core/log.js';
import type { Lifetime } from './store.js';
import type { ValueCodec } from './value-codec.js';

export { UnstorableValueError } from './values.js';

const log = logger('session');

/** The session, or the response, is past what was asked of it. */
export class SessionStateError extends Error {
  override readonly name: string = 'SessionStateError';
}

/** What a listener throws is logged. A promise that it returns holds back the end of the response. */
export interface SessionListener {
  created?(session: Session): unknown;
  /** The attributes can still be read, until this returns. Each is then removed. */
  destroyed?(session: Session): unknown;
  idChanged?(session: Session, oldId: string): unknown;
  /** Null stands for absent. */
  attributeChanged?(session: Session, name: string, oldValue: unknown, newValue: unknown): unknown;
  /** An object is about to be written to a store, or copied for another version of the application. */
  passivating?(session: Session, name: string, value: object): unknown;
  /** An object has been read back, or stays in use after it was written. */
  activated?(session: Session, name: string, value: object): unknown;
}

/** What a session needs of the version of the application that sees it. */
export interface SessionHost {
  readonly listeners: readonly SessionListener[];
  readonly codec: ValueCodec;
  /** Runs before the listeners hear of it. */
  onInvalidate(session: Session): void;
}

/** A value in its stored form. It pins no class, and is decoded when first asked for. */
export class Passive {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** The part of a session that outlives any one version of its application. */
export class SessionState implements Lifetime {
  id: string;
  readonly created: number;
  accessed: number;
  /** When the request before the latest arrived. */
  lastAccessed: number;
  maxInactive: number;
  /** When the latest request ended. */
  idleSince: number;
  isNew = true;
  phase: 'valid' | 'ending' | 'ended' = 'valid';
  /** Requests that are using it; it does not expire under them. */
  requests = 0;
  readonly attributes = new Map<string, unknown>();
  /** The view whose classes the values belong to. */
  owner: Session | null = null;

  constructor(id: string, created: number, maxInactive: number) {
    this.id = id;
    this.created = this.accessed = this.lastAccessed = this.idleSince = created;
    this.maxInactive = maxInactive;
  }
}

/** One client's state between requests, as one version of one application sees it. */
export abstract class Session {
  /** @internal Free for the API that wraps this session. */
  facade: unknown = null;
  /** @internal */
  readonly state: SessionState;
  /** @internal */
  readonly host: SessionHost;
  #pending: Promise<unknown> | null = null;

  constructor(state: SessionState, host: SessionHost) {
    this.state = state;
    this.host = host;
  }

  get id(): string {
    return this.state.id;
  }

  get creationTime(): number {
    return this.state.created;
  }

  get lastAccessedTime(): number {
    return this.state.lastAccessed;
  }

  /** Whether the client has yet to come back with it. */
  get isNew(): boolean {
    return this.state.isNew;
  }

  /** Whether it can be read, which includes the time while listeners hear of its end. */
  get valid(): boolean {
    return this.state.phase !== 'ended';
  }

  /** Seconds without a request after which it ends; zero or less is never. */
  get maxInactiveInterval(): number {
    return this.state.maxInactive;
  }

  set maxInactiveInterval(seconds: number) {
    if (!Number.isFinite(Number(seconds))) throw new TypeError(`${seconds} is not a number of seconds`);
    this.state.maxInactive = Math.max(-1, Math.min(Math.ceil(seconds), 2 ** 31 - 1));
    this.changed();
  }

  getAttribute(name: string): unknown {
    const value = this.#attributes().get(name) ?? null;
    return value instanceof Passive ? this.#activate(name, value) : value;
  }

  /** Null or undefined removes the attribute. */
  setAttribute(name: string, value: unknown): void {
    const oldValue = this.getAttribute(name);
    const newValue = value ?? null;
    if (oldValue === null && newValue === null) return;
    this.assigning(name, newValue);
    if (newValue === null) this.state.attributes.delete(name);
    else this.state.attributes.set(name, newValue);
    this.changed();
    if (this.host.listeners.length > 0) this.notify((each) => each.attributeChanged?.(this, name, oldValue, newValue));
  }

  removeAttribute(name: string): void {
    this.setAttribute(name, null);
  }

  attributeNames(): string[] {
    return [...this.#attributes().keys()];
  }

  invalidate(): void {
    if (this.state.phase === 'ending') return;
    this.#attributes();
    this.host.onInvalidate(this);
    this.end();
  }

  /** @internal Ends it in this context alone. */
  end(): void {
    if (this.state.phase !== 'valid') return;
    this.state.phase = 'ending';
    this.discard();
    this.notify((each) => each.destroyed?.(this));
    if (this.host.listeners.length > 0) for (const name of this.attributeNames()) this.removeAttribute(name);
    this.state.attributes.clear();
    this.state.phase = 'ended';
  }

  /** @internal */
  changeId(id: string): void {
    const oldId = this.id;
    this.state.id = id;
    this.renamed(oldId);
    this.notify((each) => each.idChanged?.(this, oldId));
  }

  /** @internal */
  notify(tell: (listener: SessionListener) => unknown): void {
    for (const listener of this.host.listeners) {
      try {
        const result = tell(listener);
        if (result instanceof Promise) this.waitFor(result.catch(logListenerFailure));
      } catch (error) {
        logListenerFailure(error);
      }
    }
  }

  /** @internal `settle` will wait for `work`. */
  waitFor(work: Promise<unknown>): void {
    // Whoever settles hears of a failure. Outside a request nobody does, and the store has logged it.
    (this.#pending = Promise.all([this.#pending, work])).catch(() => {});
  }

  /** @internal Finishes all that must be done before a response ends. */
  settle(): Promise<void> | undefined {
    const pending = this.#pending;
    this.#pending = null;
    return pending ? pending.then(() => this.settle()) : this.save();
  }

  /** @internal Makes the changes so far visible to other requests. */
  abstract save(): Promise<void> | undefined;
  /** @internal A request has finished with it. */
  abstract release(): void;

  /** @internal The values are about to be used. */
  protected claim(): void {}
  /** @internal May refuse the value. */
  protected assigning(_name: string, _value: unknown): void {}
  /** @internal */
  protected changed(): void {}
  /** @internal */
  protected abstract renamed(oldId: string): void;
  /** @internal */
  protected abstract discard(): void;

  #attributes(): Map<string, unknown> {
    if (!this.valid) throw new SessionStateError('The session has been invalidated');
    this.claim();
    return this.state.attributes;
  }

  #activate(name: string, { text }: Passive): unknown {
    let value: unknown;
    try {
      value = this.host.codec.decode(text);
    } catch (error) {
      logFailure(log, `The session attribute ${JSON.stringify(name)} cannot be read, and counts as absent`, error);
      return null;
    }
    this.state.attributes.set(name, value);
    if (typeof value === 'object' && value !== null) this.notify((each) => each.activated?.(this, name, value));
    return value;
  }
}

/** Where a handler keeps its sessions. */
export interface Sessions {
  /** The live session of this id, in use until its `release`. */
  acquire(id: string, now: number): Session | null | Promise<Session | null>;
  /** A new session, in use until its `release`. */
  create(id: string, now: number, maxInactive: number): Session;
  /** Ends those that have expired. */
  scavenge(now: number): Promise<void>;
  /** This version of the application stops. */
  close(): Promise<void>;
}

function logListenerFailure(error: unknown): void {
  logFailure(log, 'A session listener failed', error);
}
