/** The longest delay that Node's timers take; a longer one would fire at once. */
export const MAX_DELAY_MS = 2 ** 31 - 1;

/** Waits for `work`, but no longer than `ms`. Returns whether it finished; its rejection passes on. */
export async function finishesWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const expired = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, Math.min(ms, MAX_DELAY_MS), false)));
  try {
    return await Promise.race([work.then(() => true), expired]);
  } finally {
    clearTimeout(timer);
  }
}
