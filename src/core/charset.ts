// Text to bytes and back, by charset name. Node's own codecs serve where they can, so iconv-lite rarely loads.
import { createRequire } from 'node:module';
import type iconv from 'iconv-lite';

const NATIVE = new Map<string, BufferEncoding>([
  ['utf-8', 'utf8'],
  ['utf8', 'utf8'],
  ['utf-16le', 'utf16le'],
]);

let loaded: typeof iconv | undefined;

/** iconv-lite, for callers that need its streams. */
export function codecs(): typeof iconv {
  return (loaded ??= createRequire(import.meta.url)('iconv-lite') as typeof iconv);
}

export function canDecode(charset: string): boolean {
  return NATIVE.has(charset.toLowerCase()) || codecs().encodingExists(charset);
}

export function decode(bytes: Buffer, charset: string): string {
  const native = NATIVE.get(charset.toLowerCase());
  return native ? bytes.toString(native) : codecs().decode(bytes, charset);
}

/** Characters that `charset` lacks become `?`. */
export function encode(text: string, charset: string): Buffer {
  const native = NATIVE.get(charset.toLowerCase());
  return native ? Buffer.from(text, native) : codecs().encode(text, charset);
}
