// Application code may or may not return a promise. These keep the way without one free of promises.

/** Work that is done, or else the promise of it. */
export type Step = Promise<unknown> | undefined;

/** What a method that must return a promise returns when it has finished at once. The container knows it by sight. */
export const DONE: Promise<void> = Promise.resolve();

/** What application code returned, as a step. */
export function stepOf(result: unknown): Step {
  if (result === undefined || result === DONE) return undefined;
  if (result instanceof Promise) return result;
  return typeof (result as PromiseLike<unknown> | null)?.then === 'function' ? Promise.resolve(result) : undefined;
}

/** Runs `act` on each of `items`, each when the one before has finished. */
export function inTurn<T>(items: readonly T[], act: (item: T) => unknown, from = 0): Step {
  for (let i = from; i < items.length; i++) {
    const step = stepOf(act(items[i]!));
    if (step) return step.then(() => inTurn(items, act, i + 1));
  }
}

/** Runs `work`, and hands what it throws or rejects with to `failed`. */
export function attempt(work: () => unknown, failed: (error: unknown) => void): Step {
  try {
    return stepOf(work())?.catch(failed);
  } catch (error) {
    failed(error);
  }
}

/** Lets the caller ignore `promise` without causing an unhandled rejection. */
export function optional<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}
