import { MAX_DELAY_MS } from '../core/deadline.js';
import type { ServletContext } from './api/context.js';
import type { AsyncContext, AsyncListener } from './api/dispatch.js';
import { IllegalArgumentException, IllegalStateException } from './api/exceptions.js';
import type { HttpServletRequest } from './api/request.js';
import type { HttpServletResponse } from './api/response.js';
import { Dispatch, type Target } from './dispatch.js';
import type { Exchange, Failure } from './exchange.js';
import { clientGone } from './output.js';
import { type Step, attempt, inTurn } from './steps.js';

interface Subscription {
  readonly listener: AsyncListener;
  readonly request: HttpServletRequest | null;
  readonly response: HttpServletResponse | null;
}

/** What follows `startAsync`: the wait for `complete`, `dispatch`, the timeout or a failure. */
export class AsyncCycle implements AsyncContext {
  /** True from `startAsync` until the container acts on the outcome. */
  started = false;

  readonly #exchange: Exchange;
  #request!: HttpServletRequest;
  #response!: HttpServletResponse;
  /** Where `dispatch` goes without a path. */
  #home!: Target;
  #subscriptions: Subscription[] = [];
  #timeoutMs = 0;
  #timer: NodeJS.Timeout | undefined;
  #waiting = false;
  #outcome: 'complete' | Dispatch | null = null;
  #failure: Failure = null;

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
    exchange.response.onComplete(() => this.#wake());
  }

  /** Begins a cycle. Without arguments it is for the container's own request, as the container last dispatched it. */
  begin(request?: HttpServletRequest, response?: HttpServletResponse): this {
    const exchange = this.#exchange;
    if (this.started) throw new IllegalStateException('startAsync has been called already');
    this.#home = (request ? exchange.dispatch : this.#containerDispatch()).shown;
    this.#request = request ?? exchange.servletRequest;
    this.#response = response ?? exchange.servletResponse;
    this.#timeoutMs = exchange.context.asyncTimeout;
    this.#outcome = null;
    this.started = true;
    void this.#tell('onStartAsync', null, this.#subscriptions.splice(0));
    return this;
  }

  /** The dispatch that began the cycle has returned. */
  takeOver(failure: Failure): void {
    this.#failure ??= failure;
    this.#proceed();
  }

  announceCompletion(): Step {
    return this.#tell('onComplete', null, this.#subscriptions.splice(0));
  }

  getRequest(): HttpServletRequest {
    return this.#request;
  }

  getResponse(): HttpServletResponse {
    return this.#response;
  }

  hasOriginalRequestAndResponse(): boolean {
    return this.#request === this.#exchange.servletRequest && this.#response === this.#exchange.servletResponse;
  }

  /** A client can leave at any moment, so it is no mistake to complete a request that is over. */
  complete(): void {
    if (!this.started) return;
    if (this.#outcome instanceof Dispatch) throw new IllegalStateException('The request has been dispatched');
    this.#outcome = 'complete';
    this.#wake();
  }

  dispatch(pathOrContext?: string | ServletContext, pathInContext?: string): void {
    const { context, response } = this.#exchange;
    if (response.aborted) return;
    if (!this.started || this.#outcome) throw new IllegalStateException('The request has been completed or dispatched');
    const path = typeof pathOrContext === 'object' ? pathInContext : pathOrContext;
    const home = this.#home;
    const target = path === undefined ? home.withoutQuery() : context.servletHandler.targetOf(path);
    if (!target) throw new IllegalArgumentException(`"${path}" is not a path in the application`);
    this.#outcome = new Dispatch('ASYNC', target.route.value, target, this.#containerDispatch());
    this.#wake();
  }

  start(task: () => unknown): void {
    setImmediate(attempt, task, (error: unknown) => {
      this.#exchange.report(error);
      this.#failure ??= { error };
      this.#wake();
    });
  }

  getTimeout(): number {
    return this.#timeoutMs;
  }

  setTimeout(ms: number): void {
    this.#timeoutMs = Number(ms);
    if (this.#waiting) this.#wait();
  }

  addListener(listener: AsyncListener, request?: HttpServletRequest, response?: HttpServletResponse): void {
    this.#subscriptions.push({ listener, request: request ?? null, response: response ?? null });
  }

  createListener<T extends AsyncListener>(type: new () => T): T {
    return new type();
  }

  #containerDispatch(): Dispatch {
    let { dispatch } = this.#exchange;
    while (dispatch.type === 'FORWARD' || dispatch.type === 'INCLUDE') dispatch = dispatch.parent!;
    return dispatch;
  }

  /** Acts in a later turn, so that whoever woke it finishes first. */
  #wake(): void {
    if (!this.#waiting) return;
    this.#waiting = false;
    clearTimeout(this.#timer);
    setImmediate(() => this.#proceed());
  }

  #proceed(): void {
    const { response } = this.#exchange;
    const failure =
      this.#failure ?? (response.aborted && this.#outcome !== 'complete' ? { error: clientGone() } : null);
    this.#failure = null;
    if (failure) {
      this.#outcome = null;
      void this.#askListeners('onError', failure);
    } else if (this.#outcome || response.completed) this.#act(null);
    else this.#wait();
  }

  #wait(): void {
    this.#waiting = true;
    clearTimeout(this.#timer);
    if (!(this.#timeoutMs > 0)) return;
    this.#timer = setTimeout(
      () => {
        this.#waiting = false;
        void this.#askListeners('onTimeout', null);
      },
      Math.min(this.#timeoutMs, MAX_DELAY_MS),
    );
  }

  /** A listener may complete or dispatch the request. If none does, the client gets an error. */
  async #askListeners(method: 'onError' | 'onTimeout', failure: Failure): Promise<void> {
    const { output, context } = this.#exchange;
    await context.windDown(method, () => this.#tell(method, failure?.error ?? null, [...this.#subscriptions]));
    if (!this.#outcome && !failure && !output.closed) this.#exchange.sendError(500, 'AsyncContext timeout');
    this.#act(this.#outcome ? null : failure);
  }

  #act(failure: Failure): void {
    const exchange = this.#exchange;
    const outcome = this.#outcome;
    this.started = false;
    if (outcome instanceof Dispatch && !exchange.response.completed)
      exchange.resume(outcome, this.#request, this.#response);
    else exchange.conclude(failure);
  }

  #tell(method: keyof AsyncListener, error: unknown, subscriptions: readonly Subscription[]): Step {
    return inTurn(subscriptions, ({ listener, request, response }) =>
      this.#exchange.context.shielded(method, () =>
        listener[method]?.({
          getAsyncContext: () => this,
          getSuppliedRequest: () => request,
          getSuppliedResponse: () => response,
          getThrowable: () => error,
        }),
      ),
    );
  }
}
