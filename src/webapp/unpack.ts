import { mkdir, open, realpath, rm, symlink } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { text } from 'node:stream/consumers';
import { ConfigError, reasonOf } from '../core/errors.js';
import { type Archive, type ArchiveEntry, openArchive } from './archive.js';

const FILES_AT_ONCE = 8;
const MAX_LINK_BYTES = 4096;

/** Unpacks an archive into a directory that does not exist yet. Nothing is written outside it, or leads out of it. */
export async function unpack(file: string, directory: string): Promise<void> {
  const archive = await openArchive(file);
  try {
    const parents = archive.entries.map(({ name, kind }) => (kind === 'directory' ? name : dirname(name)));
    for (const name of new Set(['.', ...parents])) await mkdir(join(directory, name), { recursive: true });
    await writeFiles(archive, directory);
    // Links come last, when every directory exists, so that nothing can be written through one.
    await makeLinks(archive, directory);
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    throw new ConfigError(
      `cannot unpack this archive into ${directory}: ${reasonOf(error)}`,
      { file },
      { cause: error },
    );
  } finally {
    await archive.close();
  }
}

async function writeFiles({ entries, modified }: Archive, directory: string): Promise<void> {
  const waiting = entries.filter(({ kind }) => kind === 'file').reverse();
  const writers = Array.from({ length: FILES_AT_ONCE }, async () => {
    try {
      for (let entry; (entry = waiting.pop());) await writeEntry(entry, join(directory, entry.name), modified);
    } finally {
      waiting.length = 0;
    }
  });
  // After a failure the others finish first, or they would write into a directory that is being removed.
  await Promise.allSettled(writers);
  await Promise.all(writers);
}

/**
 * A file gets the time of the archive. Reproducible builds give every version of an entry the same time,
 * with which browsers would keep their stale copy; the time of unpacking would differ between workers.
 */
async function writeEntry(entry: ArchiveEntry, path: string, modified: Date): Promise<void> {
  const handle = await open(path, 'w', entry.executable ? 0o755 : 0o644);
  try {
    for await (const chunk of entry.read()) await handle.writeFile(chunk);
    await handle.utimes(new Date(), modified);
  } finally {
    await handle.close();
  }
}

async function makeLinks({ entries, file }: Archive, directory: string): Promise<void> {
  const links = entries.filter(({ kind }) => kind === 'link');
  const outside = (name: string): ConfigError =>
    new ConfigError(`the link "${name}" in this archive leads outside its directory`, { file });
  for (const link of links) {
    if (link.size > MAX_LINK_BYTES) throw outside(link.name);
    await symlink(await text(link.read()), join(directory, link.name));
  }
  const root = (await realpath(directory)) + sep;
  for (const { name } of links) {
    const target = await realpath(join(directory, name)).catch(() => null);
    if (target === null) await rm(join(directory, name));
    else if (!(target + sep).startsWith(root)) throw outside(name);
  }
}
