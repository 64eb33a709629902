import { setTimeout as sleep } from 'node:timers/promises';
import { finishesWithin } from '../core/deadline.js';
import { messageOf } from '../core/errors.js';
import { logger } from '../core/log.js';
import type { UpstreamAddress } from '../proxy/upstream.js';
import { Instance } from './instance.js';
import type { Program } from './program.js';
import { residentBytes } from './resident-memory.js';

const log = logger('app');
const FIRST_BACKOFF_MS = 250;
const MAX_BACKOFF_MS = 30_000;
/** An instance that has run this long has recovered, and its next crash starts the back-off afresh. */
const STABLE_MS = 10_000;
const MEMORY_CHECK_MS = 1000;
const DRAIN_MS = 30_000;

/** An instance that is ready for requests. */
export interface Endpoint {
  readonly id: number;
  readonly index: number;
  readonly address: UpstreamAddress;
}

/** Told of each change. It resolves once it has no request left on an endpoint that is no longer listed. */
export type Audience = (endpoints: Endpoint[]) => Promise<void>;

/** The instances of one version of an application, kept running until `stop`. */
export class InstanceGroup {
  readonly #program: Program;
  readonly #announce: Audience;
  readonly #serving = new Map<number, Instance>();
  readonly #alive = new Set<Instance>();
  readonly #halt = new AbortController();

  constructor(program: Program, announce: Audience) {
    this.#program = program;
    this.#announce = announce;
  }

  get endpoints(): Endpoint[] {
    return [...this.#serving.values()].map(({ pid, index, address }) => ({ id: pid!, index, address: address! }));
  }

  /** Resolves when every instance is ready. If one is not, the caller stops the rest. */
  async start(): Promise<void> {
    const instances = await Promise.all(
      Array.from({ length: this.#program.instances }, (_, index) => this.#launch(index)),
    );
    for (const instance of instances) {
      this.#serving.set(instance.index, instance);
      this.#supervise(instance).catch(
        (error: unknown) => this.#halt.signal.aborted || log.error({ err: error }, 'Supervision failed'),
      );
    }
  }

  async stop(): Promise<void> {
    this.#halt.abort();
    await Promise.all([...this.#alive].map((instance) => instance.stop()));
  }

  async #launch(index: number): Promise<Instance> {
    const instance = await Instance.launch(this.#program, index);
    this.#alive.add(instance);
    void instance.ended.then(() => this.#alive.delete(instance));
    try {
      this.#halt.signal.throwIfAborted();
      await instance.ready();
      return instance;
    } catch (error) {
      await instance.stop();
      throw error;
    }
  }

  /** Keeps one place filled. Ends, by rejecting, when the group stops. */
  async #supervise(first: Instance): Promise<void> {
    const { index } = first;
    const { name: context, stopFirst } = this.#program;
    for (let instance = first, backoffMs = 0; ;) {
      const sinceMs = Date.now();
      const crashed = await this.#awaitTrouble(instance);
      if (Date.now() - sinceMs > STABLE_MS) backoffMs = 0;
      if (crashed || stopFirst) await this.#replace(instance, null);

      let next: Instance | null = null;
      while (!next) {
        backoffMs = Math.min(MAX_BACKOFF_MS, backoffMs * 2 || FIRST_BACKOFF_MS);
        log.warn({ context, instance: index }, `Starting it again in ${backoffMs} ms`);
        await sleep(backoffMs, null, { signal: this.#halt.signal });
        next = await this.#launch(index).catch((error: unknown) => {
          this.#halt.signal.throwIfAborted();
          log.error({ context, instance: index }, '%s', messageOf(error));
          return null;
        });
      }
      void this.#replace(instance, next);
      instance = next;
    }
  }

  /** Resolves with true when the instance has crashed, and with false when it has outgrown its ceiling. */
  async #awaitTrouble(instance: Instance): Promise<boolean> {
    const { name: context, maxMemoryBytes } = this.#program;
    let timer: NodeJS.Timeout | undefined;
    const outgrown = new Promise<null>((resolve) => {
      if (maxMemoryBytes !== null)
        timer = setInterval(() => residentBytes(instance.pid!) > maxMemoryBytes && resolve(null), MEMORY_CHECK_MS);
    });
    const ending = await Promise.race([instance.ended, outgrown]);
    clearInterval(timer);
    this.#halt.signal.throwIfAborted();
    const trouble = ending ? `ended with ${ending}` : `holds more than ${maxMemoryBytes} bytes (maxMemory)`;
    log.error({ context, instance: instance.index }, `The application ${trouble}`);
    return ending !== null;
  }

  async #replace(old: Instance, next: Instance | null): Promise<void> {
    if (next) this.#serving.set(old.index, next);
    else this.#serving.delete(old.index);
    await finishesWithin(DRAIN_MS, this.#announce(this.endpoints));
    await old.stop();
  }
}
