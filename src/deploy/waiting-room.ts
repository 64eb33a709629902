import { finishesWithin } from '../core/deadline.js';
import type { Handled, Handler } from '../core/handler.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { ContextHandler } from '../handler/context-handler.js';

const RETRY_AFTER_SECONDS = 5;

/** Stands in for a `stopFirst` application between its versions. Requests wait here, and are then routed again. */
export class WaitingRoom extends ContextHandler {
  readonly #router: Handler;
  readonly #timeoutMs: number;
  readonly #opened: Promise<void>;
  /** Lets the requests go. Call it once this has been replaced. */
  open!: () => void;

  constructor({ contextPath, virtualHosts }: ContextHandler, router: Handler, timeoutMs: number) {
    super({ contextPath, virtualHosts });
    this.#router = router;
    this.#timeoutMs = timeoutMs;
    this.#opened = new Promise((resolve) => (this.open = resolve));
  }

  override handle(request: Request, response: Response): Handled {
    return this.matches(request) && this.#hold(request, response);
  }

  async #hold(request: Request, response: Response): Promise<boolean> {
    const opened = await finishesWithin(this.#timeoutMs, this.#opened);
    if (opened && !response.completed) return this.#router.handle(request, response);
    response.headers.set('Retry-After', RETRY_AFTER_SECONDS);
    response.sendError(503, `The application has been restarting for more than ${this.#timeoutMs} ms (holdTimeout)`);
    return true;
  }
}
