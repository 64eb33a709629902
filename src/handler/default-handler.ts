import { Component } from '../core/component.js';
import type { Handled, Handler } from '../core/handler.js';
import { escapeHtml } from '../core/html.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, bool } from '../core/settings.js';
import { encodePath } from '../core/uri.js';
import { contextsIn } from './context-handler-collection.js';

/** Answers 404 to whatever no other handler took. */
export class DefaultHandler extends Component implements Handler {
  static override readonly settings = { showContexts: bool('List the contexts on the page for /') };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['serveFavIcon', 'showContexts']],
    // An icon would say which server this is.
    inert: ['serveFavIcon', 'serveIcon'],
  };

  declare showContexts: boolean;

  constructor(options: Options<typeof DefaultHandler.settings> = {}) {
    super(options);
  }

  handle(request: Request, response: Response): Handled {
    if (!this.showContexts || request.method !== 'GET' || request.uri.canonicalPath !== '/') {
      response.sendError(404);
      return true;
    }
    const items = contextsIn(this.server.handler).map(
      ({ pathPrefix, contextPath }) =>
        `<li><a href="${escapeHtml(encodePath(pathPrefix))}/">${escapeHtml(contextPath)}</a></li>`,
    );
    response.status = 404;
    response.headers.set('Content-Type', 'text/html;charset=utf-8');
    response.end(
      `<!doctype html>\n<title>Error 404</title>\n<h1>No context serves /</h1>\n<ul>\n${items.join('\n')}\n</ul>\n`,
    );
    return true;
  }
}
