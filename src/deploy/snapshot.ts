import { signatureOf } from '../core/file-watcher.js';

const RETRY_MS = 5000;

/** The files of one attempt to deploy, each as it was before it was read. */
export class Snapshot {
  /** The attempt failed for a reason that may pass, so it is worth another even if nothing changes. */
  retrySoon = false;
  /** Its directory was touched. The times of a directory cannot tell that from a file added to it; an event can. */
  touched = false;
  readonly #takenAt = Date.now();
  readonly #signatures = new Map<string, string>();

  constructor(files: readonly string[] = []) {
    this.add(files);
  }

  /** Files that are known already keep their first signature, so that a change during the deployment is not lost. */
  add(files: readonly string[]): void {
    for (const file of files) if (!this.#signatures.has(file)) this.#signatures.set(file, signatureOf(file));
  }

  /** Null if neither its files nor `others` differ; otherwise text that stays the same once they have settled. */
  changes(others: readonly string[]): string | null {
    let changes = this.touched || (this.retrySoon && Date.now() - this.#takenAt > RETRY_MS) ? 'again' : '';
    for (const [file, before] of this.#signatures) {
      const now = signatureOf(file);
      if (now !== before) changes += `${file} ${now}\n`;
    }
    for (const file of others) if (!this.#signatures.has(file)) changes += `${file} ${signatureOf(file)}\n`;
    return changes || null;
  }
}
