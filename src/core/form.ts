import { isUtf8 } from 'node:buffer';
import { canDecode, decode } from './charset.js';
import { HttpError } from './errors.js';
import { percentDecode } from './uri.js';

/** Parameter names, in the order first seen, with all their values. */
export type Parameters = Map<string, string[]>;

export const FORM_TYPE = 'application/x-www-form-urlencoded';

/**
 * Parses a query or a URL-encoded form; `+` is a space. Bad escapes and too many keys are refused with 400.
 * @param encoded text, or a body's bytes in `charset`
 */
export function parseForm(encoded: string | Buffer, { charset = 'utf-8', maxKeys = Infinity } = {}): Parameters {
  if (!canDecode(charset)) throw new HttpError(415, `Unknown charset ${charset}`);
  const rawEncoding = typeof encoded === 'string' ? 'utf8' : 'latin1';
  const decodePart = (part: string): string => {
    if (!/[%+\x80-\xff]/.test(part)) return part;
    const bytes = percentDecode(part.replaceAll('+', ' '), rawEncoding);
    if (!bytes) throw new HttpError(400, 'Malformed percent escape in parameters');
    if (/^utf-?8$/i.test(charset) && !isUtf8(bytes)) throw new HttpError(400, 'Parameters are not valid UTF-8');
    return decode(bytes, charset);
  };

  const parameters: Parameters = new Map();
  for (const pair of (typeof encoded === 'string' ? encoded : encoded.toString('latin1')).split('&')) {
    if (pair === '') continue;
    const equals = pair.indexOf('=');
    const name = decodePart(equals < 0 ? pair : pair.slice(0, equals));
    const value = equals < 0 ? '' : decodePart(pair.slice(equals + 1));
    const values = parameters.get(name);
    if (values) values.push(value);
    else parameters.set(name, [value]);
    if (parameters.size > maxKeys) throw new HttpError(400, `The form has more than ${maxKeys} keys (maxFormKeys)`);
  }
  return parameters;
}
