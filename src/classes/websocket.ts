import { type ClassTable, exported } from '../core/class-finder.js';

export const webSocketClasses: ClassTable = {
  ...exported(() => import('../websocket/policy.js'), 'WebSocketPolicy'),
  ...exported(() => import('../websocket/container.js'), 'ServerWebSocketContainer'),
  ...exported(() => import('../websocket/upgrade-handler.js'), 'WebSocketUpgradeHandler'),
  ...exported(() => import('../websocket/upgrade-filter.js'), 'WebSocketUpgradeFilter'),
  ...exported(
    () => import('../websocket/context-container.js'),
    'JettyWebSocketServletContainerInitializer',
    'JakartaWebSocketServletContainerInitializer',
    'JavaxWebSocketServletContainerInitializer',
    'WebSocketServerContainerInitializer',
    'NativeWebSocketServletContainerInitializer',
  ),
};
