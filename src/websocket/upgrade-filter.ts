import { notices } from '../core/notices.js';
import type { FilterConfig } from '../servlet/api/servlet.js';
import { HttpFilter } from '../servlet/api/servlet.js';
import { JettyWebSocketServerContainer } from './context-container.js';

/**
 * Jetty's filter, which a `web.xml` declares so that other filters run before the upgrade. Here they all do,
 * so what is left for it is to pass its init parameters to the context's container.
 */
export class WebSocketUpgradeFilter extends HttpFilter {
  override init(config: FilterConfig): void {
    JettyWebSocketServerContainer.getContainer(config.getServletContext()).apply((name) =>
      config.getInitParameter(name),
    );
    notices.differs('WebSocket handshakes pass through every filter, wherever WebSocketUpgradeFilter is mapped');
  }
}
