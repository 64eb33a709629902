import { isUtf8 } from 'node:buffer';
import { HttpError } from './errors.js';

/** The ways in which a URI can mean different things to different readers, as Jetty names them. */
export const VIOLATIONS = {
  AMBIGUOUS_PATH_SEGMENT: 'an encoded dot segment',
  AMBIGUOUS_EMPTY_SEGMENT: 'an empty segment',
  AMBIGUOUS_PATH_SEPARATOR: 'an encoded slash',
  AMBIGUOUS_PATH_PARAMETER: 'a dot segment with a parameter',
  AMBIGUOUS_PATH_ENCODING: 'an encoded percent sign',
  UTF16_ENCODINGS: 'a %u escape',
  BAD_UTF8_ENCODING: 'escapes that are not UTF-8',
  SUSPICIOUS_PATH_CHARACTERS: 'a backslash or a control character',
  ILLEGAL_PATH_CHARACTERS: 'a character that must be encoded',
  USER_INFO: 'a user name',
} as const;

export type Violation = keyof typeof VIOLATIONS;

/** Anything that can make the canonical path differ from the path as sent, or be a violation. */
const NEEDS_CARE = /[^\w\-./~!$&'()*+,=:@]|\/[/.]/;
const NONE: readonly Violation[] = Object.freeze([]);

interface Segment {
  readonly sent: string;
  readonly decoded: string;
}

/** The path and query of a request. Instances never change: to serve another URI, assign a new one to the request. */
export class HttpURI {
  /** As sent: encoded, with dot segments and `;parameters`. */
  readonly path: string;
  /** As sent, without the `?`. */
  readonly query: string | null;
  /**
   * Decoded, without parameters, and with dot segments resolved after decoding. It never climbs above the root.
   * Routing, constraints and files all use this one form, so that no spelling means different things to them.
   */
  readonly canonicalPath: string;
  readonly violations: readonly Violation[];
  readonly #segments: readonly Segment[] | null = null;

  /** Throws an `HttpError` (400) for a path that no compliance mode accepts. */
  constructor(path: string, query: string | null = null) {
    this.path = path;
    this.query = query;
    this.canonicalPath = path;
    this.violations = NONE;
    if (path[0] !== '/' && path !== '*') throw new HttpError(400, 'The path must start with /');
    if (!NEEDS_CARE.test(path)) return;

    const violations = new Set<Violation>();
    this.#segments = resolveDots(segmentsOf(path, violations));
    this.canonicalPath = this.#segments.map(({ decoded }) => `/${decoded}`).join('');
    this.violations = [...violations];
  }

  /** From `/path?query`. A fragment is dropped. */
  static from(pathQuery: string): HttpURI {
    const hash = pathQuery.indexOf('#');
    const text = hash < 0 ? pathQuery : pathQuery.slice(0, hash);
    const mark = text.indexOf('?');
    return mark < 0 ? new HttpURI(text) : new HttpURI(text.slice(0, mark), text.slice(mark + 1));
  }

  get pathQuery(): string {
    return this.query === null ? this.path : `${this.path}?${this.query}`;
  }

  hasViolation(violation: Violation): boolean {
    return this.violations.includes(violation);
  }

  /**
   * The canonical path below `prefix` (a canonical path that it starts with), encoded as it was sent.
   * This is the form to pass on to another server: it has no dot segment for that server to read differently.
   */
  encodedPathBelow(prefix = ''): string {
    if (!this.#segments) return this.path.slice(prefix.length);
    let [skipped, count] = [0, 0];
    while (skipped < prefix.length && count < this.#segments.length)
      skipped += this.#segments[count++]!.decoded.length + 1;
    if (skipped !== prefix.length) return encodePath(this.canonicalPath.slice(prefix.length));
    return this.#segments
      .slice(count)
      .map(({ sent }) => `/${sent}`)
      .join('');
  }

  toString(): string {
    return this.pathQuery;
  }
}

function segmentsOf(path: string, violations: Set<Violation>): Segment[] {
  if (/[^\w\-./~!$&'()*+,;=:@%]/.test(path)) violations.add('ILLEGAL_PATH_CHARACTERS');
  return path
    .slice(1)
    .split('/')
    .flatMap((sent, index, all): Segment[] => {
      const name = sent.split(';', 1)[0]!;
      const decoded = decodeSegment(name, violations);
      if (decoded === '' && index < all.length - 1) violations.add('AMBIGUOUS_EMPTY_SEGMENT');
      if (isDots(decoded) && decoded !== name) violations.add('AMBIGUOUS_PATH_SEGMENT');
      if (isDots(decoded) && sent !== name) violations.add('AMBIGUOUS_PATH_PARAMETER');

      const pieces = decoded.split('/');
      if (pieces.length === 1 || !pieces.some(isDots)) return [{ sent, decoded }];
      violations.add('AMBIGUOUS_PATH_SEGMENT');
      return pieces.map((piece) => ({ sent: encodePath(piece), decoded: piece }));
    });
}

function decodeSegment(name: string, violations: Set<Violation>): string {
  const escaped = name.replace(/(?:%u[\da-f]{4})+/gi, (run) => {
    violations.add('UTF16_ENCODINGS');
    const units = run.split(/%u/i).slice(1);
    return percentEncode(String.fromCharCode(...units.map((unit) => parseInt(unit, 16))));
  });
  const bytes = percentDecode(escaped, 'utf8');
  if (!bytes) throw new HttpError(400, 'Malformed percent escape in the path');
  if (bytes.includes(0)) throw new HttpError(400, 'The path holds a NUL');
  if (!isUtf8(bytes)) violations.add('BAD_UTF8_ENCODING');
  if (bytes.some((byte) => byte < 0x20 || byte === 0x7f || byte === 0x5c)) violations.add('SUSPICIOUS_PATH_CHARACTERS');
  const decoded = bytes.toString();
  if (decoded.includes('/')) violations.add('AMBIGUOUS_PATH_SEPARATOR');
  if (decoded.includes('%')) violations.add('AMBIGUOUS_PATH_ENCODING');
  return decoded;
}

function isDots(segment: string): boolean {
  return segment === '.' || segment === '..';
}

function resolveDots(segments: readonly Segment[]): Segment[] {
  const resolved: Segment[] = [];
  for (const [index, segment] of segments.entries()) {
    if (segment.decoded === '..' && !resolved.pop()) throw new HttpError(400, 'The path climbs above the root');
    if (!isDots(segment.decoded)) resolved.push(segment);
    else if (index === segments.length - 1) resolved.push({ sent: '', decoded: '' });
  }
  return resolved;
}

/** Resolves `.` and `..` in a decoded path that starts with `/`. Null if it climbs above the root. */
export function normalizePath(path: string): string | null {
  if (!path.includes('/.')) return path;
  try {
    return HttpURI.from(encodePath(path)).canonicalPath;
  } catch {
    return null;
  }
}

/** Encodes a decoded path, so that parsing gives it back. */
export function encodePath(path: string): string {
  return path.replace(/[^\w\-./~!$&'()*+,=:@]+/g, percentEncode);
}

/** Every UTF-8 byte of `text` as an escape. */
export function percentEncode(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
}

/** The bytes that `text` stands for, or null if an escape is malformed. Unescaped characters count in `encoding`. */
export function percentDecode(text: string, encoding: 'utf8' | 'latin1'): Buffer | null {
  const bytes = Buffer.from(text, encoding);
  let length = 0;
  for (let i = 0; i < bytes.length; i++) {
    let byte = bytes[i]!;
    if (byte === 0x25) {
      byte = hexValue(bytes[++i]) * 16 + hexValue(bytes[++i]);
      if (Number.isNaN(byte)) return null;
    }
    bytes[length++] = byte;
  }
  return bytes.subarray(0, length);
}

function hexValue(code = 0): number {
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const letter = code | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : NaN;
}
