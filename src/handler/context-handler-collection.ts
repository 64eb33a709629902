import { type Handled, type Handler, HandlerWrapper, offer } from '../core/handler.js';
import { prefixEnd } from '../core/path-spec.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type XmlSurface, method } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { VirtualHosts, normalizeHost } from '../core/virtual-hosts.js';
import { ContextHandler } from './context-handler.js';
import { HandlerSequence } from './handler-sequence.js';

/** The handlers of one context path, in the order in which they are tried. */
interface Branch {
  /** For a host that contexts name in full: those contexts, then `others`. */
  readonly byHost: Map<string, Handler[]>;
  /** Contexts with a wildcard or a connector, then those for any host. */
  readonly others: Handler[];
}

/**
 * Routes a request to the context with the longest matching path. Among those, one that names the host beats one
 * with a wildcard, which beats one for any host. A request that a context leaves goes on to the next best.
 */
export class ContextHandlerCollection extends HandlerSequence {
  static override readonly xml: XmlSurface = {
    methods: {
      addContext: method(
        [types.text, types.path],
        async (self: ContextHandlerCollection, contextPath, baseResource) => {
          const context = new ContextHandler({ contextPath, baseResource });
          await self.addHandler(context);
          return context;
        },
      ),
    },
    inert: ['contextClass', 'mapContexts'],
  };

  #table: { branches: Map<string, Branch>; longestPath: number } | null = null;

  /**
   * Takes `previous` out and puts `next` in its place in one step, so that no request falls between them.
   * @internal
   */
  replace(previous: Handler | null, next: Handler | null): void {
    const index = previous ? this.handlers.indexOf(previous) : -1;
    const added = next ? [next] : [];
    this.update(index < 0 ? [...this.handlers, ...added] : this.handlers.toSpliced(index, 1, ...added));
  }

  override handle(request: Request, response: Response): Handled {
    this.#table ??= tableOf(this.handlers);
    return this.#route(request, response, this.#table.branches, this.#table.longestPath);
  }

  /** @internal */
  protected override update(handlers: Handler[]): void {
    super.update(handlers);
    this.#table = null;
  }

  protected override async doStart(): Promise<void> {
    await super.doStart();
    this.#table = null;
  }

  #route(request: Request, response: Response, branches: Map<string, Branch>, limit: number): Handled {
    const path = request.uri.canonicalPath;
    for (let end = prefixEnd(path, limit); end >= 0; end = prefixEnd(path, end - 1)) {
      const branch = branches.get(path.slice(0, end));
      if (!branch) continue;
      const named = branch.byHost.size > 0 ? branch.byHost.get(normalizeHost(request.serverName)) : undefined;
      const handled = offer(named ?? branch.others, request, response);
      if (handled instanceof Promise) {
        // The table may have changed meanwhile, and a context that has left it may have stopped.
        const goOn = (): Handled =>
          this.#route(request, response, (this.#table ??= tableOf(this.handlers)).branches, end - 1);
        return handled.then((taken) => taken || response.committed || goOn());
      }
      if (handled) return true;
    }
    return false;
  }
}

function tableOf(handlers: readonly Handler[]): { branches: Map<string, Branch>; longestPath: number } {
  const branches = new Map<string, Branch>();
  const routes = handlers.flatMap((handler): { handler: Handler; context: ContextHandler | null }[] => {
    const contexts = contextsIn(handler);
    return contexts.length > 0 ? contexts.map((context) => ({ handler, context })) : [{ handler, context: null }];
  });
  routes.sort((a, b) => rank(b.context) - rank(a.context));

  let longestPath = 0;
  for (const { handler, context } of routes) {
    const path = context?.pathPrefix ?? '';
    const branch: Branch = branches.get(path) ?? { byHost: new Map(), others: [] };
    branches.set(path, branch);
    longestPath = Math.max(longestPath, path.length);
    const hosts = new VirtualHosts(context?.virtualHosts ?? []).exactHosts;
    if (!hosts) branch.others.push(handler);
    for (const host of new Set(hosts)) branch.byHost.set(host, [...(branch.byHost.get(host) ?? []), handler]);
  }
  for (const { byHost, others } of branches.values()) for (const named of byHost.values()) named.push(...others);
  return { branches, longestPath };
}

/** A broken context must not hide a sound one that serves the same path and hosts. */
function rank(context: ContextHandler | null): number {
  return context ? Math.sign(context.virtualHosts.length) * 2 + Number(context.available) : -1;
}

/** The outermost contexts at or below `handler`. */
export function contextsIn(handler: Handler | null): ContextHandler[] {
  if (handler instanceof ContextHandler) return [handler];
  if (handler instanceof HandlerWrapper) return contextsIn(handler.handler);
  return handler instanceof HandlerSequence ? handler.handlers.flatMap(contextsIn) : [];
}
