import type { Transform } from 'node:stream';
import zlib from 'node:zlib';
import type { HttpFields } from '../../../core/http-fields.js';
import type { Chunk, ResponseSink } from '../../../core/http-stream.js';
import type { Response } from '../../../core/response.js';
import { compressedBytes } from '../sent-bytes.js';

export type Encoding = 'br' | 'gzip';

/** One way to compress. */
export interface Codec {
  readonly encoding: Encoding;
  readonly flushMode: number;
  whole(chunk: Chunk): Buffer;
  stream(): Transform & zlib.Zlib;
}

export function gzipCodec(level: number): Codec {
  return {
    encoding: 'gzip',
    flushMode: zlib.constants.Z_SYNC_FLUSH,
    whole: (chunk) => zlib.gzipSync(chunk, { level }),
    stream: () => zlib.createGzip({ level }),
  };
}

export function brotliCodec(quality: number): Codec {
  // The default window would cost megabytes for each response in progress.
  const params = { [zlib.constants.BROTLI_PARAM_QUALITY]: quality, [zlib.constants.BROTLI_PARAM_LGWIN]: 18 };
  return {
    encoding: 'br',
    flushMode: zlib.constants.BROTLI_OPERATION_FLUSH,
    whole: (chunk) => zlib.brotliCompressSync(chunk, { params }),
    stream: () => zlib.createBrotliCompress({ params }),
  };
}

/** Up to this size, compressing on the spot is quicker than a trip to the thread pool, and gives a length. */
const WHOLE_LIMIT = 32 * 1024;

/** Compresses a response on its way to `next`, if `choose` gives a codec when it sees the head. */
export class CompressingSink implements ResponseSink {
  readonly #response: Response;
  readonly #next: ResponseSink;
  readonly #choose: (status: number, headers: HttpFields) => Codec | null;
  readonly #flushesEachWrite: boolean;
  #codec: Codec | null = null;
  /** The head waits here until it is known whether the body comes in one piece. */
  #status = 0;
  #stream: (Transform & zlib.Zlib) | null = null;

  constructor(
    response: Response,
    next: ResponseSink,
    choose: (status: number, headers: HttpFields) => Codec | null,
    flushesEachWrite: boolean,
  ) {
    this.#response = response;
    this.#next = next;
    this.#choose = choose;
    this.#flushesEachWrite = flushesEachWrite;
  }

  head(status: number, headers: HttpFields): void {
    this.#codec = this.#choose(status, headers);
    if (this.#codec) this.#status = status;
    else this.#next.head(status, headers);
  }

  write(chunk: Chunk): boolean {
    if (!this.#codec) return this.#next.write(chunk);
    const stream = this.#open();
    const hasRoom = stream.write(chunk);
    if (this.#flushesEachWrite) stream.flush(this.#codec.flushMode);
    return hasRoom;
  }

  flush(): void {
    if (this.#codec) this.#open().flush(this.#codec.flushMode, () => this.#response.ended || this.#next.flush());
    else this.#next.flush();
  }

  drained(): Promise<void> {
    const stream = this.#stream;
    if (!stream) return this.#next.drained();
    if (!stream.writableNeedDrain) return Promise.resolve();
    return new Promise((resolve) => {
      const done = (): void => {
        stream.off('drain', done).off('close', done);
        resolve();
      };
      stream.on('drain', done).on('close', done);
    });
  }

  end(chunk: Chunk | null, trailers: HttpFields | null): void {
    if (!this.#codec) return this.#next.end(chunk, trailers);
    if (this.#stream || (chunk?.length ?? 0) > WHOLE_LIMIT) {
      this.#open()
        .once('end', () => this.#next.end(null, trailers))
        .end(chunk ?? undefined);
      return;
    }
    const { headers, request } = this.#response;
    const bytes = this.#codec.whole(chunk ?? '');
    compressedBytes.set(request, bytes.length);
    if (!trailers) headers.set('Content-Length', bytes.length);
    this.#next.head(this.#status, headers);
    this.#next.end(bytes, trailers);
  }

  #open(): Transform & zlib.Zlib {
    if (this.#stream) return this.#stream;
    const response = this.#response;
    const stream = (this.#stream = this.#codec!.stream());
    let sent = 0;
    this.#next.head(this.#status, response.headers);
    stream.on('error', () => response.abort());
    stream.on('data', (bytes: Buffer) => {
      compressedBytes.set(response.request, (sent += bytes.length));
      if (this.#next.write(bytes)) return;
      stream.pause();
      void this.#next.drained().then(() => stream.resume());
    });
    response.onComplete(() => stream.destroy());
    return stream;
  }
}
