import { Component } from '../core/component.js';
import { type Handled, type Handler, handlerType, offer } from '../core/handler.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, list } from '../core/settings.js';

/** Offers a request to each handler in turn, until one takes it. Jetty's `Handler.Sequence` and `HandlerList`. */
export class HandlerSequence extends Component implements Handler {
  static override readonly settings = { handlers: list(handlerType, 'The handlers, in order') };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['handlers'], ['dynamic'], ['dynamic', 'handlers']],
    inert: ['dynamic', 'mutableWhenRunning', 'parallelStart', 'stopTimeout'],
  };

  declare handlers: Handler[];

  constructor(options: Options<typeof HandlerSequence.settings> = {}) {
    super(options);
  }

  /** While this is running, the handler is started first, and serves once the promise resolves. */
  async addHandler(handler: Handler): Promise<void> {
    await this.#add(handler, (handlers) => [...handlers, handler]);
  }

  async prependHandler(handler: Handler): Promise<void> {
    await this.#add(handler, (handlers) => [handler, ...handlers]);
  }

  async removeHandler(handler: Handler): Promise<void> {
    this.update(this.handlers.filter((each) => each !== handler));
    await this.stopPart(handler);
  }

  handle(request: Request, response: Response): Handled {
    return offer(this.handlers, request, response);
  }

  /**
   * The list is replaced and never changed, so that a request that is part of the way through it is not disturbed.
   * @internal
   */
  protected update(handlers: Handler[]): void {
    this.handlers = handlers;
  }

  async #add(handler: Handler, place: (handlers: Handler[]) => Handler[]): Promise<void> {
    handlerType.convert(handler);
    if (this.state === 'started') await this.startPart(handler);
    this.update(place(this.handlers));
  }
}

/**
 * Jetty's `HandlerCollection`, which calls every handler even after one has taken the request.
 * Only a `RequestLogHandler` ever made use of that, so those that merely watch are called first.
 */
export class HandlerCollection extends HandlerSequence {
  #plan: { of: Handler[]; watchers: Handler[]; others: Handler[] } | null = null;

  override handle(request: Request, response: Response): Handled {
    const { handlers } = this;
    if (this.#plan?.of !== handlers) {
      this.#plan = {
        of: handlers,
        watchers: handlers.filter(isWatcher),
        others: handlers.filter((each) => !isWatcher(each)),
      };
    }
    for (const watcher of this.#plan.watchers) void watcher.handle(request, response);
    return offer(this.#plan.others, request, response);
  }
}

function isWatcher(handler: Handler): boolean {
  return 'requestLog' in handler && (handler as { handler?: unknown }).handler === null;
}
