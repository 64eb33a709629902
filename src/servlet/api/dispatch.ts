import type { ServletContext } from './context.js';
import type { HttpServletRequest } from './request.js';
import type { HttpServletResponse } from './response.js';

/** Hands a request to another servlet of the application. */
export interface RequestDispatcher {
  /** The target answers in the caller's place, and the response then ends. */
  forward(request: HttpServletRequest, response: HttpServletResponse): Promise<void>;
  /** The target adds to the body, and cannot change the status or headers. */
  include(request: HttpServletRequest, response: HttpServletResponse): Promise<void>;
}

/** The names of the attributes that a dispatch sets. */
export const RequestDispatcher = Object.freeze({
  FORWARD_REQUEST_URI: 'jakarta.servlet.forward.request_uri',
  FORWARD_CONTEXT_PATH: 'jakarta.servlet.forward.context_path',
  FORWARD_SERVLET_PATH: 'jakarta.servlet.forward.servlet_path',
  FORWARD_PATH_INFO: 'jakarta.servlet.forward.path_info',
  FORWARD_QUERY_STRING: 'jakarta.servlet.forward.query_string',
  FORWARD_MAPPING: 'jakarta.servlet.forward.mapping',
  INCLUDE_REQUEST_URI: 'jakarta.servlet.include.request_uri',
  INCLUDE_CONTEXT_PATH: 'jakarta.servlet.include.context_path',
  INCLUDE_SERVLET_PATH: 'jakarta.servlet.include.servlet_path',
  INCLUDE_PATH_INFO: 'jakarta.servlet.include.path_info',
  INCLUDE_QUERY_STRING: 'jakarta.servlet.include.query_string',
  INCLUDE_MAPPING: 'jakarta.servlet.include.mapping',
  ERROR_STATUS_CODE: 'jakarta.servlet.error.status_code',
  ERROR_MESSAGE: 'jakarta.servlet.error.message',
  ERROR_EXCEPTION: 'jakarta.servlet.error.exception',
  ERROR_EXCEPTION_TYPE: 'jakarta.servlet.error.exception_type',
  ERROR_REQUEST_URI: 'jakarta.servlet.error.request_uri',
  ERROR_SERVLET_NAME: 'jakarta.servlet.error.servlet_name',
});

/** A request that stays open after its servlet has returned, until `complete`, `dispatch` or the timeout. */
export interface AsyncContext {
  getRequest(): HttpServletRequest;
  getResponse(): HttpServletResponse;
  hasOriginalRequestAndResponse(): boolean;
  complete(): void;
  /** Runs the servlet at `path`, by default the request's own, once the current one has returned. */
  dispatch(path?: string): void;
  dispatch(context: ServletContext, path: string): void;
  /** Runs `task` soon. If it fails, the request does. */
  start(task: () => unknown): void;
  getTimeout(): number;
  /** Milliseconds from the servlet's return; 0 or less is no limit. */
  setTimeout(ms: number): void;
  addListener(listener: AsyncListener, request?: HttpServletRequest, response?: HttpServletResponse): void;
  createListener<T extends AsyncListener>(type: new () => T): T;
}

/** The names of the attributes that `AsyncContext.dispatch` sets. */
export const AsyncContext = Object.freeze({
  ASYNC_REQUEST_URI: 'jakarta.servlet.async.request_uri',
  ASYNC_CONTEXT_PATH: 'jakarta.servlet.async.context_path',
  ASYNC_SERVLET_PATH: 'jakarta.servlet.async.servlet_path',
  ASYNC_PATH_INFO: 'jakarta.servlet.async.path_info',
  ASYNC_QUERY_STRING: 'jakarta.servlet.async.query_string',
  ASYNC_MAPPING: 'jakarta.servlet.async.mapping',
});

/** Follows an `AsyncContext`. A client that leaves causes `onError` with an `IOException`, then `onComplete`. */
export interface AsyncListener {
  onComplete?(event: AsyncEvent): unknown;
  onTimeout?(event: AsyncEvent): unknown;
  onError?(event: AsyncEvent): unknown;
  /** A new cycle has begun, which this listener hears no more of unless it adds itself again. */
  onStartAsync?(event: AsyncEvent): unknown;
}

/** What an `AsyncListener` is told. */
export interface AsyncEvent {
  getAsyncContext(): AsyncContext;
  getSuppliedRequest(): HttpServletRequest | null;
  getSuppliedResponse(): HttpServletResponse | null;
  getThrowable(): unknown;
}
