import { Component } from '../core/component.js';
import { ConfigError } from '../core/errors.js';
import type { Handled, Handler } from '../core/handler.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, bool, int, list, text } from '../core/settings.js';
import type { HttpURI } from '../core/uri.js';
import { type ValueType, types } from '../core/value-types.js';
import type { Forwarder } from './forwarder.js';
import { forwardingSettings } from './forwarding-settings.js';
import { watchHealth } from './health-check.js';
import { UrlRewrite, targetBelow } from './target.js';

const upstreamUrl: ValueType<string> = {
  name: 'URL',
  convert(value) {
    const given = types.text.convert(value);
    const url = URL.canParse(given) ? new URL(given) : null;
    if (url?.username || url?.password) throw new ConfigError('must not hold a user name or password');
    if (url && /^https?:$/.test(url.protocol) && !url.search && !url.hash) return given;
    throw new ConfigError(
      `must be an http: or https: URL without a query, such as http://127.0.0.1:3000, not "${given}"`,
    );
  },
};

/**
 * Passes requests on to other servers. Jetty's `ProxyHandler.Reverse`.
 *
 * @example new ContextHandler({ contextPath: '/api', handler: new ReverseProxyHandler({ proxyTo: ['http://127.0.0.1:3000'] }) })
 */
export class ReverseProxyHandler extends Component implements Handler {
  static override readonly settings = {
    proxyTo: list(upstreamUrl, 'The upstreams; a path in a URL is put before the path of each request'),
    uriPattern: text("In place of proxyTo: a regular expression for the request's whole URL"),
    uriReplacement: text('The URL that it becomes, with $1 for a group; the host must be written out'),
    preserveHost: bool("Send the client's Host, and not the upstream's own"),
    hostHeader: text('A fixed Host to send', { aliases: ['proxyToServerHost'] }),
    healthCheckPath: text('A path that each upstream must answer with a status below 400'),
    healthCheckInterval: int('Milliseconds between those checks', { default: 5000, min: 1 }),
    ...forwardingSettings,
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['uriPattern', 'uriReplacement']],
    inert: ['viaHost'],
    refused: { httpClient: 'Berth forwards with a client of its own; set connectTimeout, timeout and idleTimeout' },
  };

  declare proxyTo: string[];
  declare uriPattern: string | null;
  declare uriReplacement: string | null;
  declare preserveHost: boolean;
  declare hostHeader: string | null;
  declare healthCheckPath: string | null;
  declare healthCheckInterval: number;
  declare keepPrefix: boolean;
  declare sticky: boolean;
  declare connectTimeout: number;
  declare timeout: number;
  declare idleTimeout: number;

  #rewrite: UrlRewrite | null = null;
  #forwarder: Forwarder | null = null;
  #healthChecks: (() => void)[] = [];

  constructor(options: Options<typeof ReverseProxyHandler.settings> = {}) {
    super(options);
  }

  handle(request: Request, response: Response): Handled {
    return this.forward(request, response, request.uri, this.keepPrefix ? '' : request.contextPath);
  }

  /** @internal Forwards the request as one for the part of `uri` that lies below `prefix`. */
  forward(request: Request, response: Response, uri: HttpURI, prefix: string): Handled {
    const target = this.#rewrite ? this.#rewrite.targetOf(request) : targetBelow(uri, prefix);
    return target !== null && this.#forwarder!.forward(request, response, target);
  }

  protected override load(): void {
    const { uriPattern, uriReplacement } = this;
    this.#rewrite = uriPattern !== null && uriReplacement !== null ? new UrlRewrite(uriPattern, uriReplacement) : null;
    if (this.proxyTo.length > 0 === (this.#rewrite !== null)) {
      throw new ConfigError('a reverse proxy needs either proxyTo, or uriPattern with uriReplacement');
    }
    if (this.#rewrite) upstreamUrl.convert(this.#rewrite.upstream);
    if (this.healthCheckPath?.startsWith('/') === false) throw new ConfigError('healthCheckPath must start with /');
  }

  protected override async doStart(): Promise<void> {
    const forwarder = new (await import('./forwarder.js')).Forwarder(this);
    this.#forwarder = forwarder;
    for (const origin of this.#rewrite ? [this.#rewrite.upstream] : this.proxyTo) {
      const upstream = forwarder.add(origin, { origin });
      if (this.healthCheckPath)
        this.#healthChecks.push(watchHealth(upstream, this.healthCheckPath, this.healthCheckInterval));
    }
    await super.doStart();
  }

  protected override async doStop(): Promise<void> {
    for (const end of this.#healthChecks.splice(0)) end();
    await this.#forwarder?.destroy();
    await super.doStop();
  }
}
