import { randomUUID } from 'node:crypto';
import type { Channel } from './channel.js';
import type { ServerWebSocketContainer } from './container.js';
import { JettySession } from './jetty/jetty-session.js';
import type { RemoteEndpoint } from './remote-endpoint.js';
import type { Principal, UpgradeRequest } from './upgrade-request.js';
import type { UpgradeResponse } from './upgrade-response.js';

/** Gets each whole message: text as a string, and binary as a `Buffer`. */
export type MessageHandler = ((message: never) => unknown) | { onMessage(message: never): unknown };

interface Parts {
  readonly channel: Channel;
  readonly request: UpgradeRequest;
  readonly response: UpgradeResponse;
  readonly container: ServerWebSocketContainer;
  /** The same for all connections to one endpoint. */
  readonly mapping: object;
}

/**
 * One connection. It has the methods of Jetty's `Session` and of the standard one, whichever kind its endpoint is.
 *
 * @example for (const peer of session.getOpenSessions()) void peer.sendText(line);
 */
export class Session extends JettySession {
  readonly #id = randomUUID();
  readonly #container: ServerWebSocketContainer;
  readonly #mapping: object;
  readonly #userProperties = new Map<string, unknown>();
  #messageHandlers: MessageHandler[] = [];

  /** @internal */
  constructor(parts: Parts) {
    super(parts);
    this.#container = parts.container;
    this.#mapping = parts.mapping;
  }

  getId(): string {
    return this.#id;
  }

  getBasicRemote(): RemoteEndpoint {
    return this.getRemote();
  }

  getAsyncRemote(): RemoteEndpoint {
    return this.getRemote();
  }

  /** The open connections to the same endpoint, in this process. */
  getOpenSessions(): Session[] {
    return this.#container.getOpenSessions().filter((each) => each.#mapping === this.#mapping);
  }

  getContainer(): ServerWebSocketContainer {
    return this.#container;
  }

  /** For the application's own use. */
  getUserProperties(): Map<string, unknown> {
    return this.#userProperties;
  }

  getPathParameters(): Map<string, string> {
    return this.getUpgradeRequest().getPathParameters();
  }

  getRequestParameterMap(): Map<string, string[]> {
    return this.getUpgradeRequest().getParameterMap();
  }

  getQueryString(): string | null {
    return this.getUpgradeRequest().getQueryString();
  }

  getRequestURI(): URL {
    return this.getUpgradeRequest().getRequestURI();
  }

  getUserPrincipal(): Principal | null {
    return this.getUpgradeRequest().getUserPrincipal();
  }

  /** Empty if there is none. */
  getNegotiatedSubprotocol(): string {
    return this.getUpgradeResponse().getAcceptedSubProtocol() ?? '';
  }

  getNegotiatedExtensions(): string[] {
    return this.channel.extensions.split(',').filter(Boolean);
  }

  /** For an endpoint of the standard API that has no `@OnMessage`. */
  addMessageHandler(handler: MessageHandler): void {
    this.#messageHandlers = [...this.#messageHandlers, handler];
  }

  removeMessageHandler(handler: MessageHandler): void {
    this.#messageHandlers = this.#messageHandlers.filter((each) => each !== handler);
  }

  getMessageHandlers(): readonly MessageHandler[] {
    return this.#messageHandlers;
  }

  getMaxIdleTimeout(): number {
    return this.getIdleTimeout();
  }

  setMaxIdleTimeout(ms: number): void {
    this.setIdleTimeout(ms);
  }

  getMaxTextMessageBufferSize(): number {
    return this.getMaxTextMessageSize();
  }

  setMaxTextMessageBufferSize(bytes: number): void {
    this.setMaxTextMessageSize(bytes);
  }

  getMaxBinaryMessageBufferSize(): number {
    return this.getMaxBinaryMessageSize();
  }

  setMaxBinaryMessageBufferSize(bytes: number): void {
    this.setMaxBinaryMessageSize(bytes);
  }
}
