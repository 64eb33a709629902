// The admin token, in a file that only the owner of the base can read.
import { randomBytes } from 'node:crypto';
import { lchown, mkdir, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { writeAtomically } from '../../core/atomic-write.js';
import { ConfigError, reasonOf } from '../../core/errors.js';
import { readTextFile } from '../../core/text-file.js';

const TOKEN = /^[\w.~+/=-]{16,}$/;
/** An operator may well let a group read it, such as that of Prometheus. */
const LOOSE_MODES = 0o027;

/** The token of `file`, which is made if it is missing. It lasts across restarts, so that scrapers can keep it. */
export async function obtainToken(file: string): Promise<string> {
  const found = await stat(file).catch(() => null);
  if (!found) await createToken(file);
  else if (found.mode & LOOSE_MODES)
    throw new ConfigError(`other users can get at the admin token in ${file}; delete it, or run chmod 600 on it`);
  return readToken(file);
}

export function readToken(file: string): string {
  const token = readTextFile(file).trim();
  if (TOKEN.test(token)) return token;
  throw new ConfigError(
    `${file} must hold an admin token of 16 or more letters and digits; delete it to get a new one`,
  );
}

async function createToken(file: string): Promise<void> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeAtomically(file, `${randomBytes(32).toString('base64url')}\n`);
    if (process.getuid?.() !== 0) return;
    // The working directory is the base.
    const { uid, gid } = await stat('.');
    await lchown(file, uid, gid);
  } catch (error) {
    throw new ConfigError(`cannot write the admin token to ${file}: ${reasonOf(error)}; set berth.admin.tokenFile`);
  }
}
