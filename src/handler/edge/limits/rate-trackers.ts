// Counting the requests of each client. Times are milliseconds of `performance.now()`.
import { logger } from '../../../core/log.js';
import { Configurable, type Options, type XmlSurface, int } from '../../../core/settings.js';

export interface Tracker {
  /** Counts a request, and says whether it is within the limit. */
  onRequest(now: number): boolean;
  /** From this time on it remembers nothing, and can be dropped. */
  readonly expiresAt: number;
}

export interface TrackerFactory {
  newTracker(id: string): Tracker;
}

/** Allows a burst of `bucketSize` requests, and `maxRequestsPerSecond` after that. */
export class LeakingBucketTrackerFactory extends Configurable implements TrackerFactory {
  static override readonly settings = {
    maxRequestsPerSecond: int('The rate that one client may keep up', { default: 100, min: 1 }),
    bucketSize: int('Requests in a burst; -1 is the same as the rate', { default: -1, min: -1 }),
  };

  static override readonly xml: XmlSurface = {
    constructors: [['maxRequestsPerSecond'], ['maxRequestsPerSecond', 'bucketSize', 'idleTimeout']],
    inert: ['idleTimeout'],
  };

  declare maxRequestsPerSecond: number;
  declare bucketSize: number;

  constructor(options: Options<typeof LeakingBucketTrackerFactory.settings> = {}) {
    super(options);
  }

  newTracker(): Tracker {
    return new LeakingBucket(
      1000 / this.maxRequestsPerSecond,
      this.bucketSize < 0 ? this.maxRequestsPerSecond : this.bucketSize,
    );
  }
}

/** The level of the bucket is the time that it needs to run dry. */
class LeakingBucket implements Tracker {
  expiresAt = 0;
  readonly #dripMs: number;
  readonly #size: number;

  constructor(dripMs: number, size: number) {
    this.#dripMs = dripMs;
    this.#size = size;
  }

  onRequest(now: number): boolean {
    const level = Math.max(0, this.expiresAt - now) / this.#dripMs;
    if (level > this.#size - 1) return false;
    this.expiresAt = Math.max(this.expiresAt, now) + this.#dripMs;
    return true;
  }
}

/** Allows `limit` events in any period. Those over the limit count too, so only slowing down helps. */
export class SlidingWindow implements Tracker {
  expiresAt = 0;
  readonly #limit: number;
  readonly #periodMs: number;
  /** A ring of the latest times, which grows to its size only for a client that needs it. */
  readonly #times: number[] = [];
  #oldest = 0;

  constructor(limit: number, periodMs: number) {
    this.#limit = limit;
    this.#periodMs = periodMs;
  }

  /** The time from which the next event is within the limit. */
  get freeAt(): number {
    return (this.#times[this.#oldest] ?? -Infinity) + this.#periodMs;
  }

  onRequest(now: number): boolean {
    const allowed = now >= this.freeAt;
    this.#times[this.#oldest] = now;
    this.#oldest = (this.#oldest + 1) % this.#limit;
    this.expiresAt = now + this.#periodMs;
    return allowed;
  }
}

export const DEFAULT_MAX_TRACKERS = 100_000;
const SWEEP_MS = 1000;

/** A tracker for each client that has been busy of late, up to a bound. */
export class RateTrackers {
  readonly #factory: TrackerFactory;
  readonly #maxTrackers: number;
  readonly #byClient = new Map<string, Tracker>();
  #nextSweep = 0;
  #warned = false;

  constructor(factory: TrackerFactory, maxTrackers: number) {
    this.#factory = factory;
    this.#maxTrackers = maxTrackers > 0 ? maxTrackers : DEFAULT_MAX_TRACKERS;
  }

  /** Counts a request, and says whether it is within the limit; null if there is no room to track its client. */
  allows(client: string, now = performance.now()): boolean | null {
    if (now >= this.#nextSweep) this.#sweep(now);
    let tracker = this.#byClient.get(client);
    if (!tracker) {
      if (this.#byClient.size >= this.#maxTrackers) return this.#full();
      this.#byClient.set(client, (tracker = this.#factory.newTracker(client)));
    }
    return tracker.onRequest(now);
  }

  #sweep(now: number): void {
    this.#nextSweep = now + SWEEP_MS;
    for (const [client, tracker] of this.#byClient) if (tracker.expiresAt <= now) this.#byClient.delete(client);
  }

  #full(): null {
    if (!this.#warned)
      logger('dos').warn(`More than ${this.#maxTrackers} clients at once (maxTrackers); the rest are not tracked`);
    this.#warned = true;
    return null;
  }
}
