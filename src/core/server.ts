import { type ClassFinder, NO_CLASSES } from './class-finder.js';
import { Component } from './component.js';
import type { Connector } from './connection.js';
import { finishesWithin } from './deadline.js';
import { dump } from './dump.js';
import { ErrorHandler } from './error-handler.js';
import { type Handled, type Handler, HandlerWrapper, handlerType, offer } from './handler.js';
import { type Hub, LocalHub } from './hub.js';
import { logFailure, logNotices, logger } from './log.js';
import type { Request } from './request.js';
import type { Response } from './response.js';
import { type Options, bool, int, list, map, path, setting } from './settings.js';
import { types } from './value-types.js';

const log = logger('server');

/** Told of each exchange when it is over. */
export interface RequestLog {
  log(request: Request, response: Response): void;
}

/**
 * `deploy`: beans and handlers have started, and no connector has. `started`: requests are being served.
 * `stopping`: a stop has begun, and connections are about to drain.
 */
export type Phase = 'deploy' | 'started' | 'stopping';

const connectorType = types.implementing<Connector>('Connector', 'shutdown');

/** The root of the tree: connectors that take requests, and a handler that answers them. */
export class Server extends HandlerWrapper {
  static override readonly settings = {
    requestLog: setting(types.implementing<RequestLog>('RequestLog', 'log'), 'Where finished requests are logged'),
    errorHandler: setting(handlerType, 'Makes error pages outside any context', { default: () => new ErrorHandler() }),
    ...HandlerWrapper.settings,
    defaultHandler: setting(handlerType, 'Gets the requests that the handler does not take'),
    connectors: list(connectorType, 'Where the server listens'),
    attributes: map(types.anything, 'Values that contexts and modules can look up'),
    maxFormContentSize: int('Bytes in a form body, for contexts that set no limit', { default: 200_000, min: -1 }),
    maxFormKeys: int('Keys in a form, for contexts that set no limit', { default: 1000, min: -1 }),
    maxRanges: int('Ranges in one request for a file', { default: 32, min: 1 }),
    tempDirectory: path('Where unpacked archives, uploads and generated files go', { default: 'work' }),
    stopTimeout: int('Milliseconds that running requests get to finish', {
      default: 5000,
      min: -1,
      aliases: ['gracefulShutdown'],
    }),
    stopAtShutdown: bool('Stop gracefully on SIGTERM and SIGINT, under the launcher', { default: true }),
    dumpAfterStart: bool('Log the component tree after the start'),
    dumpBeforeStop: bool('Log the component tree before the stop'),
  };

  declare requestLog: RequestLog | null;
  declare errorHandler: Handler;
  declare defaultHandler: Handler | null;
  declare connectors: Connector[];
  declare attributes: Map<string, unknown>;
  declare maxFormContentSize: number;
  declare maxFormKeys: number;
  declare maxRanges: number;
  declare tempDirectory: string;
  declare stopTimeout: number;
  declare stopAtShutdown: boolean;
  declare dumpAfterStart: boolean;
  declare dumpBeforeStop: boolean;

  /** Finds the classes that descriptors name. */
  classes: ClassFinder = NO_CLASSES;
  /** @internal Reaches what exists once per server. The `workers` module replaces it. */
  hub: Hub = new LocalHub();

  #handlers: Handler[] = [];
  #observers: RequestLog[] = [];
  #hooks: { phase: Phase; run: () => void | Promise<void> }[] = [];
  #joiners: (() => void)[] = [];

  constructor(options: Options<typeof Server.settings> = {}) {
    super(options);
  }

  /** @internal */
  override findServer(): Server {
    return this;
  }

  addConnector(connector: Connector): void {
    if (!this.connectors.includes(connector)) this.connectors.push(connectorType.convert(connector));
    if (connector instanceof Component) connector.parent = this;
  }

  removeConnector(connector: Connector): void {
    this.connectors = this.connectors.filter((each) => each !== connector);
  }

  setAttribute(name: string, value: unknown): void {
    this.attributes.set(name, value);
  }

  getAttribute(name: string): unknown {
    return this.attributes.get(name) ?? null;
  }

  /**
   * For a bean, as it starts: `run` when the server reaches `phase`. The server waits for it. Holds until the stop.
   * @internal
   */
  when(phase: Phase, run: () => void | Promise<void>): void {
    this.#hooks.push({ phase, run });
  }

  /**
   * For a bean, as it starts: tell `observer` of each finished exchange, as the request log is told. Holds until the stop.
   * @internal
   */
  observe(observer: RequestLog): void {
    this.#observers.push(observer);
  }

  /** Resolves when the server has stopped. */
  async join(): Promise<void> {
    await this.settled();
    if (this.state !== 'stopped' && this.state !== 'failed')
      await new Promise<void>((resolve) => this.#joiners.push(resolve));
  }

  /** The component tree as text, without secrets. */
  dump(): string {
    return dump(this);
  }

  override handle(request: Request, response: Response): Handled {
    return offer(this.#handlers, request, response);
  }

  /** @internal For protocols: a new exchange, which may still be refused before any handler sees it. */
  watch(response: Response): void {
    if (this.#observers.length > 0) response.onComplete(this.#report);
  }

  readonly #report = (response: Response): void => {
    for (const observer of this.#observers) observer.log(response.request, response);
  };

  protected override async doStart(): Promise<void> {
    this.#handlers = [this.handler, this.defaultHandler].filter((handler) => handler !== null);
    if (this.requestLog) this.observe(this.requestLog);
    const connectors: object[] = this.connectors;
    for (const part of this.parts()) if (!connectors.includes(part)) await this.startPart(part);
    await this.#reach('deploy');
    // Binding last means that whoever can connect will be answered.
    for (const connector of this.connectors) await this.startPart(connector);
    logNotices();
    if (this.dumpAfterStart) log.info(this.dump());
    await this.#reach('started');
  }

  protected override async doStop(): Promise<void> {
    if (this.dumpBeforeStop) log.info(this.dump());
    await this.#reach('stopping').catch((error: unknown) => logFailure(log, 'Preparing to stop failed', error));
    const drained = Promise.all(this.connectors.map((connector) => connector.shutdown()));
    if (!(await finishesWithin(this.stopTimeout, drained)) && this.stopTimeout > 0) {
      log.warn(`Connections still open after ${this.stopTimeout} ms (stopTimeout) are cut off`);
    }
    // Requests that are cut off reach the request log now. WebSockets stay until their handlers have said goodbye.
    const open = this.connectors.flatMap((connector) => connector.getConnectedEndPoints());
    for (const connection of open) if (!connection.upgraded) connection.close();
    await Promise.all(this.connectors.map((connector) => connector.shutdown()));
    if (this.handler) await this.stopPart(this.handler);
    await super.doStop();
    await this.hub.close();
    this.#hooks = [];
    this.#observers = [];
    // The state changes when this returns, and those who wait should see that.
    for (const resolve of this.#joiners.splice(0)) setImmediate(resolve);
  }

  async #reach(phase: Phase): Promise<void> {
    for (const hook of this.#hooks) if (hook.phase === phase) await hook.run();
  }
}
