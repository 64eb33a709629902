import { type Handled, after } from '../../../core/handler.js';
import type { Request } from '../../../core/request.js';
import type { Response } from '../../../core/response.js';
import { type Options, int } from '../../../core/settings.js';
import { ConditionalHandler } from '../conditional-handler.js';
import { Permits } from './permits.js';

/** Half of Jetty's default thread pool, which is what Jetty takes. */
const DEFAULT_REQUEST_COUNT = 100;

/** Bounds the requests that run at once. Others wait their turn, and get 503 if it does not come. */
export class QoSHandler extends ConditionalHandler {
  static override readonly settings = {
    maxRequestCount: int(`Requests that may run at once; 0 is ${DEFAULT_REQUEST_COUNT}`, { default: 0 }),
    maxSuspendedRequestCount: int('Requests that may wait; -1 is no limit', { default: 1024, min: -1 }),
    maxSuspend: int('Milliseconds that a request may wait; 0 is no limit', { default: 0, min: 0 }),
    ...ConditionalHandler.settings,
  };

  declare maxRequestCount: number;
  declare maxSuspendedRequestCount: number;
  declare maxSuspend: number;

  #permits = new Permits(0, 0);

  constructor(options: Options<typeof QoSHandler.settings> = {}) {
    super(options);
  }

  get suspendedRequestCount(): number {
    return this.#permits.waiting;
  }

  /** Override it to let some requests go before others that wait. The highest goes first. */
  protected getPriority(_request: Request): number {
    return 0;
  }

  protected onConditionsMet(request: Request, response: Response): Handled {
    const permits = this.#permits;
    return after(permits.acquire(response, this.maxSuspend || Infinity, this.getPriority(request)), (granted) => {
      if (!granted) response.sendError(503, 'Too many requests are running (maxRequestCount)');
      else response.onComplete(permits.release);
      return !granted || response.completed || this.next(request, response);
    });
  }

  protected override load(): void {
    super.load();
    const limit = this.maxRequestCount > 0 ? this.maxRequestCount : DEFAULT_REQUEST_COUNT;
    this.#permits = new Permits(limit, this.maxSuspendedRequestCount);
  }
}
