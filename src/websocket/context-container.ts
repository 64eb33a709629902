// The container of a servlet context: it takes handshakes at the end of the filter chain, whichever servlet that leads to.
import type { ServletContext } from '../servlet/api/context.js';
import type { HttpServletRequest } from '../servlet/api/request.js';
import type { HttpServletResponse } from '../servlet/api/response.js';
import { ContainerContext } from '../servlet/container-context.js';
import { coreOf } from '../servlet/exchange.js';
import type { ServletContextHandler } from '../servlet/servlet-context-handler.js';
import { ServerWebSocketContainer } from './container.js';

const ATTRIBUTES = [
  'jakarta.websocket.server.ServerContainer',
  'javax.websocket.server.ServerContainer',
  'org.eclipse.jetty.websocket.api.WebSocketContainer',
];

/** The container of a context that is starting or running. It is made when first asked for, and lasts until the stop. */
export function containerOf(context: ServletContextHandler): ServerWebSocketContainer {
  const existing = context.getAttribute(ATTRIBUTES[0]!);
  if (existing instanceof ServerWebSocketContainer) return existing;
  if (context.state !== 'starting' && context.state !== 'started') {
    throw new Error('The context is not running; use JettyWebSocketServletContainerInitializer.configure');
  }

  const container = new ServerWebSocketContainer();
  container.parent = context;
  container.inheritDefaults();
  for (const name of ATTRIBUTES) context.setAttribute(name, container);
  context.upgrader = (request, response) => offerHandshake(container, request, response);
  // Endpoints should hear of the close while what the application's listeners have set up is still there.
  if (context.servletHandler.state !== 'started')
    context.addEventListener({ contextDestroyed: () => container.stop() });
  void context.startPart({ start: () => container.start(), stop: () => ((context.upgrader = null), container.stop()) });
  return container;
}

/** Resolves with true if the request was a handshake for one of the container's endpoints. */
export async function offerHandshake(
  container: ServerWebSocketContainer,
  request: HttpServletRequest,
  response: HttpServletResponse,
): Promise<boolean> {
  const core = coreOf(request);
  return container.handle(core.request, core.response, { request, response });
}

type Configurator = (servletContext: ServletContext, container: ServerWebSocketContainer) => unknown;

/**
 * Gives a servlet context its container as it starts. As a bean of the server, it does so for every context.
 *
 * @example JettyWebSocketServletContainerInitializer.configure(context, (_, container) => container.addMapping('/echo', Echo));
 */
export class JettyWebSocketServletContainerInitializer {
  readonly #configurator: Configurator | null;

  constructor(configurator: Configurator | null = null) {
    this.#configurator = configurator;
  }

  static configure(context: ServletContextHandler, configurator: Configurator | null = null): void {
    context.addServletContainerInitializer(new JettyWebSocketServletContainerInitializer(configurator));
  }

  onStartup(_classes: unknown, servletContext: ServletContext): unknown {
    const container = JettyWebSocketServerContainer.getContainer(servletContext);
    return this.#configurator?.(servletContext, container);
  }
}

/** How a listener or a servlet finds the container of its application. */
export const JettyWebSocketServerContainer = Object.freeze({
  getContainer: (servletContext: ServletContext): ServerWebSocketContainer =>
    containerOf(ContainerContext.handlerOf(servletContext)),
});
