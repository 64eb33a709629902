import { lstat, readdir } from 'node:fs/promises';
import { join } from 'node:path';

const MAX_DIRECTORIES = 5000;

/** Text that changes while files are being copied into `root`. Adding a file changes the time of its directory. */
export async function treeSignatureOf(root: string): Promise<string> {
  const directories = [`${root}/`];
  let newest = 0;
  let entries = 0;
  for (const directory of directories) {
    try {
      newest = Math.max(newest, (await lstat(directory)).mtimeMs);
      for (const entry of await readdir(directory, { withFileTypes: true })) {
        entries++;
        if (entry.isDirectory() && directories.length < MAX_DIRECTORIES) directories.push(join(directory, entry.name));
      }
    } catch {
      // It has just gone, or cannot be read. The deployment will say so if that matters.
    }
  }
  return `${entries} ${newest}`;
}
