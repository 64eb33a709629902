import { type Handled, HandlerWrapper, contextOf, taken } from '../core/handler.js';
import { localPath, withTrailingSlash } from '../core/location.js';
import { notices } from '../core/notices.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, bool, list, method, path, setting, text } from '../core/settings.js';
import { encodePath } from '../core/uri.js';
import { types } from '../core/value-types.js';
import { guardWelcomeFile } from '../core/welcome-guard.js';
import { SymlinkAllowedResourceAliasChecker } from './alias-checks.js';
import { ContextHandler, RESOURCE_BASE_ALIASES, directories } from './context-handler.js';
import { MimeTypes } from './mime-types.js';
import { ResourceService } from './resource-service.js';
import { CompressedContentFormat } from './static/compressed-content-format.js';
import { statOf } from './static/resource.js';

const STANDARD_TYPES = new MimeTypes();

/**
 * Serves the files of a directory to GET and HEAD. Requests for which it has no file go on to its handler.
 *
 * @example new ResourceHandler({ baseResource: 'site', etags: true, cacheControl: 'max-age=3600' })
 */
export class ResourceHandler extends HandlerWrapper {
  static override readonly settings = {
    baseResource: setting<string[], string | readonly string[]>(
      directories,
      "The directory of its files; unset for the context's",
      {
        default: [],
        aliases: RESOURCE_BASE_ALIASES,
      },
    ),
    welcomeFiles: list(types.text, 'Files that stand for their directory', { default: ['index.html'] }),
    redirectWelcome: bool('Redirect to the welcome file, and do not serve it in place'),
    dirAllowed: bool('List a directory that has no welcome file', { aliases: ['directoriesListed'] }),
    styleSheet: path('CSS file for listings', { aliases: ['stylesheet'] }),
    acceptRanges: bool('Serve byte ranges', { default: true }),
    etags: bool('Send ETags'),
    cacheControl: text('Cache-Control of its files'),
    precompressedFormats: list(
      CompressedContentFormat.type,
      'Sibling files to send to clients that accept them, best first',
    ),
    gzipEquivalentFileExtensions: list(types.text, 'Extensions of files that are gzipped already', {
      default: ['.svgz'],
    }),
    mimeTypes: setting(types.instanceOf(MimeTypes), "Content types by extension; unset for the context's"),
    ...HandlerWrapper.settings,
  };

  static override readonly xml: XmlSurface = {
    methods: {
      getMimeTypes: method([], (self: ResourceHandler) => (self.mimeTypes ??= new MimeTypes())),
      setWelcomeMode: method([types.oneOf('REDIRECT', 'SERVE', 'REHANDLE')], (self: ResourceHandler, mode) => {
        self.redirectWelcome = mode === 'REDIRECT';
        if (mode === 'REHANDLE') notices.differs('welcomeMode REHANDLE serves the welcome file in place', self.origin);
      }),
      setGzip: method([types.boolean], (self: ResourceHandler, on) => {
        self.precompressedFormats = on ? [CompressedContentFormat.GZIP] : [];
      }),
      setAliases: method([types.boolean], (self: ResourceHandler, follow) => (self.followsLinks = follow)),
    },
    inert: [
      ...['pathInfoOnly', 'minMemoryMappedContentLength', 'minAsyncContentLength', 'useFileMapping', 'byteBufferPool'],
      ...['encodingCacheSize', 'byteBufferSize', 'useDirectByteBuffers'],
    ],
  };

  declare baseResource: string[];
  declare welcomeFiles: string[];
  declare redirectWelcome: boolean;
  declare dirAllowed: boolean;
  declare styleSheet: string | null;
  declare acceptRanges: boolean;
  declare etags: boolean;
  declare cacheControl: string | null;
  declare precompressedFormats: CompressedContentFormat[];
  declare gzipEquivalentFileExtensions: string[];
  declare mimeTypes: MimeTypes | null;

  /** Jetty 7 asks for links here, and not on the context. */
  private followsLinks = false;
  #files: ResourceService | null = null;

  constructor(options: Options<typeof ResourceHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    const path = request.pathInContext;
    if (request.method !== 'GET' && request.method !== 'HEAD') return super.handle(request, response);
    const resource = this.#files!.find(path);
    if (!resource) {
      if (this.#files!.isFileWithSlash(path)) return redirectTo(request, response, path.slice(0, -1));
      return super.handle(request, response);
    }
    if (!resource.isDirectory) return taken(this.#files!.sendFile(request, response, path, resource));
    if (!path.endsWith('/')) return taken(response.redirect(302, withTrailingSlash(request)));

    const welcome = this.#files!.findWelcome(path, this.welcomeFiles);
    if (welcome !== null) return this.#welcome(request, response, welcome);
    return taken(this.dirAllowed ? this.#files!.sendListing(request, response, path) : response.sendError(403));
  }

  protected override load(): void {
    const around = contextOf(this);
    let context = around instanceof ContextHandler ? around : null;
    const bases = this.baseResource.length > 0 ? this.baseResource : (context?.baseResource ?? []);
    if (bases.length === 0)
      notices.differs('ResourceHandler serves nothing; set baseResource on it or on its context', this.origin);
    for (const base of bases) {
      if (!statOf(base))
        notices.differs(`the resource base ${base} does not exist, so nothing is served from it yet`, this.origin);
    }
    if (this.followsLinks) (context ??= new ContextHandler()).addAliasCheck(new SymlinkAllowedResourceAliasChecker());
    this.#files = new ResourceService({
      ...this,
      bases,
      context,
      mimeTypes: this.mimeTypes ?? context?.mimeTypes ?? STANDARD_TYPES,
    });
  }

  #welcome(request: Request, response: Response, path: string): Handled {
    if (this.redirectWelcome) return redirectTo(request, response, path);
    return guardWelcomeFile(request, response, path, () => {
      const file = this.#files!.find(path);
      return file !== null && taken(this.#files!.sendFile(request, response, path, file));
    });
  }
}

function redirectTo({ contextPath, uri }: Request, response: Response, pathInContext: string): Handled {
  const query = uri.query === null ? '' : `?${uri.query}`;
  return taken(response.redirect(302, localPath(encodePath(contextPath + pathInContext)) + query));
}
