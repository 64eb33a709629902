// Zip archives, whatever their extension and whichever system made them.
import { isUtf8 } from 'node:buffer';
import { type FileHandle, open } from 'node:fs/promises';
import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { crc32, inflateRawSync } from 'node:zlib';
import yauzl from 'yauzl';
import { ConfigError, messageOf, reasonOf } from '../core/errors.js';
import { processLimit } from '../core/limits.js';
import { notices } from '../core/notices.js';

const END_RECORD = { signature: 'PK\x05\x06', size: 22 };
const ZIP64_END_RECORD = { signature: 'PK\x06\x06', size: 56 + 20 };
const MAX_COMMENT = 0xffff;
const CHUNK = 256 * 1024;
/** Up to this size an entry is inflated in one step, which costs a fraction of what a stream does. */
const SMALL_ENTRY = 64 * 1024;
const DEFLATED = 8;
const FINDER_LITTER = /^__MACOSX(\/|$)|(^|\/)\.DS_Store$/;

export interface ArchiveEntry {
  /** Relative, with forward slashes, and never leading outside. */
  readonly name: string;
  readonly kind: 'file' | 'directory' | 'link';
  readonly size: number;
  readonly executable: boolean;
  /** The content. It fails if that is not what the archive's index promised. */
  read(): AsyncIterable<Buffer>;
}

export interface Archive {
  readonly file: string;
  readonly modified: Date;
  readonly entries: readonly ArchiveEntry[];
  close(): Promise<void>;
}

/** Opens an archive and verifies its index against the limits. Nothing is unpacked yet. */
export async function openArchive(file: string): Promise<Archive> {
  let handle: FileHandle | undefined;
  try {
    handle = await open(file);
    const { size, mtime } = await handle.stat();
    const start = await startOfZip(handle, size);
    const reader = new OffsetReader(handle, start);
    const zip = await yauzl.fromRandomAccessReaderPromise(reader, size - start, {
      autoClose: false,
      decodeStrings: false,
    });
    const entries = withoutWrapper(await entriesOf(zip, reader, file), file);
    return { file, modified: mtime, entries, close: handle.close.bind(handle) };
  } catch (error) {
    await handle?.close();
    throw new ConfigError(`cannot read this archive: ${reasonOf(error)}`, { file }, { cause: error });
  }
}

/** A stub that was simply put in front of a zip, as `cat` does, shifts every offset in it by its own length. */
async function startOfZip(handle: FileHandle, size: number): Promise<number> {
  const tailStart = Math.max(0, size - MAX_COMMENT - END_RECORD.size - ZIP64_END_RECORD.size);
  const tail = await readAt(handle, tailStart, size - tailStart);
  const end = tail.lastIndexOf(END_RECORD.signature, -END_RECORD.size, 'latin1');
  const incomplete = new Error('it is not a zip file, or not all of one');
  if (end < 0 || end + END_RECORD.size + tail.readUInt16LE(end + 20) !== tail.length) throw incomplete;
  const end64 = end - ZIP64_END_RECORD.size;
  const start =
    end64 >= 0 && tail.toString('latin1', end64, end64 + 4) === ZIP64_END_RECORD.signature
      ? tailStart + end64 - Number(tail.readBigUInt64LE(end - 12))
      : tailStart + end - tail.readUInt32LE(end + 12) - tail.readUInt32LE(end + 16);
  // A copy that has got as far as the end of a jar inside looks like that jar behind a stub, which is itself a zip.
  if (start < 0 || (start > 0 && (await readAt(handle, 0, 4)).toString('latin1') === 'PK\x03\x04')) throw incomplete;
  return start;
}

async function entriesOf(zip: yauzl.ZipFile, reader: OffsetReader, file: string): Promise<ArchiveEntry[]> {
  const maxEntries = processLimit('berth.archive.maxEntries');
  const maxSize = processLimit('berth.archive.maxSize');
  if (zip.entryCount > maxEntries)
    throw new Error(`it has ${zip.entryCount} entries, and berth.archive.maxEntries is ${maxEntries}`);
  const byName = new Map<string, ArchiveEntry>();
  let total = 0;
  for await (const entry of zip.eachEntry()) {
    // Reading holds each entry to the size that it declares, so the sum is a true bound.
    if ((total += entry.uncompressedSize) > maxSize)
      throw new Error(`it unpacks to more than berth.archive.maxSize, which is ${maxSize} bytes`);
    const path = pathOf(entry);
    const name = path.replace(/\/$/, '');
    if (name === '.' || FINDER_LITTER.test(name)) continue;
    if (entry.isEncrypted()) throw new Error(`its entry "${name}" is encrypted`);
    const mode = entry.externalFileAttributes >>> 16;
    const kind = path.endsWith('/') ? 'directory' : (mode & 0o170000) === 0o120000 ? 'link' : 'file';
    const read = (): AsyncIterable<Buffer> => contentOf(zip, reader, entry, name, file);
    byName.set(name, { name, kind, size: entry.uncompressedSize, executable: (mode & 0o100) !== 0, read });
  }
  return [...byName.values()];
}

/** macOS writes UTF-8 without saying so, and with accents decomposed; Windows writes backslashes and its old code page. */
function pathOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: yauzl.Entry): string {
  const flags = isUtf8(fileNameRaw) ? generalPurposeBitFlag | 0x800 : generalPurposeBitFlag;
  const path = yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false).normalize('NFC');
  if (path !== '/' && (yauzl.validateFileName(path) !== null || path.includes('\0'))) {
    throw new Error(`its entry ${JSON.stringify(path)} leads outside its directory`);
  }
  return posix.normalize(`./${path}`);
}

/** "Compress" in a file manager zips the folder and not its contents. As it stands, WEB-INF would be public. */
function withoutWrapper(entries: ArchiveEntry[], file: string): ArchiveEntry[] {
  const folder = entries[0]?.name.split('/')[0];
  const inside = entries.filter(({ name }) => name !== folder);
  const wrapped =
    inside.every(({ name }) => name.startsWith(`${folder}/`)) &&
    inside.some(({ name }) => name.startsWith(`${folder}/WEB-INF/`));
  if (!wrapped) return entries;
  notices.differs(`everything in this archive is inside "${folder}/", which is taken as the application`, { file });
  return inside.map((entry) => ({ ...entry, name: entry.name.slice(`${folder}/`.length) }));
}

async function* contentOf(
  zip: yauzl.ZipFile,
  reader: OffsetReader,
  entry: yauzl.Entry,
  name: string,
  file: string,
): AsyncGenerator<Buffer> {
  let checksum = 0;
  try {
    for await (const chunk of await chunksOf(zip, reader, entry)) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error('its checksum is wrong');
  } catch (error) {
    throw new ConfigError(`the entry "${name}" of this archive is damaged: ${messageOf(error)}`, { file });
  }
}

async function chunksOf(
  zip: yauzl.ZipFile,
  reader: OffsetReader,
  entry: yauzl.Entry,
): Promise<AsyncIterable<Buffer> | Buffer[]> {
  const { compressionMethod, compressedSize, uncompressedSize } = entry;
  if (compressionMethod === DEFLATED && Math.max(compressedSize, uncompressedSize) <= SMALL_ENTRY) {
    const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
    const packed = await reader.bytesAt(fileDataStart, compressedSize);
    try {
      const bytes = inflateRawSync(packed, { maxOutputLength: uncompressedSize || 1 });
      if (bytes.length === uncompressedSize) return [bytes];
    } catch {
      // The stream will say what is wrong with it.
    }
  }
  return zip.openReadStreamPromise(entry);
}

async function readAt(handle: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, position);
  if (bytesRead < length) throw new Error('the file ends too soon');
  return buffer;
}

/** Shows yauzl the file from `start` on. It reads in small steps, which are served from the last chunk. */
class OffsetReader extends yauzl.RandomAccessReader {
  readonly #handle: FileHandle;
  readonly #start: number;
  #chunk = { position: 0, bytes: Buffer.alloc(0) };

  constructor(handle: FileHandle, start: number) {
    super();
    this.#handle = handle;
    this.#start = start;
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, bytesRead?: number) => void,
  ): void {
    this.bytesAt(position, length).then((bytes) => done(null, bytes.copy(buffer, offset)), done);
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.#range(start, end), { objectMode: false });
  }

  async *#range(start: number, end: number): AsyncGenerator<Buffer> {
    for (let position = start; position < end; position += CHUNK)
      yield await this.bytesAt(position, Math.min(CHUNK, end - position));
  }

  async bytesAt(position: number, length: number): Promise<Buffer> {
    let chunk = this.#chunk;
    if (position < chunk.position || position + length > chunk.position + chunk.bytes.length) {
      const size = Math.max(length, CHUNK);
      const { buffer, bytesRead } = await this.#handle.read(Buffer.allocUnsafe(size), 0, size, this.#start + position);
      if (bytesRead < length) throw new Error('the file ends too soon');
      chunk = this.#chunk = { position, bytes: buffer.subarray(0, bytesRead) };
    }
    return chunk.bytes.subarray(position - chunk.position, position - chunk.position + length);
  }
}
