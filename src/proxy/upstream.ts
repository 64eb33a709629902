import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { Pool } from 'undici';
import { connectorFor } from './connector.js';

/** Where an upstream listens: an origin such as `http://10.0.0.5:3000`, perhaps through a Unix socket. */
export interface UpstreamAddress {
  readonly origin: string;
  readonly socketPath?: string;
}

/** How long an upstream that refused a connection is tried last. */
const SHUNNED_MS = 2000;

/** One server that requests are forwarded to, with its pooled connections. */
export class Upstream {
  /** Stays the same for a replacement, so that sticky clients stay together. */
  readonly name: string;
  readonly url: URL;
  /** The path that requests are put below, without a trailing slash. */
  readonly basePath: string;
  readonly pool: Pool;
  /** Requests and tunnels that it has now. */
  load = 0;
  /** False while it fails its health check. */
  healthy = true;

  readonly #tunnels = new Set<Duplex>();
  #shunnedUntilMs = 0;

  constructor(name: string, { origin, socketPath }: UpstreamAddress, connectTimeoutMs: number) {
    this.name = name;
    this.url = new URL(origin);
    this.basePath = this.url.pathname.replace(/\/+$/, '');
    this.pool = new Pool(this.url.origin, { connect: connectorFor(socketPath, connectTimeoutMs) });
  }

  get usable(): boolean {
    return this.healthy && (this.#shunnedUntilMs === 0 || Date.now() > this.#shunnedUntilMs);
  }

  shun(): void {
    this.#shunnedUntilMs = Date.now() + SHUNNED_MS;
  }

  /** Joins a client's socket to the upstream's, until either ends or nothing has passed for `idleTimeoutMs`. */
  tunnel(client: Socket, server: Duplex, idleTimeoutMs: number): void {
    this.load++;
    this.#tunnels.add(client);
    client.once('close', () => {
      this.load--;
      this.#tunnels.delete(client);
      server.end(() => server.destroy());
    });
    server.once('close', () => client.end(() => client.destroy()));
    server.on('error', () => client.destroy());
    client.setTimeout(idleTimeoutMs, () => {
      client.destroy();
      server.destroy();
    });
    client.pipe(server).pipe(client);
  }

  /** Lets running requests finish. Tunnels would never finish, so they are closed. */
  async close(): Promise<void> {
    if (!this.pool.destroyed && !this.pool.closed) await this.pool.close();
    for (const client of this.#tunnels) client.destroy();
  }

  async destroy(): Promise<void> {
    for (const client of this.#tunnels) client.destroy();
    await this.pool.destroy();
  }
}
