// One worker, as the primary sees it.
import type { ChildProcess } from 'node:child_process';
import cluster from 'node:cluster';
import type { Socket } from 'node:net';
import { finishesWithin } from '../../core/deadline.js';
import { reasonOf } from '../../core/errors.js';
import type { Hub } from '../../core/hub.js';
import { logger, relayLogLine } from '../../core/log.js';
import { Channel, type Port } from './channel.js';
import { HostedLinks } from './hosted-links.js';
import type { Applications, PrimaryMethods, Readiness, WorkerMethods } from './protocol.js';
import { relayOutput } from './relay-output.js';
import type { SharedPorts, Taker } from './shared-ports.js';

const log = logger('workers');
const HEARTBEAT_MS = 1000;
/** What a worker gets after its drain, for applications to stop in. */
const STOP_GRACE_MS = 30_000;
/** A child of the worker may keep its output open. */
const LAST_WORDS_MS = 500;

/** How to start a worker. */
export interface Recipe {
  readonly script: string;
  readonly nodeOptions: readonly string[];
  readonly briefing: unknown;
}

/** What all workers share. */
export interface Commons {
  readonly ports: SharedPorts;
  hubOf(index: number): Hub;
  /** A worker's own code has stopped the server. */
  quit(): void;
}

export class WorkerProcess implements Taker {
  readonly id: number;
  /** Resolves when it has started, or with null when it has ended without. */
  readonly ready: Promise<Readiness | null>;
  /** Resolves with how it ended, such as `on SIGKILL`, once all that it held has been released. */
  readonly ended: Promise<string>;

  readonly #commons: Commons;
  readonly #child: ChildProcess;
  readonly #channel: Channel<WorkerMethods>;
  readonly #links: HostedLinks;
  /** For each port, what settles the offer that is under way. */
  readonly #offers = new Map<string, (taken: boolean) => void>();
  #briefed = false;
  #serving = false;
  #released = false;
  #stopTimeoutMs = 0;
  #heartbeat: NodeJS.Timeout | undefined;

  constructor({ script, nodeOptions, briefing }: Recipe, commons: Commons) {
    cluster.setupPrimary({
      exec: script,
      args: [],
      execArgv: [...nodeOptions],
      serialization: 'advanced',
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    const worker = cluster.fork();
    this.id = worker.id;
    this.#commons = commons;
    this.#child = worker.process;
    this.#links = new HostedLinks(commons.hubOf, (link, event) => this.#channel.tell('notifyLink', link, event));

    let settle!: (readiness: Readiness | null) => void;
    this.ready = new Promise((resolve) => (settle = resolve));
    this.#channel = new Channel(this.#child as Port, this.#methods(briefing, settle));
    if (this.#child.stdout) relayOutput(this.#child.stdout, process.stdout);
    if (this.#child.stderr) relayOutput(this.#child.stderr, process.stderr);

    const closed = new Promise((resolve) => this.#child.once('close', resolve));
    this.ended = new Promise<string>((resolve) => {
      worker.once('exit', (code, signal) => resolve(signal ? `on ${signal}` : `with exit code ${code}`));
      worker.on('error', (error) => this.#child.pid ?? resolve(`before it began: ${reasonOf(error)}`));
    }).then(async (how) => {
      await finishesWithin(LAST_WORDS_MS, closed);
      await this.#release();
      settle(null);
      return how;
    });
  }

  get name(): string {
    return `Worker ${this.id} (pid ${this.#child.pid})`;
  }

  /** Sends connections its way, and kills it if its event loop stands still for `hangTimeoutMs`. */
  serve(hangTimeoutMs: number): void {
    if (this.#released) return;
    this.#serving = true;
    this.#commons.ports.admit(this);
    // Counting beats, and not reading the clock, forgives a machine that was suspended.
    let missed = 0;
    this.#heartbeat = setInterval(() => {
      if (missed++ === 0) void this.#ping().then(() => (missed = 0));
      else if (hangTimeoutMs > 0 && (missed - 1) * HEARTBEAT_MS >= hangTimeoutMs)
        this.kill(`has not responded for ${hangTimeoutMs} ms (berth.workers.hangTimeout)`);
    }, HEARTBEAT_MS);
  }

  offer(socket: Socket, key: string): Promise<boolean> {
    this.#channel.lend('offer', socket, key);
    return new Promise((resolve) => this.#offers.set(key, resolve));
  }

  /** Null if it cannot say in time. */
  async applications(timeoutMs: number): Promise<Applications | null> {
    const answer = this.#channel.call('applications').catch(() => null);
    return (await finishesWithin(timeoutMs, answer)) ? answer : null;
  }

  /** Takes new connections from it at once, and resolves when it has finished with the others and ended. */
  async stop(drainTimeoutMs = 0): Promise<void> {
    this.#serving = false;
    this.#commons.ports.dismiss(this);
    // One that is still loading would miss the message, and has started nothing yet.
    if (this.#briefed) this.#channel.tell('stop', drainTimeoutMs);
    else this.kill(null);
    const patienceMs = Math.max(drainTimeoutMs, this.#stopTimeoutMs) + STOP_GRACE_MS;
    if (!(await finishesWithin(patienceMs, this.ended))) this.kill(`has not stopped in ${patienceMs} ms`);
    await this.ended;
  }

  /** `reason` follows the worker's name in the log. */
  kill(reason: string | null): void {
    clearInterval(this.#heartbeat);
    if (reason) log.error(`${this.name} ${reason}, and is killed`);
    this.#child.kill('SIGKILL');
  }

  #methods(briefing: unknown, onReady: (readiness: Readiness) => void): PrimaryMethods {
    const { ports, quit } = this.#commons;
    return {
      briefing: () => {
        this.#briefed = true;
        return briefing;
      },
      listen: async (key, binding) => {
        const address = await ports.claim(key, binding, this);
        if (this.#serving) ports.admit(this);
        return address;
      },
      unlisten: (key) => ports.dismiss(this, key),
      took: (key, taken) => this.#settle(key, taken),
      ready: (readiness) => {
        this.#stopTimeoutMs = readiness.stopTimeoutMs;
        onReady(readiness);
      },
      quit,
      log: (line) => relayLogLine(`${line.slice(0, line.lastIndexOf('}'))},"worker":${this.id}}\n`),
      ping() {},
      openLink: (...args) => this.#links.open(...args),
      callLink: (...args) => this.#links.call(...args),
      closeLink: (link) => this.#links.close(link),
    };
  }

  /** Messages keep their order, so an offer that a later ping has overtaken was lost: the worker had no descriptor left. */
  async #ping(): Promise<void> {
    const earlier = [...this.#offers];
    await this.#channel.call('ping').catch(() => {});
    for (const [key, offer] of earlier) if (this.#offers.get(key) === offer) this.#settle(key, false);
  }

  #settle(key: string, taken: boolean): void {
    this.#offers.get(key)?.(taken);
    this.#offers.delete(key);
  }

  async #release(): Promise<void> {
    clearInterval(this.#heartbeat);
    [this.#serving, this.#released] = [false, true];
    this.#channel.close();
    this.#commons.ports.dismiss(this);
    for (const key of this.#offers.keys()) this.#settle(key, false);
    await this.#links.closeAll();
  }
}
