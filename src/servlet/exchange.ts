import { HttpError } from '../core/errors.js';
import { logFailure } from '../core/log.js';
import { type Request, type RequestError, RequestSlot } from '../core/request.js';
import type { Response } from '../core/response.js';
import { BadMessageException, IllegalArgumentException, UnavailableException } from './api/exceptions.js';
import type { ServletRequestEvent } from './api/listeners.js';
import type { HttpServletRequest } from './api/request.js';
import type { HttpServletResponse } from './api/response.js';
import type { AsyncCycle } from './async-cycle.js';
import { ContainerRequest } from './container-request.js';
import { ContainerResponse } from './container-response.js';
import { Dispatch, type Target } from './dispatch.js';
import type { Holder } from './holder.js';
import { Input } from './input.js';
import { Output } from './output.js';
import type { ServletContextHandler } from './servlet-context-handler.js';
import { DONE, type Step, inTurn } from './steps.js';

/** What was thrown, in a box, since anything can be. */
export type Failure = { readonly error: unknown } | null;

/**
 * `running`: the container waits for the application. `draining`: that has returned, but calls that it made and did not
 * await have not. `idle`: between dispatches. `failing`: an error handler is being asked. `over`: all is done.
 */
type Phase = 'running' | 'draining' | 'idle' | 'failing' | 'over';

/** The rest of a chain, or a dispatch. An object, so that a chain needs no closure. */
interface Callee {
  run(exchange: Exchange, request: HttpServletRequest, response: HttpServletResponse): Step;
}

const exchanges = new RequestSlot<Exchange>();

/** The life of one request in an application: its dispatches, its error page and its end. */
export class Exchange {
  readonly context: ServletContextHandler;
  readonly request: Request;
  readonly response: Response;
  readonly servletRequest: ContainerRequest;
  servletResponse: ContainerResponse;
  output: Output;
  dispatch: Dispatch;
  async: AsyncCycle | null = null;
  /** The first filter or servlet now running that does not support async. */
  asyncBlocker: Holder<object> | null = null;

  #input: Input | null = null;
  #phase: Phase = 'running';
  #calls = 0;
  #lastCall: Step = undefined;
  #failure: Failure = null;
  #sentError: RequestError | null = null;
  #listenersTold = 0;

  constructor(context: ServletContextHandler, response: Response, target: Target) {
    this.context = context;
    this.request = response.request;
    this.response = response;
    this.dispatch = new Dispatch('REQUEST', target.route.value, target, null);
    this.output = new Output(response);
    this.servletRequest = new ContainerRequest(this);
    this.servletResponse = new ContainerResponse(this);
  }

  /** The exchange that is asking for an error page now. One whose response failed under it is told to write no more. */
  static awaitingErrorPage(request: Request): Exchange | null {
    const exchange = exchanges.get(request);
    if (exchange) exchange.output.closed = true;
    return exchange && exchange.#phase === 'failing' ? exchange : null;
  }

  get input(): Input {
    return (this.#input ??= new Input(this));
  }

  get isOver(): boolean {
    return this.#phase === 'over';
  }

  /** Serves the request, and ends its response now or later. */
  begin(): void {
    exchanges.set(this.request, this);
    const reading = this.request.headers.has('Content-Type') ? this.input.readAhead() : undefined;
    if (reading) this.#await(reading.then(() => this.#announceAndEnter()));
    else this.#run(this.context.listeners.request.length > 0, this.servletRequest, this.servletResponse);
  }

  /** Runs a dispatch that the container makes: for an error page, or for `AsyncContext.dispatch`. */
  resume(dispatch: Dispatch, request?: HttpServletRequest, response?: HttpServletResponse): void {
    if (dispatch.type === 'ERROR') {
      this.output = new Output(this.response);
      this.servletResponse = new ContainerResponse(this);
    }
    const isFirst = exchanges.get(this.request) !== this;
    exchanges.set(this.request, this);
    this.dispatch = dispatch;
    this.asyncBlocker = null;
    this.#run(isFirst, request ?? this.servletRequest, response ?? this.servletResponse);
  }

  /** Runs the filters and the servlet of the current dispatch. */
  enter(request: HttpServletRequest, response: HttpServletResponse): Step {
    const { holder, type, target } = this.dispatch;
    const chain = this.context.servletHandler.routes.chain(holder, type, target?.path);
    const starting = holder.ready();
    if (!starting) return chain.run(this, request, response);
    return starting.then(chain.run.bind(chain, this, request, response));
  }

  /** The same for a forward or an include, which is not over until the calls made inside it are. */
  enterNested(request: HttpServletRequest, response: HttpServletResponse): Step {
    const reading = this.dispatch.holder.multipartConfig && this.input.readUploadAhead();
    if (reading) return reading.then(() => this.enterNested(request, response));
    const before = this.#lastCall;
    return this.enter(request, response) ?? (this.#lastCall === before ? undefined : this.#lastCall);
  }

  /** Runs what the application asked for, and gives it the promise that the API promises. */
  call(callee: Callee, request: HttpServletRequest, response: HttpServletResponse): Promise<void> {
    const { asyncBlocker } = this;
    let step: Step;
    try {
      step = callee.run(this, request, response);
    } catch (error) {
      step = Promise.reject(error as Error);
    }
    if (step) return this.track(step, asyncBlocker);
    this.asyncBlocker = asyncBlocker;
    return DONE;
  }

  /**
   * Keeps the response open until `call` has settled, even if the application forgets to await it. If it then fails,
   * and nobody is left to hear of that, the request fails.
   */
  track(call: Promise<unknown>, asyncBlocker = this.asyncBlocker): Promise<void> {
    this.#calls++;
    const settled = (): void => {
      this.asyncBlocker = asyncBlocker;
      // What the application chained to the call runs first.
      if (--this.#calls === 0 && this.#phase === 'draining')
        setImmediate(() => this.#phase === 'draining' && this.#returned());
    };
    return (this.#lastCall = call.then(settled, (error: unknown) => {
      const orphaned = this.#phase === 'draining';
      if (orphaned) this.#failure ??= { error };
      settled();
      if (!orphaned) throw error;
    }));
  }

  /** Notes that an error page is to follow. */
  sendError(status: number, message: string | null): void {
    this.#sentError = { status, message, cause: null };
    this.output.closed = true;
  }

  /** The application has no more to do: makes the error page if one is due, and ends. */
  conclude(failure: Failure): void {
    const { response } = this;
    let error = this.#sentError ?? (failure && errorFor(failure.error));
    this.#sentError = null;
    if (!error || response.ended) return this.#finish(true);
    // An error page that breaks does not change what went wrong.
    if (failure && this.dispatch.type === 'ERROR') error = this.request.error ?? error;
    this.output.closed = true;
    this.#phase = 'failing';
    response.sendError(error.status, error.message, error.cause);
    if (this.#phase === 'failing') this.#finish(false);
  }

  /** Logs what the application threw, unless the client is the cause or an outage. */
  report(error: unknown): void {
    const { method, uri } = this.request;
    const expected = isOutage(error) || (this.response.aborted && isDisconnection(error));
    if (expected || errorFor(error).status < 500)
      this.context.log.debug({ err: error }, `${method} ${uri.path} failed`);
    else logFailure(this.context.log, `${method} ${uri.path} failed`, error);
  }

  #run(announce: boolean, request: HttpServletRequest, response: HttpServletResponse): void {
    this.#phase = 'running';
    try {
      const step = announce ? this.#announceAndEnter() : this.enter(request, response);
      if (step) return this.#await(step);
    } catch (error) {
      this.#failure = { error };
    }
    this.#returned();
  }

  #await(step: Promise<unknown>): void {
    step.then(
      () => this.#returned(),
      (error: unknown) => {
        this.#failure = { error };
        this.#returned();
      },
    );
  }

  #announceAndEnter(): Step {
    const event = this.event();
    const told = inTurn(this.context.listeners.request, (listener) => {
      this.#listenersTold++;
      return listener.requestInitialized?.(event);
    });
    const enter = (): Step => this.enter(this.servletRequest, this.servletResponse);
    return told ? told.then(enter) : enter();
  }

  #returned(): void {
    if (this.#calls > 0) {
      this.#phase = 'draining';
      return;
    }
    const failure = this.#failure;
    this.#failure = null;
    this.#phase = 'idle';
    if (failure) this.report(failure.error);
    if (this.async?.started) this.async.takeOver(failure);
    else this.conclude(failure);
  }

  #finish(endsResponse: boolean): void {
    this.#phase = 'over';
    const leaving = this.#listenersTold > 0 ? this.#announceEnd() : undefined;
    if (leaving) void leaving.then(this.#end.bind(this, endsResponse));
    else this.#end(endsResponse);
  }

  #announceEnd(): Step {
    const event = this.event();
    const listeners = this.context.listeners.request.slice(0, this.#listenersTold).reverse();
    return inTurn(listeners, (each) => this.context.shielded('requestDestroyed', () => each.requestDestroyed?.(event)));
  }

  #end(endsResponse: boolean): void {
    try {
      // A filter may have asked the core response for an error page, whose handler then ends it.
      const leftToHandler = this.request.error !== null && this.dispatch.type !== 'ERROR';
      if (endsResponse && !this.output.closed && !leftToHandler) this.output.end();
    } catch (error) {
      this.report(error);
      this.response.abort();
    }
    const input = this.#input;
    const completing = this.async?.announceCompletion();
    if (completing) void completing.then(input?.release.bind(input));
    else input?.release();
  }

  /** What its listeners are told. */
  event(): ServletRequestEvent {
    const context = (): ServletContextHandler['servletContext'] => this.context.servletContext;
    return { getServletRequest: () => this.servletRequest, getServletContext: context, getSource: context };
  }
}

/** The exchange behind a request of the container's, however it is wrapped. */
export function exchangeOf(request: HttpServletRequest): Exchange {
  let inner: Partial<{ getRequest(): object }> | undefined = request as object;
  while (inner && !(inner instanceof ContainerRequest)) inner = inner.getRequest?.();
  if (!inner)
    throw new IllegalArgumentException('The request must be the one received, or an HttpServletRequestWrapper of it');
  return ContainerRequest.exchangeOf(inner);
}

/** The core request and response behind a servlet request, however it is wrapped. */
export function coreOf(request: HttpServletRequest): { readonly request: Request; readonly response: Response } {
  return exchangeOf(request);
}

/** The status for what was thrown, which may be told by one of its causes. */
function errorFor(thrown: unknown): RequestError {
  for (let each = thrown, depth = 0; each instanceof Error && depth < 10; each = each.cause, depth++) {
    if (each instanceof HttpError || each instanceof BadMessageException) {
      return { status: each.status, message: each.message, cause: thrown };
    }
    if (each instanceof UnavailableException)
      return { status: each.isPermanent() ? 404 : 503, message: null, cause: thrown };
  }
  return { status: 500, message: null, cause: thrown };
}

/** Whatever turns the failure of a store into a 503 has logged it, once for all the requests that it refuses. */
function isOutage(error: unknown): boolean {
  return error instanceof HttpError && error.status === 503 && error.cause !== undefined;
}

function isDisconnection(error: unknown): boolean {
  const { name, code } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  return name === 'IOException' || code === 'ERR_STREAM_PREMATURE_CLOSE' || code === 'ERR_STREAM_DESTROYED';
}
