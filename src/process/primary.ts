// The process that the launcher started, when workers do the serving. It builds the servers, and starts none of them.
import { fileURLToPath } from 'node:url';
import type { InheritedSocket } from '../ops/service/socket-activation.js';
import { type Generation, WorkerPool } from '../ops/workers/pool.js';
import { portNamer } from '../ops/workers/shared-ports.js';
import type { Staffing } from '../ops/workers/workers.js';
import type { LaunchPlan } from '../start/plan.js';
import { type XmlElement, readXmlFile } from '../xml/document.js';
import type { Roots } from './roots.js';
import type { StandIn } from './run.js';

const WORKER_SCRIPT = fileURLToPath(new URL('worker.js', import.meta.url));

/** What a worker is to run. It comes over the channel, so no secret shows in `ps` or the environment. */
export interface Briefing {
  readonly plan: LaunchPlan;
  /** Its XML files as they were then, so that an edit cannot reach, or break, the replacement of a dead worker. */
  readonly documents: readonly XmlElement[];
  readonly sockets: readonly InheritedSocket[];
  /** It is the first to run this plan, and says for all what a start has to say. */
  readonly leading: boolean;
  /** The primary has run the same XML files, and given their notices. */
  readonly noticed: boolean;
}

export class Primary implements StandIn {
  readonly #pool: WorkerPool;
  readonly #sockets: readonly InheritedSocket[];
  readonly #signal: AbortSignal;
  /** Those that Node was given by hand. A launcher that forked has put those of the plan after them. */
  readonly #ownOptions: readonly string[];

  constructor(plan: LaunchPlan, staffing: Staffing, sockets: readonly InheritedSocket[], stop: AbortController) {
    this.#sockets = sockets;
    this.#signal = stop.signal;
    this.#ownOptions = process.execArgv.slice(0, process.execArgv.length - plan.nodeOptions.length);
    this.#pool = new WorkerPool(this.#generationOf(plan, true), staffing, () => stop.abort());
  }

  /** Has a connector that opens in this process, as for the setuid module, bind its port for the workers. */
  bindFor(servers: Roots['servers']): void {
    const name = portNamer();
    for (const connector of servers.flatMap((server) => server.connectors)) {
      connector.listen = async (binding) => {
        const address = await this.#pool.ports.claim(name(binding).key, binding, null);
        return { address: () => address, close() {} };
      };
    }
  }

  /** A stop does not wait for the start: the workers know what to do about theirs. */
  start(): Promise<void> {
    const aborted = new Promise<void>((resolve) => this.#signal.addEventListener('abort', () => resolve()));
    return Promise.race([this.#pool.start(), aborted]);
  }

  stop(): Promise<void> {
    return this.#pool.stop();
  }

  reload(plan: LaunchPlan): Promise<void> {
    return this.#pool.reload(this.#generationOf(plan, false));
  }

  #generationOf(plan: LaunchPlan, noticed: boolean): Generation {
    const documents = plan.xmlFiles.map((file) => readXmlFile(file));
    return (leading) => ({
      script: WORKER_SCRIPT,
      nodeOptions: [...this.#ownOptions, ...plan.nodeOptions],
      briefing: { plan, documents, sockets: this.#sockets, leading, noticed } satisfies Briefing,
    });
  }
}
