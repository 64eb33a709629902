export { ServerWebSocketContainer } from './container.js';
export { JettyWebSocketServletContainerInitializer } from './context-container.js';
export { WebSocketPolicy } from './policy.js';
export { WebSocketUpgradeHandler } from './upgrade-handler.js';
