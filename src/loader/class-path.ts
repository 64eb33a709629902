// Where the class of a given name is on disk.
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describeOrigin } from '../core/errors.js';

/** In order of preference, so that compiled output wins over the source beside it. */
export const SOURCE_EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts', '.tsx'];

const CLASS_NAME = /^[\p{L}\p{N}_$-]+(\.[\p{L}\p{N}_$-]+)*$/u;
const JAR_INDEX_BYTES = 4 * 1024 * 1024;

/** `com/acme/Audit` for `com.acme.Audit` and for its inner classes; null for what cannot be a class name. */
export function stemOf(className: string): string | null {
  return CLASS_NAME.test(className) ? className.replace(/(?<=[^.])\$[^.]*$/, '').replaceAll('.', '/') : null;
}

/** The source file of a class. `exists` lets an archive stand in for the disk. */
export function findClassFile(classPath: readonly string[], className: string, exists = isFile): string | null {
  const stem = stemOf(className);
  if (stem === null) return null;
  for (const entry of classPath) {
    for (const extension of SOURCE_EXTENSIONS) {
      const file = basename(entry) === basename(stem) + extension ? entry : join(entry, stem + extension);
      if (exists(file)) return file;
    }
  }
  return null;
}

/** Says where the file of a missing class belongs, and that Java's version of it, if there is one, is of no use. */
export function adviseOnMissing(classPath: readonly string[], className: string, exists = isFile): string {
  const stem = stemOf(className);
  if (stem === null) return '; that is not a class name such as com.acme.Audit';
  const directory = classPath.find((entry) => !/\.(jar|[cm]?[jt]s)$/i.test(entry));
  const supply =
    directory === undefined
      ? `supply ${stem}.ts (or .js) in lib/ext with --module=ext, or in a directory named by --lib`
      : `supply ${describeOrigin({ file: join(directory, stem) })}.ts (or .js, .mjs, .cjs)`;
  const compiled = `${className.replaceAll('.', '/')}.class`;
  const java =
    classPath.map((entry) => join(entry, compiled)).find((file) => exists(file)) ??
    classPath.find((entry) => /\.jar$/i.test(entry) && jarLists(entry, compiled));
  if (java === undefined) return `; ${supply}`;
  return `; it exists only as Java bytecode, in ${describeOrigin({ file: java })}, which Berth cannot run; ${supply}`;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** A zip ends with the plain names of its entries, and a look at those is enough for the wording of an error. */
function jarLists(jar: string, entry: string): boolean {
  if (!isFile(jar)) return false;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(jar, 'r');
    const { size } = fstatSync(descriptor);
    const tail = Buffer.alloc(Math.min(size, JAR_INDEX_BYTES));
    readSync(descriptor, tail, 0, tail.length, size - tail.length);
    return tail.includes(entry);
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
