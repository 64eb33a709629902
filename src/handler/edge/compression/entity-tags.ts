// A compressed body is other bytes, so it has another ETag. Whoever made the response knows only the plain one.
import type { HttpFields } from '../../../core/http-fields.js';

export function taggedFor(etag: string, encoding: string): string {
  return etag.endsWith('"') ? `${etag.slice(0, -1)}--${encoding}"` : `${etag}--${encoding}`;
}

/** Takes the marks of `encodings` off the tags in the header `name`, and returns the tags as they were. */
export function unmarkTags(headers: HttpFields, name: string, encodings: readonly string[]): string[] {
  if (!headers.has(name)) return [];
  const sent = headers.getList(name);
  const plain = sent.map((tag) =>
    tag.replace(/--(\w+)(?="?$)/, (mark, encoding: string) => (encodings.includes(encoding) ? '' : mark)),
  );
  if (plain.some((tag, index) => tag !== sent[index])) headers.set(name, plain.join(', '));
  return sent;
}

/** The tag for a 304: the one that the client holds, since it must find its copy by it. */
export function heldTag(etag: string, sent: readonly string[], encodings: readonly string[]): string {
  const opaque = (tag: string): string => tag.replace(/^W\//, '');
  const marked = encodings.map((encoding) => taggedFor(etag, encoding));
  return marked.find((tag) => sent.some((each) => opaque(each) === opaque(tag))) ?? etag;
}
