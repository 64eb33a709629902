import { compileJavaRegex, javaRegexType } from '../../core/java-regex.js';
import { type Options, type XmlSurface, int, list } from '../../core/settings.js';
import { GzipHandler } from '../../handler/edge/compression/gzip-handler.js';
import { textList } from '../../handler/edge/selection.js';
import { coreOf } from '../exchange.js';
import type { FilterChain, HttpServletRequest, HttpServletResponse } from '../index.js';
import { ConfiguredFilter } from './configured-filter.js';

/** The compression filter of Jetty 6 to 9.2, which a `GzipHandler` does the work of. */
export class GzipFilter extends ConfiguredFilter {
  static override readonly settings = {
    minGzipSize: int('Bytes below which a body is sent as it is', { default: 256 }),
    deflateCompressionLevel: GzipHandler.settings.compressionLevel,
    methods: textList('Methods whose responses are compressed', { default: ['GET'] }),
    mimeTypes: textList('Types to compress; empty for all'),
    excludedMimeTypes: GzipHandler.settings.excludedMimeTypes,
    excludedAgents: textList('User agents not to compress for'),
    excludeAgentPatterns: list(javaRegexType, 'The same, as patterns'),
    excludePaths: textList('Beginnings of request URIs not to compress'),
    excludePathPatterns: list(javaRegexType, 'Request URIs not to compress, as patterns'),
    vary: GzipHandler.settings.vary,
  };
  static override readonly xml: XmlSurface = {
    inert: ['bufferSize', 'deflateNoWrap', 'checkGzExists', 'userAgent', 'cacheSize', 'uncheckedPrintWriter'],
  };

  declare minGzipSize: number;
  declare deflateCompressionLevel: number;
  declare methods: string[];
  declare mimeTypes: string[];
  declare excludedMimeTypes: string[];
  declare excludedAgents: string[];
  declare excludeAgentPatterns: string[];
  declare excludePaths: string[];
  declare excludePathPatterns: string[];
  declare vary: string[];

  #handler!: GzipHandler;
  #excludedPaths: RegExp[] = [];

  constructor(options: Options<typeof GzipFilter.settings> = {}) {
    super(options);
  }

  doFilter(servletRequest: HttpServletRequest, servletResponse: HttpServletResponse, chain: FilterChain): unknown {
    const { request, response } = coreOf(servletRequest);
    const excluded = this.#excludedPaths.some((pattern) => pattern.test(request.uri.canonicalPath));
    // With no handler of its own, it only prepares the response.
    if (!excluded && !response.committed) void this.#handler.handle(request, response);
    return chain.doFilter(servletRequest, servletResponse);
  }

  protected load(): Promise<void> {
    const prefixes = this.excludePaths.map((prefix) => `\\Q${prefix}\\E.*`);
    this.#excludedPaths = [...prefixes, ...this.excludePathPatterns].map((each) => compileJavaRegex(each));
    this.#handler = new GzipHandler({
      minGzipSize: this.minGzipSize,
      compressionLevel: this.deflateCompressionLevel,
      includedMethods: this.methods,
      includedMimeTypes: this.mimeTypes,
      excludedMimeTypes: this.excludedMimeTypes,
      excludedAgentPatterns: [...this.excludedAgents.map((agent) => `\\Q${agent}\\E`), ...this.excludeAgentPatterns],
      vary: this.vary,
    });
    return this.#handler.start();
  }
}
