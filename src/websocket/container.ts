import type { NamedClass } from '../core/class-finder.js';
import { finishesWithin } from '../core/deadline.js';
import { type Handled, contextOf } from '../core/handler.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import type { Options, XmlSurface } from '../core/settings.js';
import type { HttpServletRequest } from '../servlet/api/request.js';
import type { HttpServletResponse } from '../servlet/api/response.js';
import { Channel } from './channel.js';
import { type Negotiator, faultOf, switchProtocols } from './handshake.js';
import { type WebSocketCreator, negotiatorOf } from './jetty/creator.js';
import { Mappings } from './mappings.js';
import { isAllowedOrigin } from './origins.js';
import { WebSocketPolicy } from './policy.js';
import { Session } from './session.js';
import { type ServerEndpointConfig, endpointConfigOf } from './standard/config.js';
import { negotiatorOfEndpoint } from './standard/endpoint.js';
import { StatusCode, WebSocketException } from './status-code.js';
import { UpgradeRequest } from './upgrade-request.js';
import { UpgradeResponse, isDeflate } from './upgrade-response.js';

/** How long a stop waits for clients to answer its goodbye, and again for endpoints to hear of it. */
const GOODBYE_MS = 1000;

/** The request and response as the filters before a servlet have left them. */
export interface ServletView {
  readonly request: HttpServletRequest;
  readonly response: HttpServletResponse;
}

interface Mapped {
  readonly negotiator: Negotiator;
  readonly source: WebSocketCreator | ServerEndpointConfig;
}

/**
 * Endpoints by path, the policy that they share, and their open connections, which it closes with 1001 when it stops.
 * It is Jetty's container and servlet factory, and the standard API's `ServerContainer`.
 */
export class ServerWebSocketContainer extends WebSocketPolicy {
  static override readonly xml: XmlSurface = {
    refused: { addSessionListener: 'only an endpoint hears of its connection; use getOpenSessions to list them all' },
  };

  readonly #mappings = new Mappings<Mapped>();
  readonly #open = new Map<Session, Channel>();

  constructor(options: Options<typeof WebSocketPolicy.settings> = {}) {
    super(options);
  }

  /**
   * @param pathSpec a URL pattern below the context, `^regex`, or a template such as `/rooms/{room}`
   * @param creator an endpoint's class, or a function that returns an endpoint for each handshake
   */
  addMapping(pathSpec: string, creator: WebSocketCreator): void {
    this.#mappings.set(String(pathSpec), { negotiator: negotiatorOf(creator), source: creator });
  }

  getMapping(pathSpec: string): WebSocketCreator | ServerEndpointConfig | null {
    return this.#mappings.get(pathSpec)?.source ?? null;
  }

  removeMapping(pathSpec: string): boolean {
    return this.#mappings.delete(pathSpec);
  }

  /** Maps every path to `creator`. */
  setCreator(creator: WebSocketCreator): void {
    this.addMapping('/', creator);
  }

  /** @internal Maps every path to an endpoint's class. */
  register(type: NamedClass): void {
    this.addMapping('/', type);
  }

  /** Adds an endpoint of the standard API: a class with `@ServerEndpoint`, or a configuration. */
  addEndpoint(endpoint: NamedClass | ServerEndpointConfig): void {
    const config = typeof endpoint === 'function' ? endpointConfigOf(endpoint) : endpoint;
    const spec = `uri-template|${config.getPath()}`;
    if (this.#mappings.get(spec)) throw new WebSocketException(`Two endpoints have the path ${config.getPath()}`);
    this.#mappings.set(spec, { negotiator: negotiatorOfEndpoint(config), source: config });
  }

  getOpenSessions(): Session[] {
    return [...this.#open.keys()].filter((session) => session.isOpen());
  }

  /** Jetty 9's factory has its limits on a policy. */
  getPolicy(): this {
    return this;
  }

  setDefaultMaxSessionIdleTimeout(ms: number): void {
    this.setIdleTimeout(ms);
  }

  setDefaultMaxTextMessageBufferSize(bytes: number): void {
    this.setMaxTextMessageSize(bytes);
  }

  setDefaultMaxBinaryMessageBufferSize(bytes: number): void {
    this.setMaxBinaryMessageSize(bytes);
  }

  /** Takes a handshake for a path that is mapped, and accepts or refuses it. */
  handle(request: Request, response: Response, servlet: ServletView | null = null): Handled {
    if (!request.stream.upgradable) return false;
    const path = servlet
      ? servlet.request.getServletPath() + (servlet.request.getPathInfo() ?? '')
      : request.pathInContext;
    const match = this.#mappings.match(path || '/');
    return (
      match !== null && this.#upgrade(match.value.negotiator, match.parameters, response, servlet).then(() => true)
    );
  }

  /**
   * What has been left at its default comes from the context's `berth.websocket.` parameters, else from the server's policy.
   * @internal
   */
  inheritDefaults(): void {
    const defaults = new WebSocketPolicy();
    const serverWide = this.findServer()
      ?.getBeans(WebSocketPolicy)
      .findLast((each) => each.constructor === WebSocketPolicy);
    const parameters = contextOf(this)?.initParams;
    this.apply((name) => {
      if (String(Reflect.get(this, name)) !== String(Reflect.get(defaults, name))) return null;
      return parameters?.get(`berth.websocket.${name}`) ?? (serverWide && (Reflect.get(serverWide, name) as unknown));
    });
  }

  protected override async doStop(): Promise<void> {
    const channels = [...this.#open.values()];
    for (const channel of channels) channel.close(StatusCode.SHUTDOWN, 'Shutdown');
    const finished = Promise.all(channels.map((channel) => channel.finished()));
    if (!(await finishesWithin(GOODBYE_MS, finished))) {
      for (const channel of channels) channel.disconnect();
      await finishesWithin(GOODBYE_MS, finished);
    }
    await super.doStop();
  }

  async #upgrade(
    negotiator: Negotiator,
    parameters: Map<string, string>,
    response: Response,
    servlet: ServletView | null,
  ): Promise<void> {
    const { request } = response;
    const asked = new UpgradeRequest(response, servlet?.request ?? null, parameters);
    const answer = new UpgradeResponse(
      response,
      servlet?.response ?? null,
      this.compression ? asked.getExtensions().filter(isDeflate) : [],
    );
    const fault = faultOf(request, response);
    if (fault) return answer.sendError(fault.status, fault.message);
    const allowed = negotiator.checkOrigin
      ? await negotiator.checkOrigin(asked.getOrigin())
      : isAllowedOrigin(request, this.allowedOrigins);
    if (!allowed) return answer.sendForbidden('Pages of this origin may not connect (allowedOrigins)');

    // The library comes first, so that nothing waits between the making of an endpoint and its opening.
    const library = await import('ws');
    const bind = await negotiator.negotiate(asked, answer);
    if (answer.isCommitted()) return;
    if (!bind) return answer.sendError(response.status >= 300 ? response.status : 503);
    if (this.state !== 'started') return answer.sendError(503);
    const opened = switchProtocols(library, response, answer);
    if (!opened) return;

    const { idleTimeout, pingInterval, maxTextMessageSize, maxBinaryMessageSize, maxQueuedBytes, maxOutgoingFrames } =
      this;
    const limits = {
      idleTimeout,
      pingInterval,
      maxTextMessageSize,
      maxBinaryMessageSize,
      maxQueuedBytes,
      maxOutgoingFrames,
    };
    const channel = new Channel(opened.ws, opened.socket, limits);
    const session = new Session({ channel, request: asked, response: answer, container: this, mapping: negotiator });
    this.#open.set(session, channel);
    void channel.disconnected.then(() => this.#open.delete(session));
    channel.begin(bind(session));
  }
}
