import { finishesWithin } from '../core/deadline.js';
import { codeOf, messageOf } from '../core/errors.js';
import type { Peer, SharedService } from '../core/hub.js';
import { type Endpoint, InstanceGroup } from './instance-group.js';
import type { Program } from './program.js';

/** The endpoints have changed. The client answers with `drained`. */
export interface EndpointChange {
  readonly serial: number;
  readonly endpoints: Endpoint[];
}

export interface SupervisorApi {
  /** Resolves when `program` is ready, or with why it is not. `processId` tells one serving process from another. */
  acquire(
    program: Program,
    processId: number,
  ): Promise<{ endpoints: Endpoint[] } | { problem: string; code: string | undefined }>;
  drained(serial: number): void;
  /** Resolves when the program has ended, if this was its last client. */
  release(): Promise<void>;
}

interface Client {
  readonly peer: Peer<EndpointChange>;
  readonly awaited: Map<number, () => void>;
  processId: number;
}

interface Running {
  readonly program: Program;
  readonly group: InstanceGroup;
  readonly clients: Set<Client>;
  readonly started: Promise<void>;
  readonly stopped: Promise<void>;
  readonly stop: () => void;
}

/** Runs hosted applications. There is one per server, so an application has its stated instances however many workers serve. */
export class Supervisor implements SharedService<SupervisorApi, EndpointChange> {
  static readonly url = import.meta.url;

  readonly #running = new Set<Running>();
  #serial = 0;

  open(peer: Peer<EndpointChange>): SupervisorApi {
    const client: Client = { peer, awaited: new Map(), processId: 0 };
    let held: Running | null = null;
    const release = async (): Promise<void> => {
      for (const resolve of client.awaited.values()) resolve();
      if (!held?.clients.delete(client) || held.clients.size > 0) return;
      held.stop();
      await held.stopped;
    };
    peer.onClose(() => void release());
    return {
      acquire: async (program, processId) => {
        client.processId = processId;
        held = this.#joinable(program, processId) ?? this.#run(program);
        held.clients.add(client);
        try {
          await held.started;
          return { endpoints: held.group.endpoints };
        } catch (error) {
          return { problem: messageOf(error), code: codeOf(error) };
        }
      },
      drained(serial) {
        client.awaited.get(serial)?.();
        client.awaited.delete(serial);
      },
      release,
    };
  }

  async close(): Promise<void> {
    for (const { stop } of this.#running) stop();
    await Promise.all([...this.#running].map(({ stopped }) => stopped));
  }

  /** Workers share a version. A process that asks for one that it has already is redeploying, and wants it afresh. */
  #joinable(program: Program, processId: number): Running | null {
    const newest = [...this.#running].findLast((each) => each.program.identity === program.identity);
    if (!newest || newest.clients.size === 0 || JSON.stringify(newest.program) !== JSON.stringify(program)) return null;
    return [...newest.clients].some((client) => client.processId === processId) ? null : newest;
  }

  #run(program: Program): Running {
    const clients = new Set<Client>();
    const group = new InstanceGroup(program, (endpoints) => this.#announce(clients, endpoints));
    // Another worker may still be draining the version before.
    const earlier = [...this.#running].filter(
      (each) => program.stopFirst && each.program.identity === program.identity,
    );
    const started = finishesWithin(program.startTimeoutMs, Promise.all(earlier.map(({ stopped }) => stopped))).then(
      (gone) => {
        if (!gone) throw new Error('the version before is still running, and stopFirst forbids a second');
        return group.start();
      },
    );
    let stop!: () => void;
    const stopped = new Promise<void>((resolve) => (stop = resolve))
      .then(() => group.stop())
      .finally(() => this.#running.delete(running));
    const running: Running = { program, group, clients, started, stopped, stop };
    this.#running.add(running);
    return running;
  }

  async #announce(clients: Set<Client>, endpoints: Endpoint[]): Promise<void> {
    const serial = ++this.#serial;
    const tell = ({ peer, awaited }: Client): Promise<void> =>
      new Promise((resolve) => {
        awaited.set(serial, resolve);
        peer.notify({ serial, endpoints });
      });
    await Promise.all([...clients].map(tell));
  }
}
