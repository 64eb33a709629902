// Each deployment has a directory of its own, so that two versions, or two workers, never share one.
import { createHash } from 'node:crypto';
import { mkdir, mkdtemp, readdir, realpath, rm, stat, utimes } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';
import { ConfigError, reasonOf } from '../core/errors.js';
import { isRunning } from '../core/running-process.js';
import { logger } from '../core/log.js';

const HOUR_MS = 3_600_000;
const ABANDONED_AFTER_MS = 48 * HOUR_MS;
/** The name says which process of which machine owns it, since containers may share a volume. */
const NAME = /^berth-.*-([\da-f]{8})-(\d+)-(\d+)-\w{6}$/;
const MACHINE = createHash('sha256').update(hostname()).digest('hex').slice(0, 8);
/** Tells this process from an earlier one with the same id, as in a container that was restarted. */
const STARTED = String(Math.floor(performance.timeOrigin));

const inUse = new Set<string>();
const sweeps = new Map<string, Promise<void>>();
let heartbeat: NodeJS.Timeout | undefined;

/** Makes a new directory in `parent`, after clearing away those that dead processes have left there. */
export async function makeWorkDirectory(parent: string, label: string): Promise<string> {
  try {
    await mkdir(parent, { recursive: true });
    if (!sweeps.has(parent)) sweeps.set(parent, sweep(parent));
    await sweeps.get(parent);
    const name =
      label
        .replace(/[^\w.]+/g, '_')
        .replace(/^_/, '')
        .slice(0, 60) || 'root';
    const directory = await mkdtemp(
      join(await realpath(parent), `berth-${name}-${MACHINE}-${process.pid}-${STARTED}-`),
    );
    inUse.add(directory);
    heartbeat ??= setInterval(touchAll, HOUR_MS).unref();
    return directory;
  } catch (error) {
    const reason = `cannot make a work directory in ${parent}: ${reasonOf(error)}; name another as the tempDirectory`;
    throw new ConfigError(reason, null, { cause: error });
  }
}

/** Never rejects: what cannot be removed now is a leftover for the next start. */
export async function removeWorkDirectory(directory: string): Promise<void> {
  inUse.delete(directory);
  try {
    await rm(directory, { recursive: true, force: true, maxRetries: 3 });
  } catch (error) {
    logger('webapp').warn(`cannot remove ${directory}: ${reasonOf(error)}`);
  }
}

async function sweep(parent: string): Promise<void> {
  for (const name of await readdir(parent).catch(() => [])) {
    if (await isAbandoned(join(parent, name))) await removeWorkDirectory(join(parent, name));
  }
}

async function isAbandoned(directory: string): Promise<boolean> {
  const [, machine, pid, started] = NAME.exec(basename(directory)) ?? [];
  if (machine === undefined) return false;
  if (machine === MACHINE && Number(pid) === process.pid) return started !== STARTED;
  if (machine === MACHINE && !isRunning(Number(pid))) return true;
  const stats = await stat(directory).catch(() => null);
  return stats !== null && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS;
}

function touchAll(): void {
  const now = new Date();
  for (const directory of inUse) utimes(directory, now, now).catch(() => {});
}
