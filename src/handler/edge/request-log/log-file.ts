import { type FileHandle, mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { reasonOf } from '../../../core/errors.js';
import { logger } from '../../../core/log.js';

const log = logger('requestlog');
/** While the disk lags, this much waits in memory and later lines are lost. */
const MAX_PENDING_CHARACTERS = 4 * 1024 * 1024;
/** Under load, one write then carries many lines. */
const GATHER_MS = 20;
const NEWLINE = 0x0a;

/**
 * Appends lines to a file without ever holding up a request or failing one. Each write is whole lines on a
 * descriptor in append mode, so that several processes can share the file.
 */
export class LogFile {
  readonly path: string;

  #handle: FileHandle | null = null;
  #pending = '';
  #timer: NodeJS.Timeout | null = null;
  #writing: Promise<void> = Promise.resolve();
  #lostLines = 0;
  /** A write stopped in the middle of a line, and the next line must not be joined to it. */
  #torn = false;

  constructor(path: string) {
    this.path = path;
  }

  async open(): Promise<FileHandle> {
    if (!this.#handle) await mkdir(dirname(this.path), { recursive: true });
    return (this.#handle ??= await open(this.path, 'a'));
  }

  append(line: string): void {
    if (this.#pending.length > MAX_PENDING_CHARACTERS) return this.#lose(1, 'the disk cannot keep up');
    this.#pending += `${line}\n`;
    this.#timer ??= setTimeout(() => this.#flush(), GATHER_MS);
  }

  /** Writes what is waiting first. Never rejects. */
  async close(): Promise<void> {
    this.#flush();
    await this.#writing;
    await this.#handle?.close().catch((error: unknown) => this.#lose(0, reasonOf(error)));
    this.#handle = null;
  }

  #flush(): void {
    clearTimeout(this.#timer ?? undefined);
    this.#writing = this.#writing.then(() => this.#writePending());
  }

  async #writePending(): Promise<void> {
    this.#timer = null;
    if (this.#pending === '') return;
    const mended = this.#torn;
    const bytes = Buffer.from(mended ? `\n${this.#pending}` : this.#pending);
    this.#pending = '';
    let written = 0;
    try {
      const handle = await this.open();
      while (written < bytes.length) written += (await handle.write(bytes, written)).bytesWritten;
      if (this.#lostLines > 0) log.warn(`${this.path} is being written again; ${this.#lostLines} lines were lost`);
      this.#lostLines = 0;
    } catch (error) {
      const unwritten = bytes.subarray(Math.max(written, Number(mended)));
      this.#lose(unwritten.filter((byte) => byte === NEWLINE).length, reasonOf(error));
    }
    if (written > 0) this.#torn = bytes[written - 1] !== NEWLINE;
  }

  #lose(lines: number, reason: string): void {
    if (this.#lostLines === 0) log.error(`Cannot write ${this.path}: ${reason}. Requests are served, but not logged`);
    this.#lostLines += lines;
  }
}
