// Writing to the base without losing what the operator has there.
import { chmod, chown, mkdir, realpath } from 'node:fs/promises';
import { dirname } from 'node:path';
import { writeAtomically } from '../../core/atomic-write.js';
import { ConfigError, reasonOf } from '../../core/errors.js';
import { readConfigBytes } from '../../core/text-file.js';
import { statOf } from '../search-path.js';

/** Runs `change`, and turns its failure into a message that names `path`. */
export async function changing(path: string, change: () => Promise<unknown>): Promise<void> {
  try {
    await change();
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    throw new ConfigError(`cannot write ${path}: ${reasonOf(error)}`, null, { cause: error });
  }
}

/** Writes UTF-8 in one step. A file that exists keeps its owner, mode and line ends, and a link stays a link. */
export function saveText(file: string, text: string, newMode = 0o644): Promise<void> {
  return changing(file, async () => {
    const old = statOf(file);
    await mkdir(dirname(file), { recursive: true });
    if (!old) return writeAtomically(file, text, newMode);
    const target = await realpath(file);
    await writeAtomically(target, readConfigBytes(file).includes('\r') ? text.replaceAll('\n', '\r\n') : text);
    if (process.getuid?.() === 0) await chown(target, old.uid, old.gid);
    await chmod(target, old.mode);
  });
}
