import { resolve } from 'node:path';
import { ConfigError } from '../core/errors.js';
import { HttpFields } from '../core/http-fields.js';
import { localPath } from '../core/location.js';
import { notices } from '../core/notices.js';
import type { Request } from '../core/request.js';
import { encodePath } from '../core/uri.js';
import { types } from '../core/value-types.js';
import { guardWelcomeFile } from '../core/welcome-guard.js';
import { type Resource, ResourceService } from '../handler/resource-service.js';
import { CompressedContentFormat } from '../handler/static/compressed-content-format.js';
import { statOf } from '../handler/static/resource.js';
import { isShowingLoginPage } from '../security/security-handler.js';
import { FileNotFoundException } from './api/exceptions.js';
import { HttpServlet } from './api/http-servlet.js';
import type { HttpServletRequest } from './api/request.js';
import type { HttpServletResponse } from './api/response.js';
import { ContainerContext } from './container-context.js';
import { type Exchange, exchangeOf } from './exchange.js';
import { ServletResourceTarget } from './resource-target.js';
import type { ServletContextHandler } from './servlet-context-handler.js';

const CONTEXT_PREFIX = 'org.eclipse.jetty.servlet.Default.';
const JSP_SOURCE = /\.(jsp[fx]?|xsp)$/i;
const INERT = [
  ...['maxCacheSize', 'maxCachedFileSize', 'maxCachedFiles', 'cacheValidationTime', 'useFileMappedBuffer'],
  ...['encodingHeaderCacheSize', 'resourceCache'],
];

/** Serves the files of the application, or of its own `baseResource`. docs/servlets.md lists its init parameters. */
export class DefaultServlet extends HttpServlet {
  #context!: ServletContextHandler;
  #files!: ResourceService;
  #dirAllowed = false;
  #redirectWelcome = false;
  #pathInfoOnly = false;
  #welcomeServlets = 'false';

  override init(): void {
    const context = (this.#context = ContainerContext.handlerOf(this.getServletContext()));
    const holder = context.servletHandler.getServlet(this.getServletName());
    const bases = this.#bases();
    const styleSheet = this.getInitParameter('stylesheet');
    this.#dirAllowed = this.#flag('dirAllowed', false);
    this.#redirectWelcome = this.#flag('redirectWelcome', false);
    // Jetty 12 changed this default, and the class's name tells which generation is meant.
    this.#pathInfoOnly = this.#flag('pathInfoOnly', /\.ee1\d\.|ResourceServlet$/.test(holder?.className ?? ''));
    this.#welcomeServlets = this.getInitParameter('welcomeServlets')?.toLowerCase() ?? 'false';
    this.#files = new ResourceService({
      bases,
      context,
      mimeTypes: context.mimeTypes,
      acceptRanges: this.#flag('acceptRanges', true),
      etags: this.#flag('etags', false),
      cacheControl: this.getInitParameter('cacheControl'),
      precompressedFormats: this.#precompressedFormats(),
      gzipEquivalentFileExtensions: types
        .listOf(types.text)
        .convert(this.getInitParameter('otherGzipFileExtensions') ?? '.svgz')
        .map((extension) => extension.replace(/^\.?/, '.')),
      styleSheet:
        styleSheet && (bases.map((base) => `${base}/${styleSheet}`).find(statOf) ?? types.path.convert(styleSheet)),
    });
    for (const name of INERT)
      if (this.getInitParameter(name) !== null) notices.inert(`DefaultServlet.${name}`, holder?.origin);
  }

  /** A parameter of the context, with a prefix, wins over the servlet's own. */
  override getInitParameter(name: string): string | null {
    return this.getServletContext().getInitParameter(CONTEXT_PREFIX + name) ?? super.getInitParameter(name);
  }

  /** What the application dispatches to is served whatever the client's method was. */
  override service(request: HttpServletRequest, response: HttpServletResponse): unknown {
    return request.getDispatcherType() === 'REQUEST' ? super.service(request, response) : this.doGet(request, response);
  }

  override doGet(request: HttpServletRequest, response: HttpServletResponse): unknown {
    const exchange = exchangeOf(request);
    const { type } = exchange.dispatch;
    const [mount, path] = this.#locate(exchange, request);
    // The context guards its protected targets, but knows only the whole path.
    const chosenByClient = mount !== '' || (type === 'REQUEST' && !isShowingLoginPage(exchange.request));
    const hidden = JSP_SOURCE.test(path) || (chosenByClient && this.#context.isProtectedTarget(path));
    const resource = hidden ? null : this.#files.find(path);
    if (resource?.isDirectory) return this.#serveDirectory(exchange, request, response, mount, path);
    if (resource && type === 'REQUEST' && request.getMethod() === 'POST') return super.doPost(request, response);
    if (resource) return this.#serveFile(exchange, request, response, path, resource);
    if (type === 'REQUEST' && !hidden && this.#files.isFileWithSlash(path)) {
      return this.#redirect(request, response, mount + path.slice(0, -1));
    }
    if (type === 'INCLUDE') throw new FileNotFoundException(`${mount}${path} does not exist`);
    if (type === 'ERROR') this.#context.log.warn(`The error page ${mount}${path} does not exist`);
    return response.sendError(404);
  }

  /** A file refuses it, but a directory's welcome servlet may take it. */
  override doPost(request: HttpServletRequest, response: HttpServletResponse): unknown {
    return this.doGet(request, response);
  }

  override doTrace(_request: HttpServletRequest, response: HttpServletResponse): void {
    response.sendError(405);
  }

  override doOptions(_request: HttpServletRequest, response: HttpServletResponse): void {
    response.setHeader('Allow', 'GET, HEAD, OPTIONS');
  }

  /** The path in the context, split into where the files are mounted and the path among them. */
  #locate({ dispatch, servletRequest }: Exchange, request: HttpServletRequest): [mount: string, path: string] {
    const { servletPath, pathInfo, route } = dispatch.target ?? dispatch.shown;
    const wrapped = request !== servletRequest && dispatch.type !== 'INCLUDE';
    const [head, tail] = wrapped ? [request.getServletPath(), request.getPathInfo()] : [servletPath, pathInfo];
    return this.#pathInfoOnly && route.spec.kind === 'prefix' ? [head, tail ?? ''] : ['', head + (tail ?? '')];
  }

  #serveFile(
    exchange: Exchange,
    request: HttpServletRequest,
    response: HttpServletResponse,
    path: string,
    file: Resource,
  ): unknown {
    const target = new ServletResourceTarget(exchange, response);
    const { output, request: core } = exchange;
    // A part of a page, or the page for an error, has no validators or ranges of its own.
    if (output.includes === 0 && output.written === 0 && core.error === null) {
      return this.#files.sendFile(
        request === exchange.servletRequest ? core : seenThrough(request, core),
        target,
        path,
        file,
      );
    }
    if (response.getContentType() === null) response.setContentType(this.#files.typeOf(path));
    return this.#files.sendContent(target, file);
  }

  #serveDirectory(
    exchange: Exchange,
    request: HttpServletRequest,
    response: HttpServletResponse,
    mount: string,
    path: string,
  ): unknown {
    const included = exchange.dispatch.type === 'INCLUDE';
    if (!path.endsWith('/') && !included) return this.#redirect(request, response, `${mount}${path}/`);
    const directory = path.replace(/\/?$/, '/');
    const welcome = this.#findWelcome(exchange, mount, directory);
    if (welcome === null) {
      if (!this.#dirAllowed) return response.sendError(403);
      return this.#files.sendListing(exchange.request, new ServletResourceTarget(exchange, response), directory);
    }
    if (this.#redirectWelcome && !included) return this.#redirect(request, response, welcome);

    const dispatcher = this.getServletContext().getRequestDispatcher(encodePath(welcome))!;
    if (included) return dispatcher.include(request, response);
    request.setAttribute('org.eclipse.jetty.server.welcome', welcome);
    const forward = (): Promise<boolean> => dispatcher.forward(request, response).then(() => true);
    return exchange.dispatch.type === 'REQUEST'
      ? guardWelcomeFile(exchange.request, exchange.response, welcome, forward)
      : forward();
  }

  #redirect(request: HttpServletRequest, response: HttpServletResponse, path: string): void {
    const query = request.getQueryString();
    const location = localPath(encodePath(this.#context.pathPrefix + path)) + (query === null ? '' : `?${query}`);
    response.sendRedirect(response.encodeRedirectURL(location));
  }

  /** The path in the context of the first welcome file that exists, or else of the first that a servlet is mapped to. */
  #findWelcome({ dispatch }: Exchange, mount: string, directory: string): string | null {
    const { welcomeFiles, servletHandler } = this.#context;
    const names = welcomeFiles.length > 0 ? welcomeFiles.map((name) => name.replace(/^\//, '')) : ['index.html'];
    const file = this.#files.findWelcome(directory, names);
    if (file !== null) return mount + file;
    const isServed = (path: string): boolean => {
      const route = servletHandler.routes.match(path);
      if (!route || route.value === dispatch.holder || route.spec.kind === 'default') return false;
      if (route.spec.kind === 'suffix' && JSP_SOURCE.test(path) && route.value.name === 'jsp') return false;
      return this.#welcomeServlets === 'true' || (this.#welcomeServlets === 'exact' && route.spec.declaration === path);
    };
    return names.map((name) => mount + directory + name).find(isServed) ?? null;
  }

  #bases(): string[] {
    const own = this.#context.baseResource;
    const [base, older, relative] = ['baseResource', 'resourceBase', 'relativeResourceBase'].map((name) =>
      this.getInitParameter(name),
    );
    const given = base ?? older;
    if (given && relative) throw new ConfigError('DefaultServlet takes baseResource or relativeResourceBase, not both');
    if (relative) return own.map((each) => resolve(`${each}/${relative}`));
    if (!given) return own;
    // A relative path starts from the application in Jetty 12, and from the working directory before it.
    const inside = own.map((each) => resolve(each, given)).filter(statOf);
    return inside.length > 0 ? [...new Set(inside)] : [types.path.convert(given)];
  }

  #precompressedFormats(): CompressedContentFormat[] {
    const { BR, GZIP, type } = CompressedContentFormat;
    const listed = this.getInitParameter('precompressed') ?? '';
    const formats = listed.includes('=')
      ? types.listOf(type).convert(listed)
      : this.#flag('precompressed', false)
        ? [BR, GZIP]
        : [];
    return this.#flag('gzip', false) && !formats.some(({ encoding }) => encoding === 'gzip')
      ? [...formats, GZIP]
      : formats;
  }

  #flag(name: string, otherwise: boolean): boolean {
    const value = this.getInitParameter(name)?.trim();
    return value ? /^[ty1]/i.test(value) : otherwise;
  }
}

/** The core request, with the method and headers that a wrapper shows. */
function seenThrough(request: HttpServletRequest, core: Request): Request {
  const raw = request.getHeaderNames().flatMap((name) => request.getHeaders(name).flatMap((value) => [name, value]));
  return Object.create(core, {
    method: { value: request.getMethod() },
    headers: { value: new HttpFields(raw) },
  }) as Request;
}
