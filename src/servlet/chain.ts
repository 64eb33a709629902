import type { HttpServletRequest } from './api/request.js';
import type { HttpServletResponse } from './api/response.js';
import type { FilterChain } from './api/servlet.js';
import { type Exchange, exchangeOf } from './exchange.js';
import type { FilterHolder } from './filter-holder.js';
import type { ServletHolder } from './servlet-holder.js';
import { type Step, stepOf } from './steps.js';

/** Some filters and then a servlet. It holds nothing of a request, so all requests share it. */
export class Chain implements FilterChain {
  readonly #servlet: ServletHolder;
  readonly #filter: FilterHolder | null;
  readonly #next: Chain | null;

  constructor([filter, ...rest]: readonly FilterHolder[], servlet: ServletHolder) {
    this.#servlet = servlet;
    this.#filter = filter ?? null;
    this.#next = filter ? new Chain(rest, servlet) : null;
  }

  doFilter(request: HttpServletRequest, response: HttpServletResponse): Promise<void> {
    return exchangeOf(request).call(this, request, response);
  }

  /** The container's way in, which may throw and needs no promise. */
  run(exchange: Exchange, request: HttpServletRequest, response: HttpServletResponse): Step {
    const filter = this.#filter;
    const holder = filter ?? this.#servlet;
    if (!holder.asyncSupported) exchange.asyncBlocker ??= holder;
    if (filter) return stepOf(filter.instance!.doFilter(request, response, this.#next!));
    const { upgrader } = exchange.context;
    if (!upgrader || !exchange.request.stream.upgradable || !/REQUEST|FORWARD/.test(exchange.dispatch.type)) {
      return this.#servlet.service(request, response);
    }
    return this.#serveUnless(upgrader(request, response), request, response);
  }

  async #serveUnless(
    answered: Promise<boolean>,
    request: HttpServletRequest,
    response: HttpServletResponse,
  ): Promise<void> {
    if (!(await answered)) await this.#servlet.service(request, response);
  }
}
