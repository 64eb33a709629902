import type { Socket } from 'node:net';
import { bracketed } from '../core/authority.js';
import { Component } from '../core/component.js';
import {
  Connection,
  ConnectionFactory,
  type ConnectionListener,
  type Connector,
  type Listen,
  type Listener,
} from '../core/connection.js';
import { MAX_DELAY_MS } from '../core/deadline.js';
import { ConfigError, codeOf, reasonOf } from '../core/errors.js';
import { logFailure, logger } from '../core/log.js';
import { type Options, type XmlSurface, bool, int, list, method, setting, text } from '../core/settings.js';
import { didYouMean } from '../core/suggest.js';
import { types } from '../core/value-types.js';
import { HttpConnectionFactory } from './http-connection-factory.js';
import { listen } from './listen.js';

const log = logger('connector');
/** Node's own backlog. */
const DEFAULT_QUEUE_SIZE = 511;

const BIND_ADVICE: Record<string, string> = {
  EADDRINUSE: 'the port is in use; stop what holds it, or choose another',
  EACCES: 'permission is denied; a port below 1024 needs socket activation, CAP_NET_BIND_SERVICE or the setuid module',
  EADDRNOTAVAIL: "that address is not one of this machine's",
  ENOTFOUND: 'that host name is unknown',
};

/** What a connector needs of an `SslContextFactory`, which lives in another layer. */
export interface TlsSource {
  newConnectionFactory(nextProtocol: string): ConnectionFactory;
}

/**
 * Listens on a port, and gives each connection to its first connection factory.
 *
 * @example server.addConnector(new ServerConnector({ host: '127.0.0.1', port: 8080 }));
 */
export class ServerConnector extends Component implements Connector {
  static override readonly settings = {
    name: text('What @name in a virtual host, and a systemd socket, call it'),
    host: text('Address to listen on; unset for all'),
    port: int('Port to listen on; 0 picks a free one', { default: 0, min: 0, max: 65_535 }),
    idleTimeout: int('Milliseconds that a connection may go without progress; 0 is no limit', {
      default: 30_000,
      min: -1,
      max: MAX_DELAY_MS,
      aliases: ['maxIdleTime'],
    }),
    shutdownIdleTimeout: int('The same, for idle connections during a graceful stop', { default: 1000, min: 1 }),
    acceptQueueSize: int(`Connections that may wait to be accepted; 0 is ${DEFAULT_QUEUE_SIZE}`, {
      default: 0,
      min: 0,
    }),
    acceptedTcpNoDelay: bool('Send small writes at once', { default: true }),
    defaultProtocol: text('Protocol of new connections; unset for that of the first factory'),
    connectionFactories: list(types.instanceOf(ConnectionFactory), 'The protocols that it speaks', {
      default: () => [new HttpConnectionFactory()],
      aliases: ['factories'],
    }),
    sslContextFactory: setting(
      types.implementing<TlsSource>('SslContextFactory', 'newConnectionFactory'),
      'Puts TLS with these keys before the connection factories',
      { borrowed: true },
    ),
  };

  static override readonly xml: XmlSurface = {
    constructors: [
      ['server'],
      ['server', 'factories'],
      ['server', 'sslContextFactory', 'factories'],
      ['server', 'acceptors', 'selectors'],
      ['server', 'acceptors', 'selectors', 'factories'],
      ['server', 'acceptors', 'selectors', 'sslContextFactory', 'factories'],
      ['server', 'executor', 'scheduler', 'bufferPool', 'acceptors', 'selectors', 'factories'],
    ],
    methods: {
      getDefaultProtocol: method(
        [],
        (self: ServerConnector) => self.defaultProtocol ?? self.connectionFactories[0]?.protocol,
      ),
    },
    inert: [
      ...['acceptors', 'selectors', 'executor', 'scheduler', 'bufferPool', 'byteBufferPool', 'acceptorPriorityDelta'],
      ...['selectorManager', 'selectorPriorityDelta', 'soLingerTime', 'reuseAddress', 'reusePort', 'inheritChannel'],
      ...['acceptedReceiveBufferSize', 'acceptedSendBufferSize', 'stopTimeout'],
    ],
  };

  declare name: string | null;
  declare host: string | null;
  declare port: number;
  declare idleTimeout: number;
  declare shutdownIdleTimeout: number;
  declare acceptQueueSize: number;
  declare acceptedTcpNoDelay: boolean;
  declare defaultProtocol: string | null;
  declare connectionFactories: ConnectionFactory[];
  declare sslContextFactory: TlsSource | null;

  /** @internal */
  draining = false;
  /** @internal */
  listen: Listen = listen;

  readonly #connections = new Set<Connection>();
  readonly #listeners = new Set<ConnectionListener>();
  /** Node accepts whatever arrives, so connections that have to wait do so here, unread. */
  readonly #queue: Socket[] = [];
  #listener: Listener | null = null;
  #first: ConnectionFactory | null = null;
  #inheritedFd: number | null = null;
  #accepting = true;

  constructor(options: Options<typeof ServerConnector.settings> = {}) {
    super(options);
  }

  getConnectionFactory(protocol: string): ConnectionFactory | null {
    return this.connectionFactories.find((each) => each.protocol.toLowerCase() === protocol.toLowerCase()) ?? null;
  }

  /** Adds `factory`, in place of any for the same protocol. */
  addConnectionFactory(factory: ConnectionFactory): void {
    const index = this.connectionFactories.indexOf(this.getConnectionFactory(factory.protocol)!);
    this.connectionFactories[index < 0 ? this.connectionFactories.length : index] = factory;
  }

  /** Puts `factory` first, and makes its protocol the default. */
  addFirstConnectionFactory(factory: ConnectionFactory): void {
    this.removeConnectionFactory(factory.protocol);
    this.connectionFactories.unshift(factory);
    this.defaultProtocol = factory.protocol;
  }

  addIfAbsentConnectionFactory(factory: ConnectionFactory): void {
    if (!this.getConnectionFactory(factory.protocol)) this.connectionFactories.push(factory);
  }

  removeConnectionFactory(protocol: string): void {
    const removed = this.getConnectionFactory(protocol);
    this.connectionFactories = this.connectionFactories.filter((each) => each !== removed);
  }

  clearConnectionFactories(): void {
    this.connectionFactories = [];
  }

  getProtocols(): string[] {
    return this.connectionFactories.map(({ protocol }) => protocol.toLowerCase());
  }

  /** The port that is bound, or -1. */
  getLocalPort(): number {
    const address = this.#listener?.address();
    return typeof address === 'object' && address !== null ? address.port : -1;
  }

  getConnectedEndPoints(): Connection[] {
    return [...this.#connections];
  }

  /** @internal */
  addConnectionListener(listener: ConnectionListener): void {
    this.#listeners.add(listener);
  }

  /** @internal */
  removeConnectionListener(listener: ConnectionListener): void {
    this.#listeners.delete(listener);
  }

  isAccepting(): boolean {
    return this.#accepting;
  }

  setAccepting(accepting: boolean): void {
    this.#accepting = types.boolean.convert(accepting);
    this.#admit();
  }

  setIdleTimeout(ms: number): void {
    this.idleTimeout = ms;
    for (const { socket, upgraded } of this.#connections) if (!upgraded) socket.setTimeout(Math.max(0, ms));
  }

  /** @internal */
  inherit(fd: number): void {
    this.#inheritedFd = fd;
  }

  async open(): Promise<void> {
    if (this.#listener) return;
    const binding = {
      host: this.host || undefined,
      port: this.port,
      fd: this.#inheritedFd,
      backlog: this.acceptQueueSize || DEFAULT_QUEUE_SIZE,
      noDelay: this.acceptedTcpNoDelay,
    };
    try {
      this.#listener = await this.listen(binding, (socket) => this.#arrive(socket));
    } catch (error) {
      const reason = BIND_ADVICE[codeOf(error) ?? ''] ?? reasonOf(error);
      throw new ConfigError(
        `cannot listen on ${bracketed(this.host || '0.0.0.0')}:${this.port}: ${reason}`,
        this.origin,
      );
    }
  }

  /** @internal */
  async shutdown(): Promise<void> {
    this.draining = true;
    this.#listener?.close();
    this.#listener = null;
    for (const socket of this.#queue.splice(0)) socket.destroy();
    const open = new Set([...this.#connections].filter(({ upgraded }) => !upgraded));
    if (open.size === 0) return;
    await new Promise<void>((resolve) => {
      const onClosed = (connection: Connection): void => {
        if (!open.delete(connection) || open.size > 0) return;
        this.removeConnectionListener(listener);
        resolve();
      };
      const listener = { onClosed };
      this.addConnectionListener(listener);
      for (const connection of open) connection.drain();
    });
  }

  protected override load(): void {
    if (this.sslContextFactory && !this.getConnectionFactory('SSL')) {
      const inner = this.defaultProtocol ?? this.connectionFactories[0]?.protocol ?? 'HTTP/1.1';
      this.addFirstConnectionFactory(this.sslContextFactory.newConnectionFactory(inner));
    }
    const { defaultProtocol: named } = this;
    this.#first = named === null ? (this.connectionFactories[0] ?? null) : this.getConnectionFactory(named);
    if (this.#first) return;
    if (named === null)
      throw new ConfigError('this connector has no connection factory; with the ssl module, enable https or http2 too');
    throw new ConfigError(
      `no connection factory speaks the defaultProtocol "${named}"${didYouMean(named, this.getProtocols())}`,
    );
  }

  protected override async doStart(): Promise<void> {
    await super.doStart();
    this.draining = false;
    // Keys take time to load, and may be wrong. So the connectors of a starting server bind once the last is ready.
    const server = this.findServer();
    const starting = server?.state === 'starting' && server.connectors.includes(this) ? server.connectors : [this];
    const together = starting.filter((each) => each instanceof ServerConnector);
    if (together.some((each) => each !== this && each.state !== 'started')) return;
    // Whoever finds one port open takes the server for started, so nothing slow comes between the binds.
    for (const each of together) await each.open();
    for (const each of together) each.#begin();
  }

  #begin(): void {
    const scheme = this.getConnectionFactory('SSL') ? 'https' : 'http';
    // The URL is there to be clicked, and browsers refuse the address that stands for all.
    const host = this.host && !['0.0.0.0', '::'].includes(this.host) ? this.host : null;
    const url = `${scheme}://${bracketed(host ?? 'localhost')}:${this.getLocalPort()}/`;
    log.info({ host: host ?? '*', protocols: this.getProtocols() }, `Listening on ${url}`);
    setImmediate(() => this.#admit());
  }

  protected override async doStop(): Promise<void> {
    const closed = this.shutdown();
    for (const connection of this.#connections) connection.close();
    await closed;
    await super.doStop();
  }

  #arrive(socket: Socket): void {
    // A reset by the client is no news, and the close that follows does the cleaning up.
    socket.on('error', () => {});
    if (this.#queue.length >= (this.acceptQueueSize || DEFAULT_QUEUE_SIZE)) return void socket.destroy();
    this.#queue.push(socket);
    this.#admit();
  }

  #admit(): void {
    while (this.#accepting && this.state === 'started' && this.#queue.length > 0) {
      const socket = this.#queue.shift()!;
      if (socket.destroyed) continue;
      const connection = new Connection(this, socket);
      this.#connections.add(connection);
      socket.once('close', () => {
        this.#connections.delete(connection);
        for (const listener of this.#listeners) listener.onClosed?.(connection);
      });
      socket.setTimeout(Math.max(0, this.idleTimeout), () => socket.destroy());
      try {
        for (const listener of this.#listeners) listener.onOpened?.(connection);
        this.#first!.accept(connection);
      } catch (error) {
        logFailure(log, 'A new connection failed', error);
        socket.destroy();
      }
    }
  }
}
