import { AddressSet } from '../../core/address-set.js';
import { finishesWithin } from '../../core/deadline.js';
import { type Options, type XmlSurface, bool, int, list } from '../../core/settings.js';
import { Permits } from '../../handler/edge/limits/permits.js';
import { DEFAULT_MAX_TRACKERS, RateTrackers, SlidingWindow } from '../../handler/edge/limits/rate-trackers.js';
import { coreOf } from '../exchange.js';
import type { FilterChain, HttpServletRequest, HttpServletResponse } from '../index.js';
import { ConfiguredFilter } from './configured-filter.js';

/** Bounds the rate of requests from each client. Those over it are refused, or delayed and then run a few at a time. */
export class DoSFilter extends ConfiguredFilter {
  static override readonly settings = {
    enabled: bool('Whether the limit applies', { default: true }),
    maxRequestsPerSec: int('Requests that one client may make in any second', { default: 25, min: 1 }),
    delayMs: int('Milliseconds that a request over the limit is held; -1 refuses it', { default: 100, min: -1 }),
    throttledRequests: int('Requests over the limit that may run at once', { default: 5, min: 0 }),
    maxWaitMs: int('Milliseconds that one may wait for its turn, on top of throttleMs', { default: 50, min: 0 }),
    throttleMs: int('Milliseconds that one may wait for its turn', { default: 30_000 }),
    maxWaiting: int('Requests that may be held, and that may wait; more are refused', { default: 1024, min: 0 }),
    maxRequestMs: int('Milliseconds that any request may run; 0 is no limit', { default: 30_000 }),
    tooManyCode: int('Status of a refusal', { default: 429, min: 400, max: 599 }),
    insertHeaders: bool('Say in a DoSFilter header what was done', { default: true }),
    remotePort: bool('Tell clients apart by port too'),
    ipWhitelist: list(AddressSet.patternType, 'Clients without a limit', { aliases: ['whitelist'] }),
    maxTrackers: int('Clients that are tracked at once; further ones pass uncounted', {
      default: DEFAULT_MAX_TRACKERS,
    }),
  };
  static override readonly xml: XmlSurface = { inert: ['managedAttr', 'maxIdleTrackerMs', 'trackSessions'] };

  declare enabled: boolean;
  declare maxRequestsPerSec: number;
  declare delayMs: number;
  declare throttledRequests: number;
  declare maxWaitMs: number;
  declare throttleMs: number;
  declare maxWaiting: number;
  declare maxRequestMs: number;
  declare tooManyCode: number;
  declare insertHeaders: boolean;
  declare remotePort: boolean;
  declare ipWhitelist: string[];
  declare maxTrackers: number;

  #whitelist!: AddressSet;
  #trackers!: RateTrackers;
  /** With no permits to give, it is a bounded waiting room. */
  #delayed!: Permits;
  #throttled!: Permits;

  constructor(options: Options<typeof DoSFilter.settings> = {}) {
    super(options);
  }

  doFilter(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain): Promise<void> {
    if (!this.enabled) return chain.doFilter(request, response);
    const address = request.getRemoteAddr();
    const client = this.remotePort ? `${address} ${request.getRemotePort()}` : address;
    const allowed = this.#whitelist.has(address) || (this.#trackers.allows(client) ?? true);
    return allowed ? this.#run(request, response, chain) : this.#restrain(request, response, chain);
  }

  protected load(): void {
    this.#whitelist = new AddressSet(this.ipWhitelist);
    this.#trackers = new RateTrackers(
      { newTracker: () => new SlidingWindow(this.maxRequestsPerSec, 1000) },
      this.maxTrackers,
    );
    this.#delayed = new Permits(0, this.maxWaiting);
    this.#throttled = new Permits(this.throttledRequests, this.maxWaiting);
  }

  async #restrain(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain): Promise<void> {
    const core = coreOf(request).response;
    if (this.delayMs < 0 || this.#delayed.waiting >= this.maxWaiting) return this.#refuse(response);
    if (this.delayMs > 0) {
      this.#note(response, 'delayed');
      await this.#delayed.acquire(core, this.delayMs);
      if (core.completed) return;
    }
    const turn = this.#throttled.acquire(core, this.maxWaitMs + Math.max(0, this.throttleMs));
    if (turn instanceof Promise && this.throttleMs > 0) this.#note(response, 'throttled');
    if (!(await turn)) return this.#refuse(response);
    try {
      await this.#run(request, response, chain);
    } finally {
      this.#throttled.release();
    }
  }

  async #run(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain): Promise<void> {
    const served = chain.doFilter(request, response);
    if (this.maxRequestMs <= 0) return served;
    if (await finishesWithin(this.maxRequestMs, served)) return;
    // JavaScript cannot be interrupted, so the servlet runs on, and what it writes goes nowhere.
    const core = coreOf(request);
    if (core.response.ended) return;
    // The application's error pages wait for its servlet to finish, so the server's answers.
    core.request.errorHandler = null;
    core.response.sendError(503, `The request took more than ${this.maxRequestMs} ms (maxRequestMs)`);
  }

  #refuse(response: HttpServletResponse): void {
    if (response.isCommitted()) return;
    this.#note(response, 'unavailable');
    response.sendError(this.tooManyCode, 'Too many requests (maxRequestsPerSec)');
  }

  #note(response: HttpServletResponse, action: string): void {
    if (this.insertHeaders) response.addHeader('DoSFilter', action);
  }
}
