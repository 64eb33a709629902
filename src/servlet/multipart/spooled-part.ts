import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { type FileHandle, copyFile, mkdir, open, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { codeOf } from '../../core/errors.js';
import type { HttpFields } from '../../core/http-fields.js';
import { IllegalStateException } from '../api/exceptions.js';
import type { Part } from '../api/request.js';
import { type Disposition, parseDisposition } from './disposition.js';

/** A part, in memory or in a file that only this user can read. */
export class SpooledPart implements Part {
  readonly #headers: HttpFields;
  readonly #disposition: Disposition;
  readonly #directory: string;
  #size = 0;
  #chunks: Buffer[] | null = [];
  #file: string | null = null;
  #handle: FileHandle | null = null;
  /** Whether `#file` is the application's, through `write`. */
  #kept = false;

  constructor(headers: HttpFields, directory: string) {
    this.#headers = headers;
    this.#disposition = parseDisposition(headers.get('Content-Disposition') ?? '');
    this.#directory = directory;
  }

  /** Null once it has gone to disk. */
  get bytes(): Buffer | null {
    return this.#chunks && Buffer.concat(this.#chunks);
  }

  /** Adds to the content. With `toDisk`, all of it moves to a file. */
  async append(chunk: Buffer, toDisk: boolean): Promise<void> {
    this.#size += chunk.length;
    if (this.#chunks && !toDisk) return void this.#chunks.push(chunk);
    if (!this.#handle) {
      await mkdir(this.#directory, { recursive: true });
      this.#file = join(this.#directory, `upload-${randomUUID()}`);
      this.#handle = await open(this.#file, 'wx', 0o600);
      chunk = Buffer.concat([...this.#chunks!, chunk]);
      this.#chunks = null;
    }
    await this.#handle.appendFile(chunk);
  }

  /** The content is whole, or will never be. */
  async seal(): Promise<void> {
    await this.#handle?.close();
    this.#handle = null;
  }

  /** Deletes the content, unless the application has kept it. */
  async discard(): Promise<void> {
    if (!this.#kept) await this.delete();
  }

  getName(): string {
    return this.#disposition.name;
  }

  getSubmittedFileName(): string | null {
    return this.#disposition.fileName;
  }

  getContentType(): string | null {
    return this.getHeader('Content-Type');
  }

  getSize(): number {
    return this.#size;
  }

  getHeader(name: string): string | null {
    return this.#headers.get(name);
  }

  getHeaders(name: string): string[] {
    return this.#headers.getAll(name);
  }

  getHeaderNames(): string[] {
    return this.#headers.names();
  }

  getInputStream(): Readable {
    return this.#file === null ? Readable.from(this.#inMemory(), { objectMode: false }) : createReadStream(this.#file);
  }

  async write(fileName: string): Promise<void> {
    const destination = resolve(this.#directory, fileName);
    const source = this.#file;
    if (source === null) {
      await mkdir(this.#directory, { recursive: true });
      return writeFile(destination, this.#inMemory(), { mode: 0o600 });
    }
    if (this.#kept) return copyFile(source, destination);
    try {
      await rename(source, destination);
      [this.#file, this.#kept] = [destination, true];
    } catch (error) {
      if (codeOf(error) !== 'EXDEV') throw error;
      await copyFile(source, destination);
    }
  }

  async delete(): Promise<void> {
    const file = this.#file;
    this.#file = this.#chunks = null;
    if (file !== null) await rm(file, { force: true });
  }

  #inMemory(): Buffer[] {
    if (!this.#chunks) throw new IllegalStateException('The part has been deleted');
    return this.#chunks;
  }
}
