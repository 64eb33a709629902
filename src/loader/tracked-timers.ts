import timers from 'node:timers';
import timerPromises from 'node:timers/promises';
import { promisify } from 'node:util';

type Timer = NodeJS.Timeout | NodeJS.Immediate;
type Callback = (this: unknown, ...args: unknown[]) => unknown;
type Start = (callback: Callback, ...rest: never[]) => Timer;
type WaitOptions = { signal?: AbortSignal; ref?: boolean };

const FIRST_SWEEP = 64;

/** Node's timers for one deployment: a failing callback is reported, and `close` cancels all that are pending. */
export class TrackedTimers {
  /** Stands in for `node:timers`. The timers that it returns are Node's own. */
  readonly module;
  /** Each pending timer, with the way to cancel it. */
  readonly #pending = new Map<Timer, (timer: never) => void>();
  readonly #waits = new Set<AbortController>();
  readonly #report: (error: unknown) => void;
  #sweepAt = FIRST_SWEEP;
  #closed = false;

  constructor(report: (error: unknown) => void) {
    this.#report = report;
    const sleep = this.#sleep.bind(this);
    const promises = {
      ...timerPromises,
      setTimeout: sleep,
      async *setInterval(delay?: number, value?: unknown, options?: WaitOptions): AsyncGenerator<unknown> {
        for (;;) yield await sleep(delay, value, options);
      },
    };
    this.module = {
      ...timers,
      promises,
      setTimeout: Object.assign(this.#starter(setTimeout, clearTimeout, false), { [promisify.custom]: sleep }),
      setInterval: this.#starter(setInterval, clearInterval, true),
      setImmediate: Object.assign(this.#starter(setImmediate, clearImmediate, false), {
        [promisify.custom]: timerPromises.setImmediate,
      }),
      clearTimeout: this.#canceller(clearTimeout),
      clearInterval: this.#canceller(clearInterval),
      clearImmediate: this.#canceller(clearImmediate),
    };
  }

  close(): void {
    this.#closed = true;
    for (const [timer, cancel] of this.#pending) cancel(timer as never);
    for (const wait of this.#waits) wait.abort();
    this.#pending.clear();
  }

  #starter(start: Start, cancel: (timer: never) => void, repeats: boolean): Start {
    return (callback, ...rest) => {
      // Node has the better words for a callback that is not one.
      if (typeof callback !== 'function') return start(callback, ...rest);
      const timer: Timer = start(
        (...args) => {
          if (!repeats) this.#pending.delete(timer);
          if (!this.#closed) this.#guarded(() => callback.apply(timer, args));
        },
        ...rest,
      );
      if (this.#closed) cancel(timer as never);
      else if (this.#pending.set(timer, cancel).size >= this.#sweepAt) this.#sweep();
      return timer;
    };
  }

  #canceller(cancel: (timer: never) => void): (timer: Timer) => void {
    return (timer) => {
      this.#pending.delete(timer);
      cancel(timer as never);
    };
  }

  #guarded(call: () => unknown): void {
    try {
      const result = call();
      if (result instanceof Promise) result.catch(this.#report);
    } catch (error) {
      this.#report(error);
    }
  }

  /** Drops timers that were cancelled some other way, such as by number or by their own `close`. */
  #sweep(): void {
    for (const timer of this.#pending.keys()) {
      if ((timer as { _destroyed?: boolean })._destroyed) this.#pending.delete(timer);
    }
    this.#sweepAt = Math.max(FIRST_SWEEP, this.#pending.size * 2);
  }

  /** A wait that `close` cuts short never settles: a rejection would only wake code that has been stopped. */
  async #sleep(delay?: number, value?: unknown, { signal, ref }: WaitOptions = {}): Promise<unknown> {
    const wait = new AbortController();
    const abort = (): void => wait.abort(signal?.reason);
    if (signal?.aborted || this.#closed) abort();
    signal?.addEventListener('abort', abort);
    this.#waits.add(wait);
    try {
      return await timerPromises.setTimeout(delay, value, { ref, signal: wait.signal });
    } catch (error) {
      if (this.#closed) return new Promise(() => {});
      throw error;
    } finally {
      this.#waits.delete(wait);
      signal?.removeEventListener('abort', abort);
    }
  }
}
