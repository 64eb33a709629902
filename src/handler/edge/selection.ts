// Jetty's pairs of included and excluded lists.
import { PathSpec } from '../../core/path-spec.js';
import { type Setting, list } from '../../core/settings.js';
import { types } from '../../core/value-types.js';
import { MimeTypes } from '../mime-types.js';
import type { Request } from '../../core/request.js';

/** Whether `value` matches nothing excluded, and something included unless that list is empty. */
export function selects<Item, Value>(
  included: readonly Item[],
  excluded: readonly Item[],
  value: Value,
  matches: (item: Item, value: Value) => boolean,
): boolean {
  for (const item of excluded) if (matches(item, value)) return false;
  for (const item of included) if (matches(item, value)) return true;
  return included.length === 0;
}

export const isSame = (item: string, value: string): boolean => item === value;
export const coversPath = (spec: PathSpec, path: string): boolean => spec.matches(path);

/** `image/*` covers the binary types of its family, and so not SVG. `type` is in lower case. */
export function coversType(item: string, type: string): boolean {
  if (!item.endsWith('/*')) return item.length === type.length && item.toLowerCase() === type;
  return type.startsWith(item.slice(0, -1)) && !type.endsWith('+xml');
}

export function pathList(
  help: string,
  details: { default?: readonly string[]; aliases?: readonly string[] } = {},
): Setting<PathSpec[], readonly (PathSpec | string)[]> {
  return list<PathSpec>(PathSpec.type, help, details as object);
}

export function textList(
  help: string,
  details?: Parameters<typeof list<string>>[2],
): Setting<string[], readonly string[]> {
  return list(types.text, help, details);
}

const standardTypes = new MimeTypes();

/** The content type that the extension of the request's path suggests, before there is a response to ask. */
export function guessedType({ context, uri }: Request): string | null {
  if (!uri.canonicalPath.includes('.')) return null;
  const known = (context as { mimeTypes?: MimeTypes } | null)?.mimeTypes ?? standardTypes;
  return known.getMimeByExtension(uri.canonicalPath)?.split(';', 1)[0] ?? null;
}
