// The small grammars that many headers share.
import { splitOutsideQuotes } from './http-fields.js';

export interface Parameterised {
  readonly value: string;
  /** By lower-case name, unquoted. */
  readonly parameters: ReadonlyMap<string, string>;
}

/** Splits `text/html; charset="utf-8"` into its value and parameters. */
export function parseParameterised(text: string): Parameterised {
  const [value = '', ...pairs] = splitOutsideQuotes(text, ';');
  return { value, parameters: parsePairs(pairs) };
}

/** `name=value` items by lower-case name, unquoted. The first of a name counts. */
export function parsePairs(pairs: readonly string[]): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const pair of pairs) {
    const equals = pair.indexOf('=');
    const name = (equals < 0 ? pair : pair.slice(0, equals)).trim().toLowerCase();
    if (!parameters.has(name)) parameters.set(name, equals < 0 ? '' : unquote(pair.slice(equals + 1).trim()));
  }
  return parameters;
}

export function unquote(text: string): string {
  return text.length > 1 && text.startsWith('"') && text.endsWith('"')
    ? text.slice(1, -1).replace(/\\(.)/g, '$1')
    : text;
}

export function quote(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** The lower-case type of a `Content-Type`, without its parameters. */
export function mediaTypeOf(contentType: string): string {
  const semicolon = contentType.indexOf(';');
  return (semicolon < 0 ? contentType : contentType.slice(0, semicolon)).trim().toLowerCase();
}

/** The items of an `Accept…` header with their qualities, best first; equals keep their order. */
export function byQuality(items: readonly string[]): { value: string; quality: number }[] {
  return items
    .map(parseParameterised)
    .map(({ value, parameters }) => ({ value, quality: Math.min(1, Number(parameters.get('q') ?? 1) || 0) }))
    .sort((a, b) => b.quality - a.quality);
}

/** Those of `offered` that the items of `Accept-Encoding` allow, best first. Among equals, the order offered decides. */
export function acceptedEncodings(items: readonly string[], offered: readonly string[]): string[] {
  const qualities = new Map(byQuality(items).map(({ value, quality }) => [value.toLowerCase(), quality]));
  const qualityOf = (encoding: string): number => qualities.get(encoding) ?? qualities.get('*') ?? 0;
  return offered.filter((encoding) => qualityOf(encoding) > 0).sort((a, b) => qualityOf(b) - qualityOf(a));
}

export function formatHttpDate(ms: number): string {
  return new Date(ms).toUTCString();
}

/** Milliseconds since the epoch from any of HTTP's three date formats, or null. */
export function parseHttpDate(text: string): number | null {
  // Date.parse alone takes almost anything, "1" included.
  if (!/[a-z]{3}.* \d\d:\d\d:\d\d/i.test(text.slice(0, 64))) return null;
  const date = text.split(';')[0]!.trim();
  const ms = Date.parse(/(GMT|UTC|[-+]\d{4})$/.test(date) ? date : `${date} GMT`);
  return Number.isNaN(ms) ? null : ms;
}
