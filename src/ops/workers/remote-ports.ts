// A worker's side of the ports, which the primary holds.
import type { Socket } from 'node:net';
import type { Listen } from '../../core/connection.js';
import type { Channel } from './channel.js';
import type { PrimaryMethods } from './protocol.js';
import { portNamer } from './shared-ports.js';

export class RemotePorts {
  readonly #primary: Channel<PrimaryMethods>;
  readonly #name = portNamer();
  readonly #receivers = new Map<string, (socket: Socket) => void>();

  constructor(primary: Channel<PrimaryMethods>) {
    this.#primary = primary;
  }

  /** For connectors, in place of listening in this process. */
  readonly listen: Listen = async (binding, onSocket) => {
    const { key, release } = this.#name(binding);
    const close = (): void => {
      release();
      this.#receivers.delete(key);
      this.#primary.tell('unlisten', key);
    };
    this.#receivers.set(key, (socket) => {
      // What a listener of this process would have made of it.
      socket.allowHalfOpen = true;
      onSocket(socket.pause().setNoDelay(binding.noDelay));
    });
    try {
      const address = await this.#primary.call('listen', key, binding);
      return { address: () => address, close };
    } catch (error) {
      close();
      throw error;
    }
  };

  /** A connection that crossed with the start of a drain goes back unread, and the primary gives it to another. */
  consider(socket: Socket, key: string): void {
    const receive = this.#receivers.get(key);
    this.#primary.tell('took', key, receive !== undefined);
    if (receive) receive(socket);
    else socket.destroy();
  }
}
