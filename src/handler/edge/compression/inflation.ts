import { type Readable, pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { HttpError, codeOf } from '../../../core/errors.js';
import type { Request } from '../../../core/request.js';
import { bounded, filterBody } from '../request-body-filter.js';

/** If gzip is the outermost encoding of the body, undoes it, and makes the headers say so as Jetty does. */
export function inflateBody(request: Request, limit: number): void {
  const { headers } = request;
  const encodings = headers.getList('Content-Encoding');
  if (encodings.pop()?.toLowerCase() !== 'gzip' || !request.stream.hasBody) return;
  headers.remove('Content-Encoding');
  if (encodings.length > 0) headers.add('Content-Encoding', encodings.join(', '));
  headers.set('X-Content-Encoding', 'gzip');
  if (request.contentLength >= 0) headers.set('X-Content-Length', request.contentLength);
  headers.remove('Content-Length');
  const refusal = `The request body inflates to more than ${limit} bytes (maxInflatedSize)`;
  filterBody(request, (source) => bounded(inflated(source), limit < 0 ? Infinity : limit, refusal));
}

async function* inflated(source: Readable): AsyncIterable<Buffer> {
  try {
    yield* pipeline(source, createGunzip(), () => {});
  } catch (error) {
    throw codeOf(error)?.startsWith('Z_') ? new HttpError(400, 'The request body is not valid gzip') : error;
  }
}
