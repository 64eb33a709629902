import { messageOf } from '../core/errors.js';
import { logger } from '../core/log.js';
import type { Upstream } from './upstream.js';

const log = logger('proxy');

/** Null if `upstream` answers a GET of `path` with a status below 400; otherwise what is wrong. */
export async function probe(upstream: Upstream, path: string, timeoutMs: number): Promise<string | null> {
  try {
    const { statusCode, body } = await upstream.pool.request({
      method: 'GET',
      path,
      signal: AbortSignal.timeout(timeoutMs),
    });
    await body.dump();
    return statusCode < 400 ? null : `${path} answers ${statusCode}`;
  } catch (error) {
    return `${path} does not answer: ${messageOf(error)}`;
  }
}

/** Keeps `healthy` up to date on `upstream`. Returns the function that ends that. */
export function watchHealth(upstream: Upstream, path: string, intervalMs: number): () => void {
  let timer: NodeJS.Timeout | null = setTimeout(() => void check(), 0);
  async function check(): Promise<void> {
    const problem = await probe(upstream, path, Math.max(intervalMs, 1000));
    if (!timer) return;
    if (problem && upstream.healthy) log.warn(`${upstream.name} is down: ${problem}`);
    if (!problem && !upstream.healthy) log.info(`${upstream.name} is up again`);
    upstream.healthy = !problem;
    timer = setTimeout(() => void check(), intervalMs).unref();
  }
  return () => {
    if (timer) clearTimeout(timer);
    timer = null;
  };
}
