// The primary's side of the hub.
import type { Hub, Link, SharedServiceClass } from '../../core/hub.js';
import { logFailure, logger } from '../../core/log.js';
import type { LinkId } from './protocol.js';

type AnyApi = Record<string, (...args: unknown[]) => unknown>;

/** The links of one worker to the services of the primary. */
export class HostedLinks {
  readonly #hubOf: (index: number) => Hub;
  readonly #notify: (link: LinkId, event: unknown) => void;
  readonly #links = new Map<LinkId, Link<AnyApi>>();
  /** All that a worker asks waits for the services that it named before to load, and so stays in order. */
  #loaded: Promise<void> = Promise.resolve();

  constructor(hubOf: (index: number) => Hub, notify: (link: LinkId, event: unknown) => void) {
    this.#hubOf = hubOf;
    this.#notify = notify;
  }

  open(id: LinkId, hub: number, url: string, name: string): void {
    this.#loaded = this.#loaded.then(async () => {
      try {
        const exports = (await import(url)) as Record<string, SharedServiceClass<AnyApi, unknown>>;
        const link = this.#hubOf(hub).connect(exports[name]!, (event) => this.#notify(id, event));
        this.#links.set(id, link);
      } catch (error) {
        logFailure(logger('workers'), `Cannot open the shared service ${name}`, error);
      }
    });
  }

  call(id: LinkId, method: string, args: unknown[]): Promise<unknown> {
    return this.#loaded.then(() => {
      const link = this.#links.get(id);
      if (!link) throw new Error(`cannot call ${method}: the link to its service is not open`);
      return link.call(method, ...args);
    });
  }

  close(id: LinkId): Promise<void> {
    return this.#loaded.then(() => {
      this.#links.get(id)?.close();
      this.#links.delete(id);
    });
  }

  async closeAll(): Promise<void> {
    await this.#loaded;
    for (const link of this.#links.values()) link.close();
    this.#links.clear();
  }
}
