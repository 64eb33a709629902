// Counts of finished requests, as plain numbers that are cheap to keep and can be added across processes.
import type { Context } from '../../core/handler.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';

/** The upper ends of the latency buckets. One more bucket takes the rest. */
export const BUCKETS_MS = [1, 2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000] as const;
export const STATUS_CLASSES = ['1xx', '2xx', '3xx', '4xx', '5xx'] as const;

/** No client can add a site, but years of deployments under ever new names would. */
const MAX_SITES = 2000;
const OUTSIDE: Site = { context: '', hosts: '' };
const OVERFLOW: Site = { context: '(other)', hosts: '' };

/** Where a context serves. All versions of an application share it. */
export interface Site {
  readonly context: string;
  readonly hosts: string;
}

export interface Tally extends Site {
  /** In the order of `STATUS_CLASSES`. */
  readonly byStatus: number[];
  /** In the order of `BUCKETS_MS`; each request is in one. */
  readonly byLatency: number[];
  totalMs: number;
  bytes: number;
  aborted: number;
}

export function siteOf({ contextPath, virtualHosts }: Pick<Context, 'contextPath' | 'virtualHosts'>): Site {
  return { context: contextPath, hosts: virtualHosts.join() };
}

export function keyOf({ context, hosts }: Site): string {
  return `${context}\n${hosts}`;
}

export class Traffic {
  readonly #bySite = new Map<string, Tally>();
  readonly #byContext = new WeakMap<Context, Tally>();
  readonly #outside = this.#tallyAt(OUTSIDE);

  get tallies(): Tally[] {
    return [...this.#bySite.values()];
  }

  /** For `Server.observe`. It allocates nothing. */
  log({ context, beginTime }: Request, response: Response): void {
    let tally = context ? this.#byContext.get(context) : this.#outside;
    if (!tally) this.#byContext.set(context!, (tally = this.#tallyAt(siteOf(context!))));
    const ms = Math.max(0, Date.now() - beginTime);
    let bucket = 0;
    while (bucket < BUCKETS_MS.length && ms > BUCKETS_MS[bucket]!) bucket++;
    tally.byLatency[bucket]!++;
    tally.byStatus[Math.min(4, Math.max(0, ((response.status / 100) | 0) - 1))]!++;
    tally.totalMs += ms;
    tally.bytes += response.bytesWritten;
    if (response.aborted) tally.aborted++;
  }

  add(tallies: readonly Tally[]): this {
    for (const added of tallies) {
      const tally = this.#tallyAt(added);
      added.byStatus.forEach((count, index) => (tally.byStatus[index]! += count));
      added.byLatency.forEach((count, index) => (tally.byLatency[index]! += count));
      tally.totalMs += added.totalMs;
      tally.bytes += added.bytes;
      tally.aborted += added.aborted;
    }
    return this;
  }

  #tallyAt(wanted: Site): Tally {
    const site = this.#bySite.size < MAX_SITES || this.#bySite.has(keyOf(wanted)) ? wanted : OVERFLOW;
    let tally = this.#bySite.get(keyOf(site));
    if (!tally) this.#bySite.set(keyOf(site), (tally = emptyTally(site)));
    return tally;
  }
}

export function emptyTally({ context, hosts }: Site): Tally {
  const zeros = (length: number): number[] => Array.from({ length }, () => 0);
  const [byStatus, byLatency] = [zeros(STATUS_CLASSES.length), zeros(BUCKETS_MS.length + 1)];
  return { context, hosts, byStatus, byLatency, totalMs: 0, bytes: 0, aborted: 0 };
}

export function sum(counts: readonly number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}

/** The end of the bucket within which that share of the requests finished; at most the last. Null without any. */
export function percentileMs({ byLatency }: Tally, share: number): number | null {
  let left = sum(byLatency) * share;
  if (left === 0) return null;
  return BUCKETS_MS.find((_, bucket) => (left -= byLatency[bucket]!) <= 0) ?? BUCKETS_MS.at(-1)!;
}
