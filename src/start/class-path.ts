import { basename, dirname, join, resolve } from 'node:path';
import { notices } from '../core/notices.js';
import { INSTALLATION } from './layers.js';
import type { Line } from './plan.js';
import { filesIn, isDirectory } from './search-path.js';

/**
 * The directories that one `[lib]` or `--lib` entry stands for, in every layer that has them.
 * A pattern gives the directory that it starts in, where scripts take the place of jars, and the directories that it matches.
 */
export function classPathOf({ text, origin }: Line, searchPath: readonly string[]): string[] {
  const entry = text.replace(/^glob:/, '');
  if (/\.jar$/i.test(entry)) notices.inert('jar files on the class path', origin);
  const segments = entry.split('/');
  const firstPattern = segments.findIndex((segment) => /[*?]/.test(segment));
  if (firstPattern < 0 && /\.jar$/i.test(entry)) return [];

  const start = firstPattern < 0 ? entry : `${segments.slice(0, firstPattern).join('/') || '.'}/`;
  const found = searchPath.flatMap((layer) => {
    const path = resolve(layer, start);
    if (/\.([cm]?js|ts)$/i.test(path) && !isDirectory(path)) return dirname(path);
    return firstPattern < 0 ? path : [path, ...matches(path, segments.slice(firstPattern))];
  });
  // Berth's own build is in lib/, where Jetty has its jars.
  return found.filter((path) => path !== join(INSTALLATION, 'lib') && isDirectory(path));
}

function matches(directory: string, [segment, ...rest]: readonly string[]): string[] {
  if (!segment) return [directory];
  const source = segment
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  const pattern = new RegExp(`^${source}$`);
  return filesIn(directory, '').flatMap((path) => (pattern.test(basename(path)) ? matches(path, rest) : []));
}
