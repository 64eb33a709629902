import { existsSync, realpathSync, statSync } from 'node:fs';
import { cp, mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ConfigError, reasonOf } from '../core/errors.js';
import { logFailure, logger } from '../core/log.js';
import { DISK, type FileView, copyView, rootInside } from './file-view.js';
import { removeWorkDirectory } from './work-directory.js';

const LOOK_EVERY_MS = 1000;
const log = logger('webapp');

/** Whether an application is a directory or an archive. */
export function kindOfApplication(source: string): 'directory' | 'file' {
  const kind = DISK.kindOf(source);
  if (kind) return kind;
  throw new ConfigError(`there is no application at ${source}; name an existing directory or archive as the war`);
}

/** An unpacked archive, or a copied directory, in a deployment's work directory. */
export class WorkingCopy {
  readonly root: string;
  /** Beside the copy, for the application's own temporary files. */
  readonly scratch: string;
  readonly files: FileView;
  readonly #source: string;
  readonly #isArchive: boolean;
  readonly #version: string | null;
  /** As old as the copy, so that a cleaner that goes by age takes it too. */
  readonly #marker: string;
  #nextLook = 0;
  #restoring: Promise<void> | null = null;

  constructor(source: string, workDirectory: string) {
    this.#source = source;
    this.#isArchive = kindOfApplication(source) === 'file';
    this.#version = versionOf(source);
    this.#marker = join(workDirectory, 'complete');
    this.root = join(workDirectory, 'webapp');
    this.scratch = join(workDirectory, 'tmp');
    this.files = copyView(this.root, this.#isArchive ? rootInside(source) : source);
  }

  /** The copy appears whole, or not at all. */
  async make(): Promise<void> {
    const partial = `${this.root}.partial`;
    try {
      await mkdir(this.scratch, { recursive: true, mode: 0o700 });
      if (this.#isArchive) await (await import('./unpack.js')).unpack(this.#source, partial);
      else
        await cp(realpathSync(this.#source), partial, {
          recursive: true,
          preserveTimestamps: true,
          verbatimSymlinks: true,
        });
      await removeWorkDirectory(this.root);
      await rename(partial, this.root);
      await writeFile(this.#marker, '');
    } catch (error) {
      await removeWorkDirectory(partial);
      if (error instanceof ConfigError) throw error;
      throw new ConfigError(`cannot copy this application to ${this.root}: ${reasonOf(error)}`, { file: this.#source });
    }
  }

  /** Before a request: something to wait for if the copy has been lost, as to a cleaner of /tmp, and is being made again. */
  ensure(): Promise<void> | null {
    if (this.#restoring || Date.now() < this.#nextLook) return this.#restoring;
    this.#nextLook = Date.now() + LOOK_EVERY_MS;
    if (existsSync(this.#marker) && existsSync(this.root)) return null;
    return (this.#restoring = this.#restore().finally(() => (this.#restoring = null)));
  }

  /** Resolves when nothing is being written. */
  async settled(): Promise<void> {
    await this.#restoring;
  }

  async #restore(): Promise<void> {
    try {
      // The files of one version must not be served with the code of another.
      if (versionOf(this.#source) !== this.#version)
        throw new ConfigError(`${this.#source} has changed since; redeploy it`);
      await this.make();
      log.warn(`${this.root} had been deleted, and was made again from ${this.#source}; keep cleaners away from it`);
    } catch (error) {
      this.#nextLook = Date.now() + 60 * LOOK_EVERY_MS;
      logFailure(log, `${this.root} has been deleted, and cannot be made again`, error);
    }
  }
}

function versionOf(source: string): string | null {
  const stats = statSync(source, { throwIfNoEntry: false });
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : null;
}
