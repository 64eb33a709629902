// Some things exist once per server, however many processes serve: the session table, an ACME order, a hosted child.

/** A service's view of one client. */
export interface Peer<Event> {
  notify(event: Event): void;
  /** `listener` runs when the client closes its link, or its process ends. */
  onClose(listener: () => void): void;
}

/** One instance is made per hub, when a client first connects. Arguments, results and events must be structured-cloneable. */
export interface SharedService<Api, Event = never> {
  /** Returns the methods that this client may call. */
  open(peer: Peer<Event>): Api;
  /** Runs when the hub ends, after its last client. */
  close?(): void | Promise<void>;
}

export interface SharedServiceClass<Api, Event = never> {
  /** `import.meta.url` of the module that exports this class under its own name, so that another process can load it. */
  readonly url: string;
  new (): SharedService<Api, Event>;
}

type Arguments<F> = F extends (...args: infer A) => unknown ? A : never;
type Result<F> = F extends (...args: never[]) => infer R ? Awaited<R> : never;

/** A client's end. Calls reach the service in the order made. */
export interface Link<Api> {
  call<Name extends keyof Api & string>(name: Name, ...args: Arguments<Api[Name]>): Promise<Result<Api[Name]>>;
  close(): void;
}

export interface Hub {
  /** Whether other processes serve the same sites, so that what is held in memory here is not the whole truth. */
  readonly clustered: boolean;
  connect<Api, Event>(service: SharedServiceClass<Api, Event>, onEvent?: (event: Event) => void): Link<Api>;
  close(): Promise<void>;
}

/** A hub whose services live in this process. */
export class LocalHub implements Hub {
  readonly clustered = false;
  readonly #services = new Map<unknown, SharedService<unknown, never>>();

  connect<Api, Event>(type: SharedServiceClass<Api, Event>, onEvent?: (event: Event) => void): Link<Api> {
    const service = (this.#services.get(type) as SharedService<Api, Event> | undefined) ?? new type();
    this.#services.set(type, service);
    const closeListeners: (() => void)[] = [];
    const api = service.open({
      notify: (event) => onEvent?.(event),
      onClose: (listener) => void closeListeners.push(listener),
    });
    return {
      call: async (name, ...args) => (await (api[name] as (...all: unknown[]) => unknown)(...args)) as never,
      close() {
        onEvent = undefined;
        for (const listener of closeListeners.splice(0)) listener();
      },
    };
  }

  async close(): Promise<void> {
    const services = [...this.#services.values()];
    this.#services.clear();
    await Promise.all(services.map(async (service) => service.close?.()));
  }
}
