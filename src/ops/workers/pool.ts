// Keeps the right number of workers serving, and replaces them without a gap.
import { finishesWithin } from '../../core/deadline.js';
import { ConfigError, messageOf } from '../../core/errors.js';
import { LocalHub } from '../../core/hub.js';
import { logger } from '../../core/log.js';
import { SharedPorts } from './shared-ports.js';
import { type Commons, type Recipe, WorkerProcess } from './worker-process.js';
import type { Staffing } from './workers.js';

const log = logger('workers');
/** A worker that dies younger than this counts towards a crash loop. */
const STABLE_AFTER_MS = 10_000;
const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 30_000;
const QUESTION_TIMEOUT_MS = 5000;

/** A configuration to run. Its `leading` worker starts first and alone, so that a mistake is reported once. */
export type Generation = (leading: boolean) => Recipe;

export class WorkerPool {
  readonly ports = new SharedPorts();
  readonly #hubs: LocalHub[] = [];
  readonly #commons: Commons;
  /** Whether starting, serving or draining. */
  readonly #alive = new Set<WorkerProcess>();
  readonly #serving = new Set<WorkerProcess>();
  #generation: Generation;
  #staffing: Staffing;
  #turn: Promise<unknown> = Promise.resolve();
  #crashes = 0;
  #retry: NodeJS.Timeout | undefined;
  #stopped: Promise<void> | null = null;

  /** `quit` is called when code in a worker has stopped the server. */
  constructor(generation: Generation, staffing: Staffing, quit: () => void) {
    this.#generation = generation;
    this.#staffing = staffing;
    this.#commons = { ports: this.ports, hubOf: (index) => (this.#hubs[index] ??= new LocalHub()), quit };
    // A worker ends by itself when the primary has gone, unless it hangs.
    process.on('exit', () => this.#alive.forEach((worker) => worker.kill(null)));
  }

  /** Resolves when all workers serve, or the pool is stopping. As in a single process, it may take any time. */
  async start(): Promise<void> {
    const add = async (leading: boolean): Promise<void> =>
      this.#admit((await this.#launch(this.#generation(leading), Infinity)).worker);
    try {
      await this.#inTurn(async () => {
        await add(true);
        await Promise.all(Array.from({ length: this.#staffing.count - 1 }, () => add(false)));
      });
      log.info(`Serving with ${counted(this.#staffing.count)}`);
    } catch (error) {
      if (this.#stopped) return;
      await this.stop();
      throw error;
    }
  }

  /** Replaces the workers one by one, each once its successor serves. If the first does not start, nothing changes. */
  reload(generation: Generation): Promise<void> {
    return this.#inTurn(async () => {
      const old = [...this.#serving];
      try {
        const { worker: first, staffing } = await this.#launch(generation(true), this.#staffing.startTimeoutMs);
        await this.#vet(first, staffing, old[0]);
        [this.#generation, this.#staffing, this.#crashes] = [generation, staffing!, 0];
        this.#admit(first);
        await this.#succeed(old);
        log.info(`Reloaded, with ${counted(this.#staffing.count)}`);
      } finally {
        if (this.#serving.size > 0) this.ports.closeUnclaimed();
      }
    });
  }

  /** Closes the ports, lets the workers drain, and then ends the services that they shared. */
  stop(): Promise<void> {
    return (this.#stopped ??= this.#wind());
  }

  async #wind(): Promise<void> {
    clearTimeout(this.#retry);
    this.#serving.clear();
    this.ports.close();
    await Promise.all([...this.#alive].map((worker) => worker.stop()));
    this.ports.close();
    await Promise.all(this.#hubs.map((hub) => hub.close()));
  }

  /** Starts a worker, which gets no connections yet. It has logged the reason if it fails. */
  async #launch(recipe: Recipe, timeoutMs: number): Promise<{ worker: WorkerProcess; staffing: Staffing | null }> {
    if (this.#stopped) throw new ConfigError('the server is stopping');
    const worker = new WorkerProcess(recipe, this.#commons);
    this.#alive.add(worker);
    void worker.ended.then(() => this.#alive.delete(worker));
    if (!(await finishesWithin(timeoutMs, worker.ready)))
      worker.kill(`has not started in ${timeoutMs} ms (berth.workers.startTimeout)`);
    const readiness = await worker.ready;
    if (!readiness) throw new ConfigError(`${worker.name} ended ${await worker.ended} while starting`);
    return { worker, staffing: readiness.staffing };
  }

  /** A server starts in spite of a broken application, but must not take over from one in which that still serves. */
  async #vet(next: WorkerProcess, staffing: Staffing | null, current: WorkerProcess | undefined): Promise<void> {
    const [after, before] = await Promise.all([next, current].map((each) => each?.applications(QUESTION_TIMEOUT_MS)));
    const lost = after?.failed.filter((file) => before?.serving.includes(file)) ?? [];
    if (staffing && lost.length === 0) return;
    await next.stop();
    throw new ConfigError(
      staffing ? `${lost.join(', ')} would no longer be served` : 'it takes a restart to disable the workers module',
    );
  }

  /** Once the first of a generation serves, starts the others, and retires one of `old` for each. */
  async #succeed(old: WorkerProcess[]): Promise<void> {
    const { count, startTimeoutMs } = this.#staffing;
    for (let started = 1; started < count; started++) {
      this.#retire(old.splice(0, 1));
      try {
        this.#admit((await this.#launch(this.#generation(false), startTimeoutMs)).worker);
      } catch (error) {
        throw new ConfigError(`${messageOf(error)}; ${counted(started)} had been replaced by then, so reload again`);
      }
    }
    this.#retire(old);
  }

  #admit(worker: WorkerProcess): void {
    if (this.#stopped) return;
    const since = performance.now();
    this.#serving.add(worker);
    worker.serve(this.#staffing.hangTimeoutMs);
    void worker.ended.then((how) => {
      if (!this.#serving.delete(worker)) return;
      if (performance.now() - since >= STABLE_AFTER_MS) this.#crashes = 0;
      this.#replaceLater(`${worker.name} ended ${how}`);
    });
  }

  #retire(workers: readonly WorkerProcess[]): void {
    for (const worker of workers) if (this.#serving.delete(worker)) void worker.stop(this.#staffing.drainTimeoutMs);
  }

  /** The first replacement starts at once, and each further one in a row waits twice as long as the last. */
  #replaceLater(problem: string): void {
    if (this.#stopped) return;
    const delayMs = this.#crashes === 0 ? 0 : Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** (this.#crashes - 1));
    this.#crashes++;
    log.error(`${problem}; starting another${delayMs > 0 ? ` in ${delayMs} ms` : ''}`);
    // A timer that is running keeps its time, or a series of deaths would put all replacements off.
    this.#retry ??= setTimeout(() => {
      this.#retry = undefined;
      this.#inTurn(() => this.#fillUp()).catch((error: unknown) => this.#replaceLater(messageOf(error)));
    }, delayMs);
  }

  async #fillUp(): Promise<void> {
    while (this.#serving.size < this.#staffing.count) {
      const { worker } = await this.#launch(this.#generation(false), this.#staffing.startTimeoutMs);
      this.#admit(worker);
      log.info(`${worker.name} is serving`);
    }
  }

  #inTurn(change: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(change);
    this.#turn = done.catch(() => {});
    return done;
  }
}

function counted(workers: number): string {
  return workers === 1 ? '1 worker' : `${workers} workers`;
}
