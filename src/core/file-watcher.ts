// Change is decided by looking at files, never by file events: those miss a link that is swapped further up the path.
import { statSync } from 'node:fs';
import { codeOf } from './errors.js';
import { logFailure, logger } from './log.js';

/** Text that differs whenever the file is written, touched, replaced, or reached through a link that now leads elsewhere. */
export function signatureOf(file: string): string {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats) return 'absent';
    // A directory's times change with each file added to it, which is not a change of the directory itself.
    if (stats.isDirectory()) return `directory ${stats.dev} ${stats.ino} ${stats.birthtimeMs}`;
    return `file ${stats.dev} ${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
  } catch (error) {
    return `unreadable ${codeOf(error)}`;
  }
}

export function signatureOfAll(files: readonly string[]): string {
  return files.map(signatureOf).join('\n');
}

/** How long files must stay the same before they count as whole. */
export const SETTLE_MS = 100;

/** Calls `onChange` when any of `files` has changed and then settled. Start it before reading them, so that no change is missed. */
export class FileWatcher {
  readonly #files: readonly string[];
  readonly #intervalMs: number;
  readonly #onChange: () => void | Promise<void>;
  #reported = '';
  #lastSeen = '';
  #timer: NodeJS.Timeout | null = null;

  constructor(files: readonly string[], intervalMs: number, onChange: () => void | Promise<void>) {
    this.#files = files;
    this.#intervalMs = intervalMs;
    this.#onChange = onChange;
  }

  start(): void {
    this.#reported = this.#lastSeen = signatureOfAll(this.#files);
    this.#schedule();
  }

  stop(): void {
    if (this.#timer) clearTimeout(this.#timer);
    this.#timer = null;
  }

  #schedule(): void {
    const delayMs = this.#lastSeen === this.#reported ? this.#intervalMs : SETTLE_MS;
    this.#timer = setTimeout(() => void this.#look(), delayMs).unref();
  }

  async #look(): Promise<void> {
    const signature = signatureOfAll(this.#files);
    if (this.#timer && signature === this.#lastSeen && signature !== this.#reported) {
      this.#reported = signature;
      try {
        await this.#onChange();
      } catch (error) {
        logFailure(logger('server'), `Reloading ${this.#files.join(', ')} failed`, error);
      }
    }
    this.#lastSeen = signature;
    if (this.#timer) this.#schedule();
  }
}
