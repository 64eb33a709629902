// The one reader for every text file that people write, however their editor saved it.
import { isAscii, isUtf8 } from 'node:buffer';
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { canDecode, decode } from './charset.js';
import { ConfigError, reasonOf } from './errors.js';
import { processLimit } from './limits.js';
import { notices } from './notices.js';

/** Reads a configuration file as text with `\n` line ends and no byte-order mark. */
export function readTextFile(file: string): string {
  return decodeText(readConfigBytes(file), file);
}

/** Reads a configuration file, within the size limit. */
export function readConfigBytes(file: string): Buffer {
  const limit = processLimit('berth.config.maxFileSize');
  try {
    const stats = statSync(file);
    if (stats.isDirectory()) throw new Error('it is a directory');
    if (stats.size > limit) throw new Error(`it has ${stats.size} bytes, and berth.config.maxFileSize is ${limit}`);
    return stats.isFile() ? readFileSync(file) : readUnsized(file, limit);
  } catch (error) {
    throw new ConfigError(`cannot read this file: ${reasonOf(error)}`, { file }, { cause: error });
  }
}

/** A pipe or a device does not tell its size. */
function readUnsized(file: string, limit: number): Buffer {
  const fd = openSync(file, 'r');
  try {
    const chunks: Buffer[] = [];
    for (let size = 0; size <= limit;) {
      const chunk = Buffer.allocUnsafe(64 * 1024);
      const length = readSync(fd, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      size += length;
    }
    throw new Error(`it has too many bytes; berth.config.maxFileSize is ${limit}`);
  } finally {
    closeSync(fd);
  }
}

/** Decodes by byte-order mark, else by XML declaration, else as UTF-8, else as Windows-1252. */
export function decodeText(bytes: Buffer, file: string): string {
  return decode(bytes, encodingOf(bytes, file))
    .replace(/^\uFEFF/, '')
    .replace(/\r\n?/g, '\n');
}

function encodingOf(bytes: Buffer, file: string): string {
  const [first, second, third, fourth] = bytes;
  if (first === 0xff && second === 0xfe) return third === 0 && fourth === 0 ? 'utf-32le' : 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0 && second === 0 && third === 0xfe) return 'utf-32be';
  // Configuration starts with an ASCII character, so a zero beside it gives UTF-16 away.
  if (first && second === 0) return 'utf-16le';
  if (first === 0 && second) return 'utf-16be';

  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  if (declared && !/^(utf-?(8|16)|(us-)?ascii)/i.test(declared)) {
    if (!canDecode(declared))
      throw new ConfigError(`unknown encoding "${declared}"; save the file as UTF-8`, { file, line: 1 });
    if (isAccentedUtf8(bytes))
      notices.differs(`this file looks like UTF-8, but is read as the ${declared} that it declares`, { file, line: 1 });
    // Windows editors call their code page ISO-8859-1. The two differ only where that has control characters.
    return /^(iso-?8859-1|latin-?1)$/i.test(declared) ? 'windows-1252' : declared;
  }
  if (isUtf8(bytes)) return 'utf-8';
  refuseMixture(bytes, file);
  notices.differs('this file is not UTF-8 and is read as Windows-1252; save it as UTF-8 if that is wrong', { file });
  return 'windows-1252';
}

function isAccentedUtf8(bytes: Buffer): boolean {
  return isUtf8(bytes) && !isAscii(bytes);
}

/** Either reading would garble some of the lines, and one of those may hold a path or a password. */
function refuseMixture(bytes: Buffer, file: string): void {
  const lines = bytes
    .toString('latin1')
    .split('\n')
    .map((line) => Buffer.from(line, 'latin1'));
  if (!lines.some(isAccentedUtf8)) return;
  const line = lines.findIndex((each) => !isUtf8(each)) + 1;
  throw new ConfigError('this line is not UTF-8, though others are; save the whole file as UTF-8', { file, line });
}
