import type { RequestDispatcher } from './api/dispatch.js';
import { IllegalStateException } from './api/exceptions.js';
import type { HttpServletRequest } from './api/request.js';
import type { HttpServletResponse } from './api/response.js';
import { ContainerResponse } from './container-response.js';
import { Dispatch, type Target } from './dispatch.js';
import { type Exchange, exchangeOf } from './exchange.js';
import type { ServletHolder } from './servlet-holder.js';
import type { Step } from './steps.js';

/** Forwards and includes. The target gets the caller's own request and response, wrappers and all. */
export class Dispatcher implements RequestDispatcher {
  readonly #holder: ServletHolder;
  readonly #target: Target | null;

  /** Without a target, it dispatches by name. */
  constructor(holder: ServletHolder, target: Target | null) {
    this.#holder = holder;
    this.#target = target;
  }

  forward(request: HttpServletRequest, response: HttpServletResponse): Promise<void> {
    const exchange = exchangeOf(request);
    const run = (): Step => {
      if (response.isCommitted()) throw new IllegalStateException('Cannot forward: the response is committed');
      response.resetBuffer();
      if (exchange.output.includes === 0) ContainerResponse.releaseStream(exchange.servletResponse);
      const step = this.#run('FORWARD', exchange, request, response);
      const close = (): undefined => void (exchange.async?.started || closeBody(exchange, response));
      return step ? step.then(close) : close();
    };
    return exchange.call({ run }, request, response);
  }

  include(request: HttpServletRequest, response: HttpServletResponse): Promise<void> {
    const exchange = exchangeOf(request);
    return exchange.call({ run: () => this.#run('INCLUDE', exchange, request, response) }, request, response);
  }

  #run(
    type: 'FORWARD' | 'INCLUDE',
    exchange: Exchange,
    request: HttpServletRequest,
    response: HttpServletResponse,
  ): Step {
    const { context, output } = exchange;
    const dispatch = new Dispatch(type, this.#holder, this.#target, exchange.dispatch);
    if (this.#holder.context !== context) throw new IllegalStateException('The request belongs to another application');
    if (dispatch.depth > context.maxDispatchDepth) {
      throw new IllegalStateException(`Dispatches nest more than ${context.maxDispatchDepth} deep (maxDispatchDepth)`);
    }
    const leave = (): void => {
      if (type === 'INCLUDE') output.includes--;
      dispatch.finished = true;
      // Dispatches that the application ran side by side may finish in any order.
      while (exchange.dispatch.finished) exchange.dispatch = exchange.dispatch.parent!;
    };
    exchange.dispatch = dispatch;
    if (type === 'INCLUDE') output.includes++;
    let step: Step;
    try {
      step = exchange.enterNested(request, response);
      return step?.finally(leave);
    } finally {
      if (!step) leave();
    }
  }
}

/** A wrapper decides for itself what closing means: one that captures the body lets its filter write afterwards. */
function closeBody({ output, servletResponse }: Exchange, response: HttpServletResponse): void {
  if (response === servletResponse || output.closed) return output.close();
  let stream: { close?(): void; end?(): void };
  try {
    stream = ContainerResponse.usesWriter(servletResponse) ? response.getWriter() : response.getOutputStream();
  } catch {
    stream = response.getWriter();
  }
  if (stream.close) stream.close();
  else stream.end?.();
}
