import { type Handled, HandlerWrapper } from '../../../core/handler.js';
import { acceptedEncodings, mediaTypeOf } from '../../../core/header-values.js';
import type { HttpFields } from '../../../core/http-fields.js';
import { compileJavaRegex, javaRegexType } from '../../../core/java-regex.js';
import type { PathSpec } from '../../../core/path-spec.js';
import { type Request, RequestSlot } from '../../../core/request.js';
import type { Response } from '../../../core/response.js';
import { type Options, type XmlSurface, bool, int, list, method } from '../../../core/settings.js';
import { types } from '../../../core/value-types.js';
import { unsentLength } from '../../unsent-length.js';
import { coversPath, coversType, guessedType, isSame, pathList, selects, textList } from '../selection.js';
import { type Codec, CompressingSink, type Encoding, brotliCodec, gzipCodec } from './compressing-sink.js';
import { heldTag, taggedFor, unmarkTags } from './entity-tags.js';
import { inflateBody } from './inflation.js';

const PACKED_TYPES = [
  ...['image/*', 'audio/*', 'video/*', 'font/woff', 'font/woff2'],
  ...'compress zip x-gtar java-archive gzip x-bzip2 brotli x-xz x-rar-compressed zstd'
    .split(' ')
    .map((each) => `application/${each}`),
];
const PACKED_PATHS = 'svgz z zip tgz jar gz gzip bz2 bzip bz br brotli xz rar zst zstd'
  .split(' ')
  .map((each) => `*.${each}`);
const NONE: readonly Encoding[] = [];

/** Set once a handler has taken charge, so that one nested in it stands back. */
const inCharge = new RequestSlot<true>();

/**
 * Compresses responses with gzip or Brotli as they stream, and can inflate gzipped request bodies.
 *
 * @example server.insertHandler(new GzipHandler({ minGzipSize: 1024 }));
 */
export class GzipHandler extends HandlerWrapper {
  static override readonly settings = {
    encodings: list(types.oneOf<Encoding>('br', 'gzip'), 'What to offer; the first wins a tie', {
      default: ['gzip', 'br'],
    }),
    minGzipSize: int('Bytes below which a body is sent as it is', { default: 32 }),
    compressionLevel: int("From 0 to 9 for gzip; -1 is zlib's default", { default: -1, min: -1, max: 9 }),
    brotliQuality: int('From 0 to 11', { default: 4, min: 0, max: 11 }),
    syncFlush: bool('Send each write at once, and not only on a flush'),
    vary: textList('What is added to the Vary header', { default: ['Accept-Encoding'] }),
    includedMethods: textList('Methods whose responses are compressed', {
      default: ['GET', 'POST'],
      aliases: ['includedMethodList'],
    }),
    excludedMethods: textList('Methods whose responses are not', { aliases: ['excludedMethodList'] }),
    includedMimeTypes: textList('Types to compress; empty for all', {
      aliases: ['includedMimeTypesList', 'mimeTypes'],
    }),
    excludedMimeTypes: textList('Types not to compress; image/* does not cover SVG', {
      default: [...PACKED_TYPES, 'text/event-stream'],
      aliases: ['excludedMimeTypesList'],
    }),
    includedPaths: pathList('Paths to compress; empty for all'),
    excludedPaths: pathList('Paths not to compress', { default: PACKED_PATHS }),
    includedAgentPatterns: list(javaRegexType, 'User agents to compress for; empty for all'),
    excludedAgentPatterns: list(javaRegexType, 'User agents not to compress for'),
    inflateBufferSize: int('Above 0, gzipped request bodies are inflated', { default: 0 }),
    maxInflatedSize: int('Bytes that a request body may inflate to; -1 is no limit', {
      default: 16 * 1024 * 1024,
      min: -1,
    }),
    includedInflatePaths: pathList('Paths where bodies are inflated; empty for all', {
      aliases: ['includedInflationPaths'],
    }),
    excludedInflatePaths: pathList('Paths where they are not', { aliases: ['excludedInflationPaths'] }),
    ...HandlerWrapper.settings,
  };

  static override readonly xml: XmlSurface = {
    methods: {
      // Jetty 7 names whole user agents.
      setExcluded: method([types.listOf(types.text)], (self: GzipHandler, agents) => {
        self.excludedAgentPatterns = agents.map((agent) => `\\Q${agent}\\E`);
      }),
    },
    inert: [
      'deflaterPool',
      'inflaterPool',
      'deflaterPoolCapacity',
      'inflaterPoolCapacity',
      'bufferSize',
      'checkGzExists',
      'dispatcherTypes',
      'noWrap',
    ],
  };

  declare encodings: Encoding[];
  declare minGzipSize: number;
  declare compressionLevel: number;
  declare brotliQuality: number;
  declare syncFlush: boolean;
  declare vary: string[];
  declare includedMethods: string[];
  declare excludedMethods: string[];
  declare includedMimeTypes: string[];
  declare excludedMimeTypes: string[];
  declare includedPaths: PathSpec[];
  declare excludedPaths: PathSpec[];
  declare includedAgentPatterns: string[];
  declare excludedAgentPatterns: string[];
  declare inflateBufferSize: number;
  declare maxInflatedSize: number;
  declare includedInflatePaths: PathSpec[];
  declare excludedInflatePaths: PathSpec[];

  #codecs!: Record<Encoding, Codec>;
  #includedAgents: RegExp[] = [];
  #excludedAgents: RegExp[] = [];
  // Nearly every request has the same Accept-Encoding as the one before.
  #lastHeader = '';
  #lastAccepted = NONE;

  constructor(options: Options<typeof GzipHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    if (!request.stream.upgradable && !inCharge.get(request)) this.#prepare(request, response);
    return super.handle(request, response);
  }

  protected override load(): void {
    this.#codecs = { gzip: gzipCodec(this.compressionLevel), br: brotliCodec(this.brotliQuality) };
    this.#includedAgents = this.includedAgentPatterns.map((each) => compileJavaRegex(each, this.origin));
    this.#excludedAgents = this.excludedAgentPatterns.map((each) => compileJavaRegex(each, this.origin));
    [this.#lastHeader, this.#lastAccepted] = ['', NONE];
  }

  #prepare(request: Request, response: Response): void {
    const { headers, pathInContext: path } = request;
    if (this.inflateBufferSize > 0 && selects(this.includedInflatePaths, this.excludedInflatePaths, path, coversPath)) {
      inflateBody(request, this.maxInflatedSize);
    }
    // A PUT is not compressed, but it may well name the tag that a GET was given.
    unmarkTags(headers, 'If-Match', this.encodings);
    if (!this.#mayVary(request)) return;

    inCharge.set(request, true);
    const accepted = this.#acceptedBy(request);
    const heldTags = unmarkTags(headers, 'If-None-Match', accepted);
    const choose = (status: number, head: HttpFields): Codec | null => {
      for (const name of this.vary) head.ensure('Vary', name);
      if (accepted.length === 0) return null;
      if (status === 304 && (heldTags.length > 0 || this.#isLongEnough(unsentLength.get(request))))
        markNotModified(head, heldTags, accepted);
      if (request.method === 'HEAD' || !this.#isWorthIt(status, head)) return null;
      markCompressed(head, accepted[0]!);
      return this.#codecs[accepted[0]!];
    };
    response.intercept((next) => new CompressingSink(response, next, choose, this.syncFlush));
  }

  /** Decided from the request alone, so that a 304 or a HEAD says the same as the whole response would. */
  #mayVary(request: Request): boolean {
    const verb = request.method === 'HEAD' ? 'GET' : request.method;
    if (!selects(this.includedMethods, this.excludedMethods, verb, isSame)) return false;
    if (!selects(this.includedPaths, this.excludedPaths, request.pathInContext, coversPath)) return false;
    const type = guessedType(request);
    return type === null || this.#compressesType(type);
  }

  #acceptedBy({ headers }: Request): readonly Encoding[] {
    const header = headers.getAll('Accept-Encoding').join();
    if (header !== this.#lastHeader) {
      // As in Jetty, only an encoding that is asked for by name is used.
      const named = header.split(',').filter((item) => !item.includes('*'));
      [this.#lastHeader, this.#lastAccepted] = [header, acceptedEncodings(named, this.encodings) as Encoding[]];
    }
    const agent = headers.get('User-Agent');
    return agent === null || selects(this.#includedAgents, this.#excludedAgents, agent, matches)
      ? this.#lastAccepted
      : NONE;
  }

  #isWorthIt(status: number, head: HttpFields): boolean {
    if (status >= 300 || (status >= 204 && status <= 206)) return false;
    if (head.has('Content-Encoding') || head.contains('Cache-Control', 'no-transform')) return false;
    if (!this.#isLongEnough(head.get('Content-Length'))) return false;
    const type = head.get('Content-Type');
    return type === null || this.#compressesType(mediaTypeOf(type));
  }

  #isLongEnough(length: number | string | null): boolean {
    return Number(length ?? Infinity) >= Math.max(1, this.minGzipSize);
  }

  #compressesType(type: string): boolean {
    return selects(this.includedMimeTypes, this.excludedMimeTypes, type, coversType);
  }
}

const matches = (pattern: RegExp, text: string): boolean => pattern.test(text);

function markCompressed(head: HttpFields, encoding: Encoding): void {
  const etag = head.get('ETag');
  if (etag) head.set('ETag', taggedFor(etag, encoding));
  head.set('Content-Encoding', encoding);
  head.remove('Content-Length');
  // A range would be cut from the plain body, and a client must not join that to this one.
  head.remove('Accept-Ranges');
}

function markNotModified(head: HttpFields, heldTags: readonly string[], accepted: readonly Encoding[]): void {
  const etag = head.get('ETag');
  if (etag === null) return;
  // A client that asks by date names no tag, so it gets the one that a 200 would have.
  const byDate = heldTags.length === 0 && !/-(gzip|br|zstd)"$/.test(etag);
  head.set('ETag', byDate ? taggedFor(etag, accepted[0]!) : heldTag(etag, heldTags, accepted));
}
