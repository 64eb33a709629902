// A file that tells `berth status` where the running server is, whatever arguments that was started with.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../core/atomic-write.js';
import { reasonOf } from '../../core/errors.js';
import { logger } from '../../core/log.js';
import { isRunning } from '../../core/running-process.js';

const VERSION = 1;

export interface Signpost {
  readonly url: string;
  readonly tokenFile: string;
  readonly pid: number;
}

export const signpostIn = (directory: string): string => join(directory, 'admin.json');

/** Only the commands need it, so the server starts without it too. */
export async function putUpSignpost(directory: string, signpost: Signpost): Promise<void> {
  const file = signpostIn(directory);
  await writeAtomically(file, `${JSON.stringify({ version: VERSION, ...signpost })}\n`, 0o644).catch((error: unknown) =>
    logger('admin').warn(`Cannot write ${file}, so "berth status" will not find this server: ${reasonOf(error)}`),
  );
}

export function takeDownSignpost(directory: string): void {
  if (readSignpost(directory)?.pid === process.pid) rmSync(signpostIn(directory), { force: true });
}

/** Null unless its server still runs: whatever has the port now must not be sent the token. */
export function readSignpost(directory: string): Signpost | null {
  try {
    const signpost = JSON.parse(readFileSync(signpostIn(directory), 'utf8')) as Signpost & { version: number };
    return signpost.version === VERSION && isRunning(signpost.pid) ? signpost : null;
  } catch {
    return null;
  }
}
