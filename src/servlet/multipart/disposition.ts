import { canDecode, decode } from '../../core/charset.js';
import { HttpError } from '../../core/errors.js';
import { percentDecode } from '../../core/uri.js';

/** A quoted value ends at the first quote that a separator follows, since browsers do not escape backslashes. */
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"((?:[^"\\]|\\"(?!\s*(?:;|$))|\\(?!"(?!\s*(?:;|$))))*)"|([^;]*))/g;

/** The names that a part's `Content-Disposition` gives. */
export interface Disposition {
  readonly name: string;
  readonly fileName: string | null;
}

/** Throws an `HttpError` if the part has no name. */
export function parseDisposition(header: string): Disposition {
  const values = new Map<string, string>();
  for (const [, key = '', quoted, bare = ''] of header.matchAll(PARAMETER)) {
    if (!values.has(key.toLowerCase())) values.set(key.toLowerCase(), quoted?.replaceAll('\\"', '"') ?? bare.trim());
  }
  const name = values.get('name');
  if (name === undefined) throw new HttpError(400, 'A part of the form has no name');
  return { name, fileName: extended(values.get('filename*')) ?? values.get('filename') ?? null };
}

/** Reads `UTF-8''caf%C3%A9`. */
function extended(value = ''): string | null {
  const [, charset, encoded = ''] = /^([\w-]+)'[^']*'(.*)$/.exec(value) ?? [];
  const bytes = charset && canDecode(charset) ? percentDecode(encoded, 'utf8') : null;
  return bytes && decode(bytes, charset!);
}
