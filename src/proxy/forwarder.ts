// The one forwarding path, for hosted applications and for reverse proxies.
import type { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { HttpError, codeOf } from '../core/errors.js';
import { logger } from '../core/log.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { Balancer } from './balancer.js';
import { requestHeaders } from './forwarded-headers.js';
import { type Failure, Relay } from './relay.js';
import { Upstream, type UpstreamAddress } from './upstream.js';

const log = logger('proxy');

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];
const TIMEOUTS = ['UND_ERR_CONNECT_TIMEOUT', 'UND_ERR_HEADERS_TIMEOUT', 'UND_ERR_BODY_TIMEOUT', 'ETIMEDOUT'];
/** `..` in any spelling that an upstream might resolve, also inside a path parameter. */
const CLIMBS = /(?:[/\\]|%2f|%5c)(?:\.|%2e){2}(?:$|[/\\;]|%2f|%5c)/i;

export interface ForwardingPolicy {
  /** The `Host` to send: the client's, the upstream's own, or a fixed one. */
  readonly preserveHost: boolean;
  readonly hostHeader?: string | null;
  readonly sticky: boolean;
  readonly connectTimeout: number;
  readonly timeout: number;
  readonly idleTimeout: number;
  /**
   * Upstreams that Berth runs itself are known to be restarting when they refuse, which is 503. And a request that
   * breaks the connection has probably crashed the instance, so it is not tried on the next.
   */
  readonly supervised?: boolean;
}

/** What to ask the upstream for. */
export interface Target {
  /** Encoded, and without dot segments. It is put below the upstream's own path. */
  readonly path: string;
  readonly query: string | null;
  /** The encoded part of the public path that was taken off. */
  readonly strippedPrefix: string;
}

/** Forwards requests to a set of upstreams. No part of a request has a say in which hosts those are. */
export class Forwarder {
  readonly #policy: ForwardingPolicy;
  readonly #balancer = new Balancer();

  constructor(policy: ForwardingPolicy) {
    this.#policy = policy;
  }

  get upstreams(): readonly Upstream[] {
    return this.#balancer.upstreams;
  }

  add(name: string, address: UpstreamAddress): Upstream {
    const upstream = new Upstream(name, address, this.#policy.connectTimeout);
    this.#balancer.upstreams = [...this.upstreams, upstream];
    return upstream;
  }

  /** Sends it no more requests, and resolves when those that it has are over. */
  remove(upstream: Upstream): Promise<void> {
    this.#balancer.upstreams = this.upstreams.filter((each) => each !== upstream);
    return upstream.close();
  }

  async destroy(): Promise<void> {
    const { upstreams } = this;
    this.#balancer.upstreams = [];
    await Promise.all(upstreams.map((upstream) => upstream.destroy()));
  }

  /** Resolves to true when the response has been passed on. Rejects with an `HttpError` when there is none. */
  forward(request: Request, response: Response, target: Target): Promise<true> {
    return new Promise((resolve, reject) => {
      if (CLIMBS.test(target.path)) throw new HttpError(400, 'The path climbs out of its prefix');
      const tried: Upstream[] = [];
      let resent = false;
      const attempt = (last: Failure | null): void => {
        const upstream = this.#balancer.choose(tried, this.#policy.sticky ? request.remoteAddress : null);
        if (!upstream) return reject(this.#refusalFor(last, response));
        this.#dispatch(upstream, request, response, target, (failure) => {
          if (!failure || response.ended) return resolve(true);
          if (failure.error instanceof HttpError) return reject(failure.error);
          log.warn(`${request.method} ${request.uri.path} to ${upstream.name} failed: ${failure.error.message}`);
          if (!failure.sent) {
            upstream.shun();
            tried.push(upstream);
          } else if (resent || !this.#mayResend(request, failure)) return reject(this.#refusalFor(failure, response));
          else resent = true;
          attempt(failure);
        });
      };
      attempt(null);
    });
  }

  #dispatch(
    upstream: Upstream,
    request: Request,
    response: Response,
    target: Target,
    done: (failure: Failure | null) => void,
  ): void {
    const { preserveHost, hostHeader, timeout, idleTimeout } = this.#policy;
    const path =
      (upstream.basePath + target.path || '/').replaceAll('\\', '%5C') +
      (target.query === null ? '' : `?${target.query}`);
    const options: Dispatcher.DispatchOptions & { servername: string } = {
      method: request.method,
      path: path.replace(/[^!-~]+/gu, encodeURIComponent),
      headers: requestHeaders(request, hostHeader ?? (preserveHost ? null : upstream.url.host), target.strippedPrefix),
      body: request.stream.hasBody ? (onDemand(request) as Readable) : null,
      upgrade: request.stream.upgradable ? 'websocket' : null,
      headersTimeout: timeout,
      bodyTimeout: idleTimeout,
      // Otherwise undici would verify the certificate against the Host header, which may be the client's.
      servername: /^[\d.]+$|^\[/.test(upstream.url.hostname) ? '' : upstream.url.hostname,
    };
    const mapping = { publicPrefix: target.strippedPrefix, upstreamPrefix: upstream.basePath };
    upstream.pool.dispatch(options, new Relay(response, upstream, mapping, idleTimeout, done));
  }

  /** A pooled connection can close just as a request goes out. Sending again is safe if that can change nothing. */
  #mayResend(request: Request, { error, answered }: Failure): boolean {
    const isSafe = SAFE_METHODS.includes(request.method) && !request.stream.hasBody;
    const wasCutOff = ['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'].includes(codeOf(error) ?? '');
    return !this.#policy.supervised && isSafe && wasCutOff && !answered;
  }

  #refusalFor(failure: Failure | null, response: Response): HttpError {
    if (TIMEOUTS.includes(codeOf(failure?.error) ?? ''))
      return new HttpError(504, 'The upstream server did not answer in time');
    if (failure && (failure.sent || !this.#policy.supervised))
      return new HttpError(502, 'The upstream server gave no valid answer');
    if (!response.committed) response.headers.set('Retry-After', 1);
    return new HttpError(503, 'The application is restarting');
  }
}

/** Touches the body only once it is being sent, so that it is still whole for the next upstream if this one refuses. */
async function* onDemand(request: Request): AsyncIterable<Buffer> {
  yield* request.body;
}
