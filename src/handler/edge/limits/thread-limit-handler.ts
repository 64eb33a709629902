import { hopsOf } from '../../../core/forwarding.js';
import { type Handled, after } from '../../../core/handler.js';
import { parsePairs } from '../../../core/header-values.js';
import { splitOutsideQuotes } from '../../../core/http-fields.js';
import type { Request } from '../../../core/request.js';
import type { Response } from '../../../core/response.js';
import { type Options, type XmlSurface, bool, int, setting, text } from '../../../core/settings.js';
import { TrustedProxies, trustedProxiesSetting } from '../../../core/trusted-proxies.js';
import { types } from '../../../core/value-types.js';
import { ConditionalHandler } from '../conditional-handler.js';
import { hopAddress } from '../forwarded-request-customizer.js';
import { Permits } from './permits.js';

/**
 * Bounds the requests of one client that are being worked on at once. Where Jetty counts threads, this counts
 * requests until their response starts, so that downloads and event streams hold no place.
 */
export class ThreadLimitHandler extends ConditionalHandler {
  static override readonly settings = {
    enabled: bool('Whether the limit applies', { default: true }),
    threadLimit: int('Requests of one client that may run at once', { default: 10, min: 1 }),
    maxWaiting: int('Requests of one client that may wait; more get 503', { default: 1024, min: 0 }),
    forwardedHeader: text(
      "A header whose last value, from a trusted proxy, is the client; unset for the request's address",
    ),
    rfc7239: setting(types.boolean, 'Whether that header has the syntax of Forwarded; unset to go by its name'),
    trustedProxies: trustedProxiesSetting,
    ...ConditionalHandler.settings,
  };

  static override readonly xml: XmlSurface = {
    constructors: [['forwardedHeader'], ['forwardedHeader', 'rfc7239'], ['handler', 'forwardedHeader', 'rfc7239']],
    inert: ['blockForMs'],
  };

  declare enabled: boolean;
  declare threadLimit: number;
  declare maxWaiting: number;
  declare forwardedHeader: string | null;
  declare rfc7239: boolean | null;
  declare trustedProxies: string[];

  /** Only clients with a request running are here, so the table is no larger than the load. */
  readonly #clients = new Map<string, Permits>();
  #proxies!: TrustedProxies;

  constructor(options: Options<typeof ThreadLimitHandler.settings> = {}) {
    super(options);
  }

  protected onConditionsMet(request: Request, response: Response): Handled {
    if (!this.enabled) return this.next(request, response);
    const client = this.#clientOf(request);
    const permits = this.#clients.get(client) ?? new Permits(this.threadLimit, this.maxWaiting);
    this.#clients.set(client, permits);
    return after(permits.acquire(response), (granted) => {
      if (!granted) {
        response.sendError(503, 'Too many requests from this client (threadLimit)');
        return true;
      }
      let held = true;
      const release = (): void => {
        if (!held) return;
        held = false;
        permits.release();
        if (permits.running === 0) this.#clients.delete(client);
      };
      response.onCommit(release);
      response.onComplete(release);
      return response.completed || this.next(request, response);
    });
  }

  protected override load(): void {
    super.load();
    this.#proxies = new TrustedProxies(this.trustedProxies);
  }

  #clientOf({ headers, connection, remoteAddress }: Request): string {
    const name = this.forwardedHeader;
    const hop = name ? hopsOf(headers, name).at(-1) : undefined;
    if (hop === undefined || !this.#proxies.believes(connection.remoteAddress, name!)) return remoteAddress;
    const hasPairs = this.rfc7239 ?? name!.toLowerCase() === 'forwarded';
    return hopAddress(hasPairs ? (parsePairs(splitOutsideQuotes(hop, ';')).get('for') ?? '') : hop) || remoteAddress;
  }
}
