// Looking files up in the base, then in included directories, then in the home.
import { type Stats, readdirSync, realpathSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ConfigError, codeOf, reasonOf } from '../core/errors.js';

type Order = (one: string, other: string) => number;

/** What Emacs, macOS and Kubernetes leave beside a file. */
const LITTER = /^\.[#_.]/;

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

/** The paths in `directory` with this extension in any case, in Jetty's order. */
export function filesIn(directory: string, extension: string): string[] {
  if (!isDirectory(directory)) return [];
  try {
    const names = readdirSync(directory).filter((name) => !LITTER.test(name) && name.toLowerCase().endsWith(extension));
    return names.sort(byKey(collationKeyOf)).map((name) => join(directory, name));
  } catch (error) {
    throw new ConfigError(`cannot list ${directory}: ${reasonOf(error)}`);
  }
}

/** Orders names as a person would: case aside, and 9 before 10. `Intl.Collator` would cost more than all the launcher. */
export const naturally: Order = byKey(
  (name) => `${name.toLowerCase().replace(/\d+/g, (n) => n.padStart(20, '0'))}\0${name}`,
);

/**
 * Jetty's "natural sort" is Java's collator, which compares digits one by one, so 10 comes before 9. It puts `_` before
 * `.`, and heeds case, dashes and spaces only to break a tie.
 */
function collationKeyOf(name: string): string {
  const lower = name.toLowerCase();
  const letters = lower.replace(/[- ]/g, '').replaceAll('_', '!');
  return [letters, lower.replace(/[^- ]/g, '\x01'), name.replace(/[^A-Z]/g, ' ')].join('\0');
}

function byKey(keyOf: (name: string) => string): Order {
  return (one, other) => Number(keyOf(one) > keyOf(other)) - Number(keyOf(one) < keyOf(other));
}
