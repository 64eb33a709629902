// One session as the text of a file.
import type { SessionRecord } from '../store.js';

const VERSION = 1;

/** A file that a later Berth wrote. It is not damaged, so it is never deleted. */
export class NewerFormatError extends Error {}

export function formatSessionFile({ created, accessed, maxInactive, attributes }: SessionRecord): string {
  return `${JSON.stringify({ version: VERSION, created, accessed, maxInactive, attributes: Object.fromEntries(attributes) })}\n`;
}

/** Throws a `SyntaxError` or a `NewerFormatError`. Neither quotes the text, which may hold secrets. */
export function parseSessionFile(id: string, text: string): SessionRecord {
  let fields: Record<string, unknown>;
  try {
    fields = Object(JSON.parse(text)) as Record<string, unknown>;
  } catch {
    throw new SyntaxError('it is not JSON');
  }
  const { version, created, accessed, maxInactive } = fields;
  if (typeof version === 'number' && version > VERSION)
    throw new NewerFormatError(`it has format ${version}, and this Berth reads up to ${VERSION}`);
  const attributes = Object.entries(fields.attributes ?? {}) as [string, string][];
  const hasTimes = typeof created === 'number' && typeof accessed === 'number' && typeof maxInactive === 'number';
  if (version !== VERSION || !hasTimes || attributes.some(([, value]) => typeof value !== 'string'))
    throw new SyntaxError('it is not a session');
  return { id, created, accessed, maxInactive, attributes: new Map(attributes) };
}
