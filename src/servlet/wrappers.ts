/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type -- `delegate` supplies the merged methods. */
import { IllegalArgumentException } from './api/exceptions.js';
import type { HttpServletRequest } from './api/request.js';
import type { HttpServletResponse } from './api/response.js';
import { ContainerRequest } from './container-request.js';
import { ContainerResponse } from './container-response.js';
import { RequestMessage } from './request-message.js';

type Class = abstract new (...args: never[]) => object;

export interface HttpServletRequestWrapper extends HttpServletRequest {}

/** Passes every call on to a request. A filter extends it, and overrides what the rest of the chain should see differently. */
export class HttpServletRequestWrapper {
  #request: HttpServletRequest;

  constructor(request: HttpServletRequest) {
    this.#request = required('request', request);
  }

  getRequest(): HttpServletRequest {
    return this.#request;
  }

  setRequest(request: HttpServletRequest): void {
    this.#request = required('request', request);
  }

  isWrapperFor(wrapped: HttpServletRequest | Class): boolean {
    const inner = this.#request;
    return is(inner, wrapped) || (inner instanceof HttpServletRequestWrapper && inner.isWrapperFor(wrapped));
  }

  static {
    for (const { prototype } of [RequestMessage, ContainerRequest])
      delegate(this.prototype, prototype, (wrapper) => wrapper.#request);
  }
}

export interface HttpServletResponseWrapper extends HttpServletResponse {}

/** Passes every call on to a response. A filter extends it, to change or capture what the rest of the chain writes. */
export class HttpServletResponseWrapper {
  #response: HttpServletResponse;

  constructor(response: HttpServletResponse) {
    this.#response = required('response', response);
  }

  getResponse(): HttpServletResponse {
    return this.#response;
  }

  setResponse(response: HttpServletResponse): void {
    this.#response = required('response', response);
  }

  isWrapperFor(wrapped: HttpServletResponse | Class): boolean {
    const inner = this.#response;
    return is(inner, wrapped) || (inner instanceof HttpServletResponseWrapper && inner.isWrapperFor(wrapped));
  }

  static {
    delegate(this.prototype, ContainerResponse.prototype, (wrapper) => wrapper.#response);
  }
}

/** Gives `wrapper` each method of `model`, so that no method of the API can be left out of it. */
function delegate<Wrapper extends object>(wrapper: Wrapper, model: object, innerOf: (self: Wrapper) => object): void {
  for (const name of Object.getOwnPropertyNames(model).filter((each) => each !== 'constructor')) {
    function value(this: Wrapper, ...args: unknown[]): unknown {
      return (innerOf(this) as Record<string, (...args: unknown[]) => unknown>)[name]!(...args);
    }
    Object.defineProperty(wrapper, name, { value, writable: true, configurable: true });
  }
}

function is(inner: object, wanted: object): boolean {
  return typeof wanted === 'function' ? inner instanceof wanted : inner === wanted;
}

function required<T>(name: string, value: T): T {
  if (!value) throw new IllegalArgumentException(`A wrapper needs a ${name}`);
  return value;
}
