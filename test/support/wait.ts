import { vi } from 'vitest';

/** Retries `check` until it stops throwing, and returns its result. */
export const eventually = <T>(check: () => T | Promise<T>, timeout = 20_000) =>
  vi.waitFor(check, { timeout, interval: 25 });
