// The package `berth/servlet`: what applications import.
import { STATUS_CONSTANTS } from './api/constants.js';
import type { HttpServletRequest as Request } from './api/request.js';
import type { HttpServletResponse as Response } from './api/response.js';
import { ContainerRequest } from './container-request.js';
import { ContainerResponse } from './container-response.js';
import { HttpServletRequestWrapper, HttpServletResponseWrapper } from './wrappers.js';

export { DispatcherType, MappingMatch, SessionTrackingMode } from './api/constants.js';
export * from './api/context.js';
export { Cookie } from './api/cookie.js';
export * from './api/dispatch.js';
export * from './api/elements.js';
export * from './api/exceptions.js';
export * from './api/http-servlet.js';
export * from './api/listeners.js';
export type * from './api/request.js';
export type * from './api/response.js';
export { GenericFilter, GenericServlet, HttpFilter } from './api/servlet.js';
export type { Filter, FilterChain, FilterConfig, Servlet, ServletConfig } from './api/servlet.js';
export type * from './api/session.js';
export * from './decorators.js';
export { HttpServletRequestWrapper, HttpServletRequestWrapper as ServletRequestWrapper };
export { HttpServletResponseWrapper, HttpServletResponseWrapper as ServletResponseWrapper };

export type HttpServletRequest = Request;
/** The answers of `getAuthType`. It also works with `instanceof`. */
export const HttpServletRequest = Object.freeze({
  BASIC_AUTH: 'BASIC',
  FORM_AUTH: 'FORM',
  DIGEST_AUTH: 'DIGEST',
  CLIENT_CERT_AUTH: 'CLIENT_CERT',
  [Symbol.hasInstance]: (value: unknown): value is Request =>
    value instanceof ContainerRequest || value instanceof HttpServletRequestWrapper,
});

export type HttpServletResponse = Response;
/** The status codes. It also works with `instanceof`. */
export const HttpServletResponse = Object.freeze({
  ...STATUS_CONSTANTS,
  [Symbol.hasInstance]: (value: unknown): value is Response =>
    value instanceof ContainerResponse || value instanceof HttpServletResponseWrapper,
});
