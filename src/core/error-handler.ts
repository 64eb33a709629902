import { STATUS_CODES } from 'node:http';
import { Component } from './component.js';
import type { Handled, Handler } from './handler.js';
import { byQuality } from './header-values.js';
import { escapeHtml } from './html.js';
import type { Request } from './request.js';
import type { Response } from './response.js';
import { type Options, type XmlSurface, bool, text } from './settings.js';

const PAGE_METHODS = ['GET', 'HEAD', 'POST'];

interface Facts {
  readonly status: number;
  readonly message: string;
  readonly url: string;
  readonly stack?: string;
}

/**
 * Makes the page for `request.error`: HTML, JSON or text, as the client prefers. It names no product.
 * Any handler can take its place, as the `errorHandler` of a context or of the server.
 */
export class ErrorHandler extends Component implements Handler {
  static override readonly settings = {
    showStacks: bool('Show the stack trace of what was thrown'),
    showMessageInTitle: bool("Put the message in the page's title", { default: true }),
    cacheControl: text('Cache-Control of error pages', { default: 'must-revalidate,no-cache,no-store' }),
    defaultResponseMimeType: text('Type for a client with no preference', { default: 'text/html' }),
  };

  static override readonly xml: XmlSurface = {
    inert: ['showServlet', 'showCauses', 'showOrigin', 'disableStacks', 'bufferSize'],
  };

  declare showStacks: boolean;
  declare showMessageInTitle: boolean;
  declare cacheControl: string;
  declare defaultResponseMimeType: string;

  constructor(options: Options<typeof ErrorHandler.settings> = {}) {
    super(options);
  }

  handle(request: Request, response: Response): Handled {
    const { status } = response;
    const cause = request.error?.cause;
    const facts: Facts = {
      status,
      message: request.error?.message ?? STATUS_CODES[status] ?? 'Error',
      url: request.uri.path,
      stack: this.showStacks && cause instanceof Error ? cause.stack : undefined,
    };
    // Jetty answers other methods with the status alone. A stated reason is worth sending all the same.
    const type = request.error?.message || PAGE_METHODS.includes(request.method) ? this.#typeFor(request) : null;
    if (this.cacheControl) response.headers.set('Cache-Control', this.cacheControl);
    if (type !== null) response.headers.set('Content-Type', type.endsWith('/json') ? type : `${type};charset=utf-8`);

    if (type === 'text/html') response.end(this.#html(facts));
    else if (type === 'text/plain') response.end(`HTTP ERROR ${status} ${facts.message}\n${facts.stack ?? ''}`);
    else response.end(type && JSON.stringify({ ...facts, status: String(status) }));
    return true;
  }

  #typeFor(request: Request): string | null {
    const accepted = byQuality(request.headers.getList('Accept')).filter(({ quality }) => quality > 0);
    for (const { value } of accepted.length > 0 ? accepted : [{ value: '*/*' }]) {
      const type = value === '*/*' ? this.defaultResponseMimeType : value.toLowerCase();
      if (type === 'text/html' || type === 'text/*') return 'text/html';
      if (type === 'application/json' || type === 'text/json' || type === 'text/plain') return type;
    }
    return null;
  }

  #html({ status, message, url, stack }: Facts): string {
    const heading = escapeHtml(`${status} ${message}`);
    return `<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><title>Error ${this.showMessageInTitle ? heading : status}</title></head>
<body>
<h1>HTTP ERROR ${heading}</h1>
<p>${escapeHtml(url)}</p>${stack ? `\n<pre>${escapeHtml(stack)}</pre>` : ''}
</body>
</html>
`;
  }
}
