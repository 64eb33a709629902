import { HttpServlet } from '../../servlet/api/http-servlet.js';
import type { HttpServletRequest } from '../../servlet/api/request.js';
import type { HttpServletResponse } from '../../servlet/api/response.js';
import type { ServletConfig } from '../../servlet/api/servlet.js';
import { ContainerContext } from '../../servlet/container-context.js';
import { coreOf } from '../../servlet/exchange.js';
import { ServerWebSocketContainer } from '../container.js';
import { offerHandshake } from '../context-container.js';

/** What `configure` is given: mappings and limits. */
export type JettyWebSocketServletFactory = ServerWebSocketContainer;

/**
 * A servlet that takes WebSocket handshakes, and serves other requests as any servlet does.
 * Its init parameters set the limits, such as `idleTimeout` and `maxTextMessageSize`.
 *
 * @example
 * export default class extends JettyWebSocketServlet {
 *   configure(factory: JettyWebSocketServletFactory) {
 *     factory.addMapping('/', () => new Chat());
 *   }
 * }
 */
export abstract class JettyWebSocketServlet extends HttpServlet {
  readonly #container = new ServerWebSocketContainer();
  #configured: Promise<void> | null = null;

  /** Runs once. Mappings are paths in the context, not below the servlet; `/` is every path. */
  abstract configure(factory: JettyWebSocketServletFactory): unknown;

  override init(config?: ServletConfig): unknown {
    super.init(config);
    return this.#ready();
  }

  override service(request: HttpServletRequest, response: HttpServletResponse): unknown {
    if (!coreOf(request).request.stream.upgradable) return super.service(request, response);
    // A subclass's init need not have called this one's.
    return this.#ready()
      .then(() => offerHandshake(this.#container, request, response))
      .then((taken) => taken || super.service(request, response));
  }

  override destroy(): unknown {
    this.#configured = null;
    return this.#container.parent?.stopPart(this.#container);
  }

  #ready(): Promise<void> {
    return (this.#configured ??= this.#setUp());
  }

  async #setUp(): Promise<void> {
    const [container, context] = [this.#container, ContainerContext.handlerOf(this.getServletContext())];
    container.parent = context;
    container.inheritDefaults();
    container.apply((name) => this.getInitParameter(name));
    await this.configure(container);
    await context.startPart(container);
  }
}
