import { randomUUID } from 'node:crypto';
import { readdir } from 'node:fs/promises';
import { acceptedEncodings } from '../core/header-values.js';
import type { HttpFields } from '../core/http-fields.js';
import type { Chunk } from '../core/http-stream.js';
import type { Request } from '../core/request.js';
import { readTextFile } from '../core/text-file.js';
import type { ContextHandler } from './context-handler.js';
import type { MimeTypes } from './mime-types.js';
import { type ByteRange, parseRanges } from './static/byte-ranges.js';
import type { CompressedContentFormat } from './static/compressed-content-format.js';
import { type BodyPlan, lengthOf, readBody } from './static/file-body.js';
import { listingPage } from './static/listing.js';
import { type Validators, failedPrecondition, isRangeCurrent } from './static/preconditions.js';
import { MAX_CACHED_FILE_SIZE, ResourceCache, contentOf } from './static/resource-cache.js';
import { type Resource, refusalFor } from './static/resource.js';
import { unsentLength } from './unsent-length.js';

export type { Resource };

export interface ResourceOptions {
  readonly bases: readonly string[];
  /** Gives the alias checks and the protected targets. */
  readonly context: ContextHandler | null;
  readonly mimeTypes: MimeTypes;
  readonly acceptRanges: boolean;
  readonly etags: boolean;
  readonly cacheControl: string | null;
  readonly precompressedFormats: readonly CompressedContentFormat[];
  /** Extensions of files that are gzipped already and are sent as such, like `.svgz`. */
  readonly gzipEquivalentFileExtensions: readonly string[];
  readonly styleSheet: string | null;
}

/** What a file is sent to: the core response, or an adapter for a servlet's, which filters may have wrapped. */
export interface ResourceTarget {
  status: number;
  readonly headers: Pick<HttpFields, 'has' | 'set' | 'ensure'>;
  end(chunk?: Chunk | null): void;
  send(source: AsyncIterable<Chunk>): Promise<void>;
  sendError(status: number): void;
}

/** Static files, for `ResourceHandler` and `DefaultServlet`: look-up, conditions, ranges, siblings and listings. */
export class ResourceService {
  readonly #options: ResourceOptions;
  readonly #cache: ResourceCache;
  readonly #encodings: readonly string[];
  readonly #style: string | undefined;

  constructor(options: ResourceOptions) {
    this.#options = options;
    this.#cache = new ResourceCache(options.bases, options.context);
    this.#encodings = options.precompressedFormats.map(({ encoding }) => encoding);
    this.#style = options.styleSheet === null ? undefined : readTextFile(options.styleSheet);
  }

  /** The file or directory at the canonical `path`, or null. A file is not found with a slash after its name. */
  find(path: string): Resource | null {
    return this.#cache.find(path);
  }

  /** Whether `path` is that of a file, but for a slash at its end. Jetty redirects such a request to the file. */
  isFileWithSlash(path: string): boolean {
    return path.length > 1 && path.endsWith('/') && this.find(path.slice(0, -1))?.isDirectory === false;
  }

  /** The path of the first of `names` that is a file in the directory `path`, which ends with a slash. */
  findWelcome(path: string, names: readonly string[]): string | null {
    return names.map((name) => path + name).find((each) => this.find(each)?.isDirectory === false) ?? null;
  }

  /** Answers with the file that was found at `path`, honouring the request's conditions, ranges and encodings. */
  sendFile(request: Request, target: ResourceTarget, path: string, file: Resource): void | Promise<void> {
    const { acceptRanges, etags, cacheControl } = this.#options;
    const { headers } = target;
    const range =
      acceptRanges && (request.method === 'GET' || request.method === 'HEAD') ? request.headers.get('Range') : null;
    const { resource, encoding } = this.#variantOf(request, target, path, file, range === null);
    const etag = etags ? (resource === file ? file.etag : resource.etag.replace(/"$/, `-${encoding}"`)) : null;
    const validators: Validators = { etag, modifiedMs: file.stats.mtimeMs };

    const failure = failedPrecondition(request.method, request.headers, validators);
    if (failure === 412) return target.sendError(412);
    if (etag) headers.set('ETag', etag);
    if (cacheControl && !headers.has('Cache-Control')) headers.set('Cache-Control', cacheControl);
    headers.set('Last-Modified', file.lastModified);
    if (failure === 304) {
      unsentLength.set(request, resource.stats.size);
      target.status = 304;
      return target.end();
    }

    const type = this.typeOf(path);
    if (type && !headers.has('Content-Type')) headers.set('Content-Type', type);
    if (encoding) headers.set('Content-Encoding', encoding);
    if (acceptRanges) headers.set('Accept-Ranges', 'bytes');
    const { size } = resource.stats;
    const { maxRanges } = request.connection.connector.server;
    const ranges =
      range !== null && isRangeCurrent(request.headers, validators) ? parseRanges(range, size, maxRanges) : null;
    if (ranges) return this.#sendRanges(target, resource, ranges, type);
    if (request.method !== 'HEAD') return this.sendContent(target, resource);
    headers.set('Content-Length', size);
    target.end();
  }

  /** Sends the whole file with its length, and no other header: for an include or an error page. */
  sendContent(target: ResourceTarget, resource: Resource): void | Promise<void> {
    const { size } = resource.stats;
    if (size > MAX_CACHED_FILE_SIZE) return this.#sendPlan(target, resource, [{ first: 0, last: size - 1 }]);
    const content = contentOf(resource);
    target.headers.set('Content-Length', content.length);
    target.end(content);
  }

  /** Answers with a page that lists the directory `path`. It shows only what a client could ask for. */
  async sendListing(request: Request, target: ResourceTarget, path: string): Promise<void> {
    const { bases, context } = this.#options;
    const entries = new Map<string, Resource>();
    for (const base of bases) {
      const names = await readdir(base + path).catch((error: unknown) =>
        bases.length > 1 ? [] : Promise.reject(refusalFor(error) as Error),
      );
      for (const name of names) {
        const resource = context?.isProtectedTarget(path + name) ? null : this.find(path + name);
        if (resource) entries.set(name, resource);
      }
    }
    target.headers.set('Content-Type', 'text/html;charset=utf-8');
    target.end(listingPage(request.uri.canonicalPath, entries, path !== '/', this.#style));
  }

  typeOf(path: string): string | null {
    return this.#options.mimeTypes.getMimeByExtension(path);
  }

  #variantOf(
    request: Request,
    target: ResourceTarget,
    path: string,
    file: Resource,
    whole: boolean,
  ): { resource: Resource; encoding: string | null } {
    const { precompressedFormats, gzipEquivalentFileExtensions } = this.#options;
    if (gzipEquivalentFileExtensions.some((extension) => path.endsWith(extension)))
      return { resource: file, encoding: 'gzip' };
    if (precompressedFormats.length === 0) return { resource: file, encoding: null };

    const siblings = new Map<string, Resource>();
    for (const { encoding, extension } of precompressedFormats) {
      const sibling = this.find(path + extension);
      // An older sibling was made from an earlier version. Archives keep times to two seconds.
      if (
        sibling &&
        !sibling.isDirectory &&
        sibling.stats.mtimeMs > file.stats.mtimeMs - 2000 &&
        sibling.stats.size < file.stats.size
      ) {
        siblings.set(encoding, sibling);
      }
    }
    if (siblings.size > 0) target.headers.ensure('Vary', 'Accept-Encoding');
    const accepted = whole ? acceptedEncodings(request.headers.getList('Accept-Encoding'), this.#encodings) : [];
    const encoding = accepted.find((each) => siblings.has(each)) ?? null;
    return { resource: encoding ? siblings.get(encoding)! : file, encoding };
  }

  #sendRanges(
    target: ResourceTarget,
    resource: Resource,
    ranges: readonly ByteRange[],
    type: string | null,
  ): void | Promise<void> {
    const { size } = resource.stats;
    if (ranges.length === 0) {
      target.headers.set('Content-Range', `bytes */${size}`);
      return target.sendError(416);
    }
    const contentRange = ({ first, last }: ByteRange): string => `bytes ${first}-${last}/${size}`;
    target.status = 206;
    if (ranges.length === 1) {
      target.headers.set('Content-Range', contentRange(ranges[0]!));
      return this.#sendPlan(target, resource, ranges);
    }
    const boundary = randomUUID();
    target.headers.set('Content-Type', `multipart/byteranges; boundary=${boundary}`);
    const parts = ranges.flatMap((range) => [
      `--${boundary}\r\n${type ? `Content-Type: ${type}\r\n` : ''}Content-Range: ${contentRange(range)}\r\n\r\n`,
      range,
      '\r\n',
    ]);
    return this.#sendPlan(target, resource, [...parts, `--${boundary}--\r\n`]);
  }

  #sendPlan(target: ResourceTarget, resource: Resource, plan: BodyPlan): Promise<void> {
    target.headers.set('Content-Length', lengthOf(plan));
    return target.send(readBody(resource, plan));
  }
}
