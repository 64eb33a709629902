import { type Options, type XmlSurface, int } from '../../core/settings.js';
import { Permits } from '../../handler/edge/limits/permits.js';
import { coreOf } from '../exchange.js';
import type { FilterChain, HttpServletRequest, HttpServletResponse } from '../index.js';
import { ConfiguredFilter } from './configured-filter.js';

/** What Jetty's -1 comes to: the default timeout of an asynchronous request. */
const DEFAULT_SUSPEND_MS = 30_000;

/** Bounds the requests that run at once. Others wait their turn, and get 503 if it does not come. */
export class QoSFilter extends ConfiguredFilter {
  static override readonly settings = {
    maxRequests: int('Requests that may run at once', { default: 10, min: 1 }),
    maxSuspendedRequests: int('Requests that may wait; -1 is no limit', { default: 1024, min: -1 }),
    waitMs: int('Milliseconds that a request may wait, on top of suspendMs', { default: 50, min: 0 }),
    suspendMs: int(`Milliseconds that a request may wait; 0 or less is ${DEFAULT_SUSPEND_MS}`, { default: -1 }),
  };
  static override readonly xml: XmlSurface = { inert: ['managedAttr', 'maxPriority'] };

  declare maxRequests: number;
  declare maxSuspendedRequests: number;
  declare waitMs: number;
  declare suspendMs: number;

  #permits!: Permits;

  constructor(options: Options<typeof QoSFilter.settings> = {}) {
    super(options);
  }

  async doFilter(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain): Promise<void> {
    const timeoutMs = this.waitMs + (this.suspendMs > 0 ? this.suspendMs : DEFAULT_SUSPEND_MS);
    const priority = this.#permits.running < this.maxRequests ? 0 : this.getPriority(request);
    if (!(await this.#permits.acquire(coreOf(request).response, timeoutMs, priority))) {
      if (!response.isCommitted()) response.sendError(503, 'Too many requests are running (maxRequests)');
      return;
    }
    try {
      await chain.doFilter(request, response);
    } finally {
      this.#permits.release();
    }
  }

  /** Users who have logged in go first, then those with a session. */
  protected getPriority(request: HttpServletRequest): number {
    return request.getUserPrincipal() ? 2 : request.getSession(false)?.isNew() === false ? 1 : 0;
  }

  protected load(): void {
    this.#permits = new Permits(this.maxRequests, this.maxSuspendedRequests);
  }
}
