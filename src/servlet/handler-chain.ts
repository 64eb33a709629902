import { Component } from '../core/component.js';
import { ConfigError } from '../core/errors.js';
import { type Handler, HandlerWrapper } from '../core/handler.js';
import { SecurityHandler } from '../security/security-handler.js';
import { SessionHandler } from '../session/session-handler.js';
import type { ServletContextHandler } from './servlet-context-handler.js';
import { ServletHandler } from './servlet-handler.js';

/** The handlers that were linked for each context, so that one that has been replaced since is not taken up again. */
const linked = new WeakMap<ServletContextHandler, readonly Handler[]>();

/** Links a context's own wrappers, then its session, security and servlet handlers. It can be run again after a change. */
export function linkHandlers(context: ServletContextHandler): void {
  const wrappers: HandlerWrapper[] = [];
  const own = (): Handler[] =>
    [context.sessionHandler, context.securityHandler, context.servletHandler].filter((each) => each !== null);
  const known = [...(linked.get(context) ?? []), ...own()];
  for (let each = context.handler; each; each = each instanceof HandlerWrapper ? each.handler : null) {
    if (known.includes(each)) continue;
    if (each instanceof SessionHandler) context.sessionHandler = each;
    else if (each instanceof ServletHandler) context.servletHandler = each;
    else if (each instanceof SecurityHandler && !context.securityHandler) context.securityHandler = each;
    else if (each instanceof HandlerWrapper) wrappers.push(each);
    else {
      const advice = 'put it in a ContextHandler of its own, or make it a servlet';
      throw new ConfigError(`${each.constructor.name} cannot pass requests on to servlets; ${advice}`, context.origin);
    }
  }
  linked.set(context, own());
  let outer: HandlerWrapper = context;
  for (const each of [...wrappers, ...own()]) {
    outer.handler = each;
    if (each instanceof Component) each.parent = outer;
    outer = each as HandlerWrapper;
  }
}
