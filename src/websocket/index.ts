// The package `berth/websocket`: what applications import.
export type { ServerWebSocketContainer, ServerWebSocketContainer as ServerContainer } from './container.js';
export { JettyWebSocketServerContainer, JettyWebSocketServletContainerInitializer } from './context-container.js';
export { type Bytes, Callback, type Encoder, type RemoteEndpoint } from './remote-endpoint.js';
export { type MessageHandler, Session } from './session.js';
export { StatusCode, WebSocketException } from './status-code.js';
export { WebSocketUpgradeHandler } from './upgrade-handler.js';
export type { SocketAddress, UpgradeRequest } from './upgrade-request.js';
export type { UpgradeResponse } from './upgrade-response.js';

export type { WebSocketCreator } from './jetty/creator.js';
export * from './jetty/decorators.js';
export { WebSocketAdapter, type WebSocketListener } from './jetty/listener.js';
export {
  JettyWebSocketServlet,
  JettyWebSocketServlet as WebSocketServlet,
  type JettyWebSocketServletFactory,
} from './jetty/websocket-servlet.js';

export { CloseReason } from './standard/close-reason.js';
export {
  type Configurator,
  type Decoder,
  ServerEndpointConfig,
  type ServerEndpointOptions,
} from './standard/config.js';
export * from './standard/decorators.js';
export { Endpoint } from './standard/endpoint.js';
