// A worker's side of the hub. The services live in the primary.
import type { Hub, Link, SharedServiceClass } from '../../core/hub.js';
import type { Channel } from './channel.js';
import type { HubMethods, LinkId } from './protocol.js';

/** The open links of one worker. */
export class RemoteLinks {
  readonly #primary: Channel<HubMethods>;
  readonly #open = new Map<LinkId, { hub: number; onEvent?: (event: never) => void }>();
  #lastId = 0;

  constructor(primary: Channel<HubMethods>) {
    this.#primary = primary;
  }

  /** The hub of the configuration's server number `hub`. Closing it leaves its services to the other workers. */
  hubOf(hub: number): Hub {
    return {
      clustered: true,
      connect: (service, onEvent) => this.#connect(hub, service, onEvent),
      close: async () => {
        for (const [id, link] of this.#open) if (link.hub === hub) this.#close(id);
      },
    };
  }

  notify(id: LinkId, event: unknown): void {
    this.#open.get(id)?.onEvent?.(event as never);
  }

  #connect<Api, Event>(hub: number, type: SharedServiceClass<Api, Event>, onEvent?: (event: Event) => void): Link<Api> {
    const id = ++this.#lastId;
    this.#open.set(id, { hub, onEvent });
    this.#primary.tell('openLink', id, hub, type.url, type.name);
    return {
      call: (name, ...args) => this.#primary.call('callLink', id, name, args) as never,
      close: () => this.#close(id),
    };
  }

  #close(id: LinkId): void {
    if (this.#open.delete(id)) this.#primary.tell('closeLink', id);
  }
}
