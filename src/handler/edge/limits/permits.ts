import { MAX_DELAY_MS } from '../../../core/deadline.js';
import type { Response } from '../../../core/response.js';

interface Waiter {
  readonly priority: number;
  settle(granted: boolean): void;
}

/** Lets so many requests run at once. Others wait in a bounded queue, by priority and then in order of arrival. */
export class Permits {
  running = 0;

  readonly #limit: number;
  readonly #maxWaiting: number;
  readonly #queue: Waiter[] = [];

  constructor(limit: number, maxWaiting: number) {
    this.#limit = limit;
    this.#maxWaiting = maxWaiting < 0 ? Infinity : maxWaiting;
  }

  get waiting(): number {
    return this.#queue.length;
  }

  /** True with a permit, to be released. False if the queue is full, the time runs out or the client leaves. */
  acquire(response: Response, timeoutMs = Infinity, priority = 0): boolean | Promise<boolean> {
    if (this.running < this.#limit) return ++this.running > 0;
    if (this.#queue.length >= this.#maxWaiting || timeoutMs <= 0) return false;
    return new Promise((resolve) => {
      const giveUp = (): void => {
        const index = this.#queue.indexOf(waiter);
        if (index >= 0) this.#queue.splice(index, 1)[0]!.settle(false);
      };
      const timer = timeoutMs > MAX_DELAY_MS ? undefined : setTimeout(giveUp, timeoutMs);
      const waiter: Waiter = {
        priority,
        settle(granted) {
          clearTimeout(timer);
          resolve(granted);
        },
      };
      this.#queue.splice(this.#queue.findLastIndex((each) => each.priority >= priority) + 1, 0, waiter);
      response.onComplete(giveUp);
    });
  }

  readonly release = (): void => {
    const next = this.#queue.shift();
    if (next) next.settle(true);
    else this.running--;
  };
}
