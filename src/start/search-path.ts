// Looking files up in the base, then in included directories, then in the home.
import { type Stats, readdirSync, realpathSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ConfigError, codeOf, reasonOf } from '../core/errors.js';

/** Null when nothing is there. What is there and cannot be seen is an error, or a weaker file would take its place. */
export function statOf(path: string): Stats | null {
  try {
    return statSync(path, { throwIfNoEntry: false }) ?? null;
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR') return null;
    throw new ConfigError(`cannot look at ${path}: ${reasonOf(error)}`);
  }
}

export function isDirectory(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

export function isSameFile(one: string, other: string): boolean {
  return one === other || (statOf(one) !== null && statOf(other) !== null && realpathSync(one) === realpathSync(other));
}

/** The first of the directories' files called `name`. */
export function lookUp(directories: readonly string[], name: string): string | null {
  return directories.map((directory) => resolve(directory, name)).find(statOf) ?? null;
}

/** The paths in `directory` with this extension in any case, in natural order. Hidden files are left out. */
export function filesIn(directory: string, extension: string): string[] {
  if (!isDirectory(directory)) return [];
  try {
    const names = readdirSync(directory).filter(
      (name) => !name.startsWith('.') && name.toLowerCase().endsWith(extension),
    );
    return names.sort(naturally).map((name) => join(directory, name));
  } catch (error) {
    throw new ConfigError(`cannot list ${directory}: ${reasonOf(error)}`);
  }
}

/** Orders names as a person would: case aside, and 9 before 10. `Intl.Collator` would cost more than all the launcher. */
export function naturally(one: string, other: string): number {
  const keyOf = (name: string): string => `${name.toLowerCase().replace(/\d+/g, (n) => n.padStart(20, '0'))}\0${name}`;
  return one === other ? 0 : keyOf(one) < keyOf(other) ? -1 : 1;
}
