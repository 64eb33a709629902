import { Configurable, type Options, bool, int } from '../core/settings.js';
import type { ServletContextHandler } from './servlet-context-handler.js';

/** The limits that a context can have of its own, or else takes from the server. */
export const SERVLET_LIMITS = {
  lifeCycleTimeout: int('Milliseconds for each init, destroy and context listener', { default: 60_000, min: 1 }),
  asyncTimeout: int('Milliseconds that startAsync waits, unless the servlet says; 0 is for ever', {
    default: 30_000,
    min: 0,
  }),
  maxDispatchDepth: int('Forwards and includes inside one another', { default: 100, min: 1 }),
  maxParts: int('Parts in a multipart form', { default: 1000, min: 1 }),
  maxMultipartSize: int('Bytes in a multipart form, where the servlet sets no limit', { default: 1024 ** 3, min: 1 }),
};

/** A bean of the server's, with values for each servlet context that has not changed them itself. */
export class ServletDefaults extends Configurable {
  static override readonly settings = {
    ...SERVLET_LIMITS,
    decodeAmbiguousURIs: bool('Let getServletPath and getPathInfo decode a path with %2F, %25 or the like'),
  };

  declare lifeCycleTimeout: number;
  declare asyncTimeout: number;
  declare maxDispatchDepth: number;
  declare maxParts: number;
  declare maxMultipartSize: number;
  declare decodeAmbiguousURIs: boolean;

  constructor(options: Options<typeof ServletDefaults.settings> = {}) {
    super(options);
  }

  /** @internal */
  applyTo(context: ServletContextHandler): void {
    for (const name of Object.keys(SERVLET_LIMITS) as (keyof typeof SERVLET_LIMITS)[]) {
      if (context[name] === SERVLET_LIMITS[name].default) context[name] = this[name];
    }
    context.servletHandler.decodeAmbiguousURIs ||= this.decodeAmbiguousURIs;
  }
}
