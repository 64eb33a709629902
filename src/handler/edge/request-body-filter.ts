import { Readable } from 'node:stream';
import { HttpError } from '../../core/errors.js';
import type { Request } from '../../core/request.js';

/** Puts `filter` between the body and its readers. Nothing is read, and no `100 Continue` sent, until they ask. */
export function filterBody(request: Request, filter: (source: Readable) => AsyncIterable<Buffer>): void {
  // A failure reaches whoever is reading. With no reader it must not be an uncaught exception.
  request.body = Readable.from(filter(request.body), { objectMode: false }).on('error', () => {});
}

/** Yields `source`, and fails with 413 and `refusal` once it has gone past `limit` bytes. */
export async function* bounded(source: AsyncIterable<Buffer>, limit: number, refusal: string): AsyncIterable<Buffer> {
  let size = 0;
  for await (const chunk of source) {
    if ((size += chunk.length) > limit) throw new HttpError(413, refusal);
    yield chunk;
  }
}
