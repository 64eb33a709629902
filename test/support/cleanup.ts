import { afterAll, onTestFinished } from 'vitest';

const atFileEnd: (() => unknown)[] = [];

afterAll(async () => {
  for (const cleanup of atFileEnd.splice(0).reverse()) await cleanup();
});

/** Runs `cleanup` when the current test ends or, outside a test, when the file does. */
export function defer(cleanup: () => unknown) {
  try {
    onTestFinished(async () => void (await cleanup()));
  } catch {
    atFileEnd.push(cleanup);
  }
}
