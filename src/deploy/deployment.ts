import { codeOf, describeOrigin, located, messageOf } from '../core/errors.js';
import { logFailure, logNotices, logger } from '../core/log.js';
import { ContextHandler } from '../handler/context-handler.js';
import type { ContextHandlerCollection } from '../handler/context-handler-collection.js';
import type { WebAppProvider } from './app-provider.js';
import { buildContext, filesOf } from './context-builder.js';
import { Snapshot } from './snapshot.js';
import { type Unit, isDescriptor, placementOf } from './units.js';
import { WaitingRoom } from './waiting-room.js';

const log = logger('deploy');

/** What a deployment needs of its manager. */
export interface DeploymentHost {
  readonly contexts: ContextHandlerCollection;
  readonly contextAttributes: ReadonlyMap<string, unknown>;
  readonly drainTimeout: number;
  readonly holdTimeout: number;
  /** True once the server has begun to stop. */
  readonly halted: boolean;
  /** Work that no change has to wait for, though the server's stop does. */
  inBackground(work: Promise<void>): void;
}

/** `failed` and `stopped` answer 503. One whose newest version failed while an older one serves is still `started`. */
export type DeploymentState = 'starting' | 'started' | 'failed' | 'stopped';

/** One application through all its versions. Changes take their turn, and none costs a request. */
export class Deployment {
  readonly provider: WebAppProvider;
  unit: Unit;
  state: DeploymentState = 'starting';
  /** Counts the versions that have started. */
  version = 0;
  deployedAt: number | null = null;
  /** Why the newest version did not start, if it did not. */
  lastError: string | null = null;
  /** What answers at its path: the application, or something that stands in for it. */
  context: ContextHandler | null = null;
  /** Its files as they were when they were last read. */
  snapshot = new Snapshot();

  readonly #host: DeploymentHost;
  #turn: Promise<void> = Promise.resolve();

  constructor(host: DeploymentHost, provider: WebAppProvider, unit: Unit) {
    this.#host = host;
    this.provider = provider;
    this.unit = unit;
  }

  /** Deploys what the files say now. A failure is logged; it rejects only for a context that asks to fail the start. */
  deploy(unit = this.unit): Promise<void> {
    return this.#inTurn(async () => {
      this.unit = unit;
      this.snapshot = new Snapshot(filesOf(unit));
      let next = null as ContextHandler | null;
      try {
        await this.#switchTo(await this.build((made) => (next = made)));
      } catch (thrown) {
        const error = located(thrown, { file: unit.file });
        await this.#fail(error, next);
        if (next?.throwUnavailableOnStartupException) throw error;
      } finally {
        this.snapshot.add(next?.watchedFiles() ?? []);
        if (this.provider.server.state === 'started') logNotices();
      }
    });
  }

  /** Builds its context without starting it. */
  async build(onMade: (context: ContextHandler) => void = () => {}): Promise<ContextHandler> {
    const context = await buildContext(this.unit, this.provider, (made) => {
      made.parent = this.#host.contexts;
      for (const [name, value] of this.#host.contextAttributes)
        if (!made.attributes.has(name)) made.setAttribute(name, value);
      onMade(made);
    });
    this.snapshot.add(context.watchedFiles());
    return context;
  }

  /** Stops the application, and answers 503 at its path until the next `deploy`. */
  stop(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.state !== 'started') return;
      this.state = 'stopped';
      await this.#retire(await this.#route(unavailable(this.context!)));
      log.info(`Stopped ${this.#name}`);
    });
  }

  undeploy(): Promise<void> {
    return this.#inTurn(async () => {
      this.#host.inBackground(this.#retire(await this.#route(null)));
      log.info(`Undeployed ${this.#name}`);
    });
  }

  get #name(): string {
    return describeOrigin({ file: this.unit.file });
  }

  async #switchTo(next: ContextHandler): Promise<void> {
    const current = this.state === 'started' ? this.context : null;
    if (current && (current.stopFirst || next.stopFirst)) await this.#stopThenStart(current, next);
    else this.#host.inBackground(this.#retire(await this.#route(next)));

    this.state = 'started';
    this.version++;
    this.deployedAt = Date.now();
    this.lastError = null;
    log.info(`${current ? 'Redeployed' : 'Deployed'} ${this.#name} at ${next.contextPath}`);
  }

  async #stopThenStart(current: ContextHandler, next: ContextHandler): Promise<void> {
    const { contexts, drainTimeout, holdTimeout } = this.#host;
    const room = new WaitingRoom(current, contexts, holdTimeout);
    await this.#route(room);
    // One endless stream must not use up the time that the others are prepared to wait.
    await this.#retire(current, Math.min(drainTimeout, holdTimeout / 3));
    try {
      await this.#retire(await this.#route(next));
    } catch (error) {
      // The old version may still be able to start, if its files are still there.
      const replaced = await this.#route(current).catch(() => {
        this.state = 'failed';
        return this.#route(unavailable(current));
      });
      await this.#retire(replaced);
      throw error;
    } finally {
      room.open();
      await contexts.stopPart(room);
    }
  }

  async #fail(error: unknown, broken: ContextHandler | null): Promise<void> {
    const stillServing = this.state === 'started';
    this.lastError = messageOf(error);
    this.snapshot.retrySoon = [error, (error as Error | null)?.cause].some((each) => PASSING_FAULTS.has(codeOf(each)));
    logFailure(log, `Cannot deploy ${this.#name}${stillServing ? ', so the old version goes on' : ''}`, error);
    if (stillServing) return;
    this.state = 'failed';
    const place = broken ?? (isDescriptor(this.unit) ? null : placementOf(this.unit.name));
    if (place) await this.#retire(await this.#route(unavailable(place)));
  }

  /** Starts `next` and sends requests to it. Returns what had them before, which is still running. */
  async #route(next: ContextHandler | null): Promise<ContextHandler | null> {
    const { contexts } = this.#host;
    // Start before swapping, so that a version that fails to start never sees a request.
    if (next) await contexts.startPart(next);
    // The server has stopped what it knew of, and will not come back for this.
    if (this.#host.halted) return next;
    const previous = this.context;
    contexts.replace(previous, next);
    this.context = next;
    return previous;
  }

  async #retire(context: ContextHandler | null, timeoutMs = this.#host.drainTimeout): Promise<void> {
    if (!context) return;
    await context.drain(timeoutMs);
    await this.#host.contexts.stopPart(context);
  }

  #inTurn(change: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(() => (this.#host.halted ? undefined : change()));
    this.#turn = done.catch(() => {});
    this.#host.inBackground(this.#turn);
    return done;
  }
}

/** Faults of the machine, which can end without any change to the application's files. */
const PASSING_FAULTS = new Set<string | undefined>(['ENOSPC', 'EDQUOT', 'EMFILE', 'ENFILE', 'ENOMEM']);

function unavailable({
  contextPath,
  virtualHosts,
}: Pick<ContextHandler, 'contextPath' | 'virtualHosts'>): ContextHandler {
  return new ContextHandler({ contextPath, virtualHosts, available: false });
}
