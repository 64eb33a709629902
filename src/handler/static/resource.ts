import { type Stats, realpathSync, statSync } from 'node:fs';
import { HttpError, codeOf } from '../../core/errors.js';
import { formatHttpDate } from '../../core/header-values.js';
import { isWithin } from '../../core/path-spec.js';
import { AllowedResourceAliasChecker } from '../alias-checks.js';
import type { ContextHandler } from '../context-handler.js';

const DEFAULT_ALIAS_CHECKS = [new AllowedResourceAliasChecker()];
const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP'];

/** A file or a directory, as it was when it was looked up. */
export class Resource {
  /** Its real path. */
  readonly file: string;
  readonly stats: Stats;
  readonly lastModified: string;
  /** Weak, as Jetty's are: size and time do not prove that the bytes are the same. */
  readonly etag: string;
  /** The bytes of a small file, once read. */
  content: Buffer | null = null;

  constructor(file: string, stats: Stats) {
    this.file = file;
    this.stats = stats;
    this.lastModified = formatHttpDate(stats.mtimeMs);
    this.etag = `W/"${Math.floor(stats.mtimeMs * 1000).toString(36)}-${stats.size.toString(36)}"`;
  }

  get isDirectory(): boolean {
    return this.stats.isDirectory();
  }

  /** Whether `stats` are of the same file, unchanged. Nobody can set the change time back. */
  isStill(stats: Stats): boolean {
    const known = this.stats;
    return (
      stats.ino === known.ino && stats.dev === known.dev && stats.size === known.size && stats.ctimeMs === known.ctimeMs
    );
  }
}

/**
 * Looks for the canonical `path` in each of `bases`. Null if it is absent, or reached through a link that no alias
 * check approves. The calls block: the kernel answers them from its cache far quicker than a thread could be asked.
 */
export function findResource(bases: readonly string[], path: string, context: ContextHandler | null): Resource | null {
  // The file system would pass over empty and dot segments, which mappings and constraints do not.
  if (!/^(\/|$)/.test(path) || /\/\/|\/\.\.?(\/|$)|\0/.test(path)) return null;
  for (const base of bases) {
    const stats = statOf(base + path);
    if (!stats || !(stats.isFile() || stats.isDirectory())) continue;
    const realBase = orAbsent(() => realpathSync.native(base));
    const realPath = orAbsent(() => realpathSync.native(base + path));
    if (realBase === null || realPath === null) continue;
    const isAlias = realPath !== ((realBase === '/' ? '' : realBase) + path.replace(/\/$/, '') || '/');
    return !isAlias || isApproved(path, realPath, realBase, context) ? new Resource(realPath, stats) : null;
  }
  return null;
}

export function statOf(file: string): Stats | null {
  return orAbsent(() => statSync(file, { throwIfNoEntry: false }) ?? null);
}

/** What a client is told when a file that exists cannot be read. */
export function refusalFor(error: unknown): unknown {
  const code = codeOf(error) ?? '';
  if (ABSENT.includes(code)) return new HttpError(404, 'Not Found');
  if (code === 'EACCES' || code === 'EPERM') return new HttpError(403, 'The server may not read this file');
  return code === 'EMFILE' || code === 'ENFILE' ? new HttpError(503, 'The server has no file descriptor left') : error;
}

function isApproved(path: string, realPath: string, realBase: string, context: ContextHandler | null): boolean {
  const leadsIntoProtected =
    isWithin(realPath, realBase) && context?.isProtectedTarget(realPath.slice(realBase.length));
  if (leadsIntoProtected && !context?.isProtectedTarget(path)) return false;
  return (context?.aliasChecks ?? DEFAULT_ALIAS_CHECKS).some((check) => check.checkAlias({ path, realPath, realBase }));
}

function orAbsent<T>(look: () => T): T | null {
  try {
    return look();
  } catch (error) {
    if (ABSENT.includes(codeOf(error) ?? '')) return null;
    throw refusalFor(error);
  }
}
