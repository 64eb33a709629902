import type { X509Certificate } from 'node:crypto';
import type { AddressInfo, Socket } from 'node:net';
import { Component } from './component.js';
import type { Server } from './server.js';

/** Where and how a connector listens. An inherited `fd` takes the place of host and port. */
export interface Binding {
  readonly host: string | undefined;
  readonly port: number;
  readonly fd: number | null;
  readonly backlog: number;
  readonly noDelay: boolean;
}

/** Where a connector's sockets come from. */
export interface Listener {
  address(): AddressInfo | string | null;
  close(): void;
}

/** Begins to give paused sockets to `onSocket`, or rejects with the system's error. */
export type Listen = (binding: Binding, onSocket: (socket: Socket) => void) => Promise<Listener>;

/** What the rest of the server knows of a connector. */
export interface Connector {
  readonly name: string | null;
  readonly host: string | null;
  readonly port: number;
  readonly idleTimeout: number;
  readonly shutdownIdleTimeout: number;
  readonly server: Server;
  readonly connectionFactories: readonly ConnectionFactory[];
  /** @internal Whether a graceful stop has begun. */
  readonly draining: boolean;
  /** @internal How it gets its sockets. In a worker they come from the primary. */
  listen: Listen;
  getLocalPort(): number;
  getConnectionFactory(protocol: string): ConnectionFactory | null;
  /** The open connections. */
  getConnectedEndPoints(): Connection[];
  /** Binds ahead of the start, for a process that is about to give up root. */
  open(): Promise<void>;
  /** @internal Takes a listening socket that the process inherited, in place of binding. */
  inherit(fd: number): void;
  /** While false, new connections wait unread. */
  setAccepting(accepting: boolean): void;
  /** Changes the idle timeout of open connections too. */
  setIdleTimeout(ms: number): void;
  /** @internal */
  addConnectionListener(listener: ConnectionListener): void;
  /** @internal */
  removeConnectionListener(listener: ConnectionListener): void;
  /** @internal Stops accepting, asks connections to end, and resolves when those that still speak HTTP have. */
  shutdown(): Promise<void>;
}

export interface ConnectionListener {
  onOpened?(connection: Connection): void;
  onClosed?(connection: Connection): void;
}

/** The outcome of a TLS handshake. */
export interface TlsSession {
  readonly protocol: string;
  /** The standard name, as Java reports it. */
  readonly cipherSuite: string;
  readonly sessionId: string | null;
  /** The name that the client asked for by SNI. */
  readonly serverName: string | null;
  readonly localCertificate: X509Certificate | null;
  /** The client's chain, its own certificate first. Empty unless it is trusted. */
  readonly peerCertificates: readonly X509Certificate[];
}

/** An accepted socket, and what each protocol on it has learnt about the client. */
export class Connection {
  readonly connector: Connector;
  /** The innermost socket: TLS puts its own here. */
  socket: Socket;
  /** The other end of the TCP connection, whatever a proxy says. */
  readonly peerAddress: string;
  remoteAddress: string;
  remotePort: number;
  localAddress: string;
  localPort: number;
  tls: TlsSession | null = null;
  /** @internal Set when it has left HTTP for WebSocket; a graceful stop does not wait for it. */
  upgraded = false;
  /** @internal How the current protocol ends the connection gracefully. */
  drain: () => void = () => this.socket.destroy();

  constructor(connector: Connector, socket: Socket) {
    this.connector = connector;
    this.socket = socket;
    // A Unix socket has no addresses, and is as local as loopback.
    const overUnixSocket = socket.localPort === undefined;
    this.peerAddress = this.remoteAddress = plainAddress(
      socket.remoteAddress ?? (overUnixSocket ? '127.0.0.1' : '0.0.0.0'),
    );
    this.remotePort = socket.remotePort ?? 0;
    this.localAddress = plainAddress(socket.localAddress ?? '127.0.0.1');
    this.localPort = socket.localPort ?? 0;
  }

  close(): void {
    this.socket.destroy();
  }
}

/** A dual-stack socket shows an IPv4 client as `::ffff:192.0.2.1`. */
function plainAddress(address: string): string {
  return address.startsWith('::ffff:') && address.includes('.') ? address.slice('::ffff:'.length) : address;
}

/** Speaks one protocol on a connector's sockets. One that only unwraps, such as TLS, then hands on to another. */
export abstract class ConnectionFactory extends Component {
  /** Jetty's name for it, such as `HTTP/1.1`, `SSL` or `h2`. Names match in any case. */
  abstract readonly protocol: string;

  /** Takes over `connection.socket`, which is paused and has an idle timeout that destroys it. */
  abstract accept(connection: Connection): void;
}
