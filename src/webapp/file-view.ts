// An application's files as configuration reads them: from the disk or, for a check, from an archive as it is.
import { readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { ConfigError, codeOf, reasonOf } from '../core/errors.js';
import { processLimit } from '../core/limits.js';
import { readConfigBytes } from '../core/text-file.js';
import type { Archive, ArchiveEntry } from './archive.js';

export interface FileView {
  kindOf(path: string): 'file' | 'directory' | null;
  /** The paths of a directory's children, sorted; none if there is no such directory. */
  list(directory: string): string[];
  read(file: string): Promise<Buffer>;
  /** The path as its owner knows it. */
  readonly label: (path: string) => string;
}

export const DISK: FileView = {
  kindOf(path) {
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats?.isDirectory() ? 'directory' : stats?.isFile() ? 'file' : null;
    } catch (error) {
      // A web.xml that cannot be reached is not an absent one: it may hold constraints.
      if (codeOf(error) === 'ENOTDIR') return null;
      throw new ConfigError(`cannot read this file: ${reasonOf(error)}`, { file: path });
    }
  },
  list(directory) {
    if (this.kindOf(directory) !== 'directory') return [];
    try {
      return readdirSync(directory)
        .sort()
        .map((name) => join(directory, name));
    } catch (error) {
      throw new ConfigError(`cannot read this directory: ${reasonOf(error)}`, { file: directory }, { cause: error });
    }
  },
  read: async (file) => readConfigBytes(file),
  label: (path) => path,
};

/** The root of an archive's contents, as messages name it: `shop.war!/WEB-INF/web.xml`. */
export function rootInside(archive: string): string {
  return `${archive}!`;
}

/** The disk, where `directory` holds a copy of what its owner knows as `original`. */
export function copyView(directory: string, original: string): FileView {
  return { ...DISK, label: (text) => text.replaceAll(directory, original) };
}

/** The disk, and the archive's contents under `rootInside`. */
export function archiveView(archive: Archive): FileView {
  const root = rootInside(archive.file);
  const files = new Map<string, ArchiveEntry>();
  const directories = new Map([[root, new Set<string>()]]);
  const enter = (path: string): void => {
    const parent = dirname(path);
    if (!directories.has(parent)) {
      directories.set(parent, new Set());
      enter(parent);
    }
    directories.get(parent)!.add(path);
  };
  for (const entry of archive.entries.filter(({ kind }) => kind === 'file')) {
    files.set(join(root, entry.name), entry);
    enter(join(root, entry.name));
  }
  return {
    ...DISK,
    kindOf: (path) => (files.has(path) ? 'file' : directories.has(path) ? 'directory' : DISK.kindOf(path)),
    list: (path) => (directories.has(path) ? [...directories.get(path)!].sort() : DISK.list(path)),
    async read(file) {
      const entry = files.get(file);
      const limit = processLimit('berth.config.maxFileSize');
      if (!entry) return DISK.read(file);
      if (entry.size <= limit) return buffer(entry.read());
      throw new ConfigError(
        `cannot read this file: it has ${entry.size} bytes, and berth.config.maxFileSize is ${limit}`,
        { file },
      );
    },
  };
}
