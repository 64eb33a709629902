import { Component } from './component.js';
import type { Request } from './request.js';
import type { Response } from './response.js';
import { type Options, type XmlSurface, method, setting } from './settings.js';
import { types } from './value-types.js';

/** True when the handler took the request, and so will end its response. */
export type Handled = boolean | Promise<boolean>;

/** Any object with this method is a handler. One that also has `start` and `stop` starts and stops with its owner. */
export interface Handler {
  handle(request: Request, response: Response): Handled;
}

export const handlerType = types.implementing<Handler>('Handler', 'handle');

/** What handlers know of the context that a request is in. */
export interface Context {
  /** `/` for the root. */
  readonly contextPath: string;
  /** The context path as it stands before a path in the context: empty for the root. */
  readonly pathPrefix: string;
  readonly virtualHosts: readonly string[];
  readonly attributes: Map<string, unknown>;
  readonly initParams: Map<string, string>;
  readonly maxFormContentSize: number;
  readonly maxFormKeys: number;
}

/** The context that `component` lies in, if any. */
export function contextOf(component: Component): (Component & Context) | null {
  const { parent } = component;
  return !parent || 'pathPrefix' in parent ? (parent as (Component & Context) | null) : contextOf(parent);
}

/** Goes on with `next` once `step` is done, without a promise if it is done already. */
export function after<T>(step: T | Promise<T>, next: (value: T) => Handled): Handled {
  return step instanceof Promise ? step.then(next) : next(step);
}

/** The result for a handler that has taken the request, and is done when `work` is. */
export function taken(work: void | Promise<void>): Handled {
  return work ? work.then(() => true) : true;
}

/** Offers the request to each of `handlers` in turn, from `index` on, until one takes it. */
export function offer(handlers: readonly Handler[], request: Request, response: Response, index = 0): Handled {
  for (let i = index; i < handlers.length; i++) {
    const handled = handlers[i]!.handle(request, response);
    if (handled instanceof Promise) {
      if (i === handlers.length - 1) return handled;
      return handled.then((took) => took || response.committed || offer(handlers, request, response, i + 1));
    }
    if (handled || response.committed) return true;
  }
  return false;
}

/**
 * A handler that stands before another. Override `handle`, and call `super.handle` to pass the request on.
 *
 * @example
 * class NoFraming extends HandlerWrapper {
 *   override handle(request: Request, response: Response): Handled {
 *     response.headers.set('X-Frame-Options', 'DENY');
 *     return super.handle(request, response);
 *   }
 * }
 */
export class HandlerWrapper extends Component implements Handler {
  static override readonly settings = { handler: setting(handlerType, 'The handler that requests are passed on to') };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['handler']],
    methods: {
      // Jetty 6 and 7 put the added wrapper in front of the handler that is there.
      addHandler: method([handlerType], (self: HandlerWrapper, added) => {
        if (added instanceof HandlerWrapper) self.insertHandler(added);
        else self.handler = added;
      }),
    },
    inert: ['dynamic'],
  };

  declare handler: Handler | null;

  constructor(options: Options<typeof HandlerWrapper.settings> = {}) {
    super(options);
  }

  /** Puts `wrapper`, and any wrappers inside it, between this and its handler. */
  insertHandler(wrapper: HandlerWrapper): void {
    let last = wrapper;
    while (last.handler instanceof HandlerWrapper) last = last.handler;
    last.handler ??= this.handler;
    this.handler = wrapper;
  }

  handle(request: Request, response: Response): Handled {
    return this.handler !== null && this.handler.handle(request, response);
  }
}
