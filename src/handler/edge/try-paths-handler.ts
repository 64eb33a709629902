import { ConfigError } from '../../core/errors.js';
import { type Handled, HandlerWrapper, after } from '../../core/handler.js';
import { isWithin } from '../../core/path-spec.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type Options, text } from '../../core/settings.js';
import { HttpURI, encodePath } from '../../core/uri.js';
import { textList } from './selection.js';

/**
 * Offers a request to its handler under one path after another, until that takes it.
 *
 * @example new TryPathsHandler({ paths: ['$path', '/index.html'], handler: new ResourceHandler() })
 */
export class TryPathsHandler extends HandlerWrapper {
  static override readonly settings = {
    paths: textList("Paths in the context, each perhaps with a query; $path is the request's own"),
    originalPathAttribute: text('Request attribute for the path in the context as it arrived'),
    originalQueryAttribute: text('Request attribute for the query as it arrived'),
    ...HandlerWrapper.settings,
  };

  declare paths: string[];
  declare originalPathAttribute: string | null;
  declare originalQueryAttribute: string | null;

  constructor(options: Options<typeof TryPathsHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    remember(request, this.originalPathAttribute, request.pathInContext);
    remember(request, this.originalQueryAttribute, request.uri.query);
    return this.#tryFrom(0, request.uri, request, response);
  }

  protected override load(): void {
    if (this.paths.length === 0) throw new ConfigError('TryPathsHandler needs paths, such as $path and /index.html');
  }

  #tryFrom(index: number, original: HttpURI, request: Request, response: Response): Handled {
    request.uri = original;
    const template = this.paths[index];
    if (template === undefined) return false;
    if (template !== '$path') request.uri = interpolate(template, request);
    const inside = isWithin(request.uri.canonicalPath, request.contextPath);
    return after(
      inside && super.handle(request, response),
      (taken) => taken || response.committed || this.#tryFrom(index + 1, original, request, response),
    );
  }
}

function remember(request: Request, attribute: string | null, value: string | null): void {
  if (attribute && value !== null && request.getAttribute(attribute) === null) request.attributes.set(attribute, value);
}

function interpolate(template: string, { uri, contextPath, pathInContext }: Request): HttpURI {
  const [, path = '', query] = /^([^?]*)(?:\?(.*))?$/s.exec(template)!;
  const own = encodePath(pathInContext);
  return new HttpURI(
    encodePath(contextPath) + `/${path.replaceAll('$path', () => own)}`.replace(/\/{2,}/g, '/'),
    query?.replaceAll('$path', () => own.replace(/[&=+]/g, encodeURIComponent)) ?? uri.query,
  );
}
