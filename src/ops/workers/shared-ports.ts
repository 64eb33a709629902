// The primary listens, and deals connections out to the workers in turn.
//
// node:cluster can do that too, but it closes a port when the last worker on it dies, and an inherited, privileged or
// randomly chosen port cannot be had again. It also strands a connection that was on its way to a worker that died.
import type { Socket } from 'node:net';
import { listen } from '../../connector/listen.js';
import type { Binding, Listener } from '../../core/connection.js';

/** Connections that may wait for a worker, unless the connector's own queue is longer. */
const MAX_WAITING = 8192;

/** A worker, as a port sees it. */
export interface Taker {
  /** Resolves with whether it has taken the connection. One that it has not taken is unread. */
  offer(socket: Socket, key: string): Promise<boolean>;
}

/** Names the ports of one process, so that the same connector has the same name in each. */
export function portNamer(): (binding: Binding) => { key: string; release(): void } {
  const inUse = new Set<string>();
  return ({ host = '', port, fd }) => {
    let key: string;
    // Several connectors may ask for port 0.
    for (let nth = 0; inUse.has((key = `${fd === null ? `${host}:${port}` : `fd ${fd}`} #${nth}`));) nth++;
    inUse.add(key);
    return { key, release: () => inUse.delete(key) };
  };
}

class SharedPort {
  readonly key: string;
  readonly inherited: boolean;
  readonly listener: Promise<Listener>;
  /** The workers that have a connector for it. */
  readonly claimants = new Set<Taker>();
  /** Those of them that have started. */
  readonly #takers = new Set<Taker>();
  /** Those of them that have answered their last offer, longest idle first. A stuck worker so holds up one connection. */
  readonly #free = new Set<Taker>();
  readonly #waiting: Socket[] = [];
  #closed = false;

  constructor(key: string, binding: Binding) {
    this.key = key;
    this.inherited = binding.fd !== null;
    this.listener = listen(binding, (socket) => {
      socket.on('error', () => {});
      if (this.#waiting.length >= Math.max(MAX_WAITING, binding.backlog)) return void socket.destroy();
      this.#waiting.push(socket);
      this.#deal();
    });
  }

  admit(taker: Taker): void {
    if (!this.claimants.has(taker) || this.#takers.has(taker)) return;
    this.#takers.add(taker);
    this.#free.add(taker);
    this.#deal();
  }

  dismiss(taker: Taker): void {
    for (const set of [this.claimants, this.#takers, this.#free]) set.delete(taker);
  }

  close(): void {
    this.#closed = true;
    for (const socket of this.#waiting.splice(0)) socket.destroy();
    this.listener.then(
      (listener) => listener.close(),
      () => {},
    );
  }

  #deal(): void {
    for (const taker of this.#free) {
      const socket = this.#waiting.shift();
      if (!socket) return;
      this.#free.delete(taker);
      void taker.offer(socket, this.key).then((taken) => {
        if (taken || this.#closed) socket.destroy();
        else this.#waiting.unshift(socket);
        if (this.#takers.has(taker)) this.#free.add(taker);
        this.#deal();
      });
    }
  }
}

/** The ports of a server. Each stays open while workers come and go, and connections wait when there is none. */
export class SharedPorts {
  readonly #ports = new Map<string, SharedPort>();

  /** Binds the port, unless it is bound. Without a `taker`, it is bound for workers that are yet to start. */
  async claim(key: string, binding: Binding, taker: Taker | null): Promise<ReturnType<Listener['address']>> {
    const port = this.#ports.get(key) ?? new SharedPort(key, binding);
    this.#ports.set(key, port);
    if (taker) port.claimants.add(taker);
    try {
      return (await port.listener).address();
    } catch (error) {
      this.#ports.delete(key);
      throw error;
    }
  }

  /** From now on `taker` gets connections from the ports that it has claimed. */
  admit(taker: Taker): void {
    for (const port of this.#ports.values()) port.admit(taker);
  }

  /** Ends its claim on one port, or on all. */
  dismiss(taker: Taker, key?: string): void {
    for (const port of this.#ports.values()) if (key === undefined || port.key === key) port.dismiss(taker);
  }

  /** Closes what the configuration no longer asks for. An inherited socket is kept, since it would not come back. */
  closeUnclaimed(): void {
    for (const port of this.#ports.values()) {
      if (port.claimants.size > 0 || port.inherited) continue;
      port.close();
      this.#ports.delete(port.key);
    }
  }

  close(): void {
    for (const port of this.#ports.values()) port.close();
    this.#ports.clear();
  }
}
