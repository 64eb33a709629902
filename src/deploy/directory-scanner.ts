import { join } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { MAX_DELAY_MS, finishesWithin } from '../core/deadline.js';
import { messageOf } from '../core/errors.js';
import { SETTLE_MS, signatureOf } from '../core/file-watcher.js';
import { logger } from '../core/log.js';
import type { WebAppProvider } from './app-provider.js';
import { filesOf } from './context-builder.js';
import { Deployment, type DeploymentHost } from './deployment.js';
import { treeSignatureOf } from './tree-signature.js';
import type { Unit } from './units.js';

const log = logger('deploy');
/** Gathers the events of one save into one look. */
const EVENT_DELAY_MS = 10;

/**
 * Keeps the deployments of one directory in step with it. Looking at the files decides; file events only make the
 * next look come sooner, because they miss swapped links and network file systems.
 */
export class DirectoryScanner {
  readonly deployments = new Map<string, Deployment>();
  readonly #host: DeploymentHost;
  readonly #provider: WebAppProvider;
  readonly #directory: string;
  /** Changes that have been seen, and since when they have looked the same. */
  #unsettled = new Map<string, { changes: string; sinceMs: number }>();
  readonly #busy = new Set<string>();
  #timer: NodeJS.Timeout | null = null;
  #dueMs = Infinity;
  #scans: Promise<void> = Promise.resolve();
  #events: { watcher: FSWatcher | null; signature: string } = { watcher: null, signature: 'absent' };
  #lastProblem = '';

  constructor(host: DeploymentHost, provider: WebAppProvider, directory: string) {
    this.#host = host;
    this.#provider = provider;
    this.#directory = directory;
  }

  /** A deployment for each unit that is there now, none of them started. */
  discover(): Deployment[] {
    return this.#provider.units(this.#directory).map((unit) => this.#add(unit));
  }

  follow(): void {
    if (this.#provider.scanInterval > 0) this.#scanWithin(0);
  }

  async stop(): Promise<void> {
    if (this.#timer) clearTimeout(this.#timer);
    await this.#scans;
    await this.#events.watcher?.close();
  }

  #add(unit: Unit): Deployment {
    const deployment = new Deployment(this.#host, this.#provider, unit);
    this.deployments.set(unit.name, deployment);
    return deployment;
  }

  #scanWithin(delayMs: number): void {
    if (this.#host.halted || Date.now() + delayMs >= this.#dueMs) return;
    if (this.#timer) clearTimeout(this.#timer);
    this.#dueMs = Date.now() + delayMs;
    this.#timer = setTimeout(() => (this.#scans = this.#scans.then(() => this.#scan())), delayMs).unref();
  }

  async #scan(): Promise<void> {
    this.#dueMs = Infinity;
    try {
      await this.#listenForEvents();
      await this.#compare(new Map(this.#provider.units(this.#directory).map((unit) => [unit.name, unit])));
      this.#lastProblem = '';
    } catch (error) {
      if (messageOf(error) !== this.#lastProblem) log.error((this.#lastProblem = messageOf(error)));
    }
    this.#scanWithin(this.#unsettled.size > 0 ? SETTLE_MS : Math.min(this.#provider.scanInterval * 1000, MAX_DELAY_MS));
  }

  async #compare(units: Map<string, Unit>): Promise<void> {
    const earlier = this.#unsettled;
    this.#unsettled = new Map();
    const added: Promise<void>[] = [];
    for (const name of new Set([...units.keys(), ...this.deployments.keys()])) {
      if (this.#busy.has(name)) continue;
      const unit = units.get(name);
      let changes = this.#changesTo(name, unit);
      if (changes === null) continue;
      // Half of a directory could be served without the web.xml or package.json that is still to come.
      if (unit?.kind === 'directory') changes += await treeSignatureOf(unit.file);
      const seen = earlier.get(name);
      if (seen?.changes !== changes) this.#unsettled.set(name, { changes, sinceMs: performance.now() });
      else if (performance.now() - seen.sinceMs < SETTLE_MS - EVENT_DELAY_MS) this.#unsettled.set(name, seen);
      else if (!unit) this.#remove(name, added);
      else if (this.deployments.has(name)) void this.#apply(name, this.deployments.get(name)!.deploy(unit));
      else added.push(this.#apply(name, this.#add(unit).deploy()));
    }
  }

  #changesTo(name: string, unit: Unit | undefined): string | null {
    if (!unit) return 'removed';
    const deployment = this.deployments.get(name);
    return deployment ? deployment.snapshot.changes(filesOf(unit)) : filesOf(unit).map(signatureOf).join();
  }

  /** What was `added` at the same moment may be this application under a new name, so that starts first. */
  #remove(name: string, added: readonly Promise<void>[]): void {
    const deployment = this.deployments.get(name)!;
    this.deployments.delete(name);
    const replaced = deployment.context?.stopFirst
      ? Promise.resolve()
      : finishesWithin(this.#host.holdTimeout, Promise.all(added));
    void this.#apply(
      name,
      replaced.then(() => deployment.undeploy()),
    );
  }

  /** No scan waits for a change, so that one slow application does not hold up its neighbours. */
  #apply(name: string, change: Promise<void>): Promise<void> {
    this.#busy.add(name);
    const done = (): void => {
      this.#busy.delete(name);
      this.#scanWithin(SETTLE_MS);
    };
    // The deployment has logged any failure.
    return change.then(done, done);
  }

  #onEvent(entry: string | null): void {
    const file = entry && join(this.#directory, entry);
    for (const { unit, snapshot } of this.deployments.values())
      if (file && unit.application === file && signatureOf(file).startsWith('directory')) snapshot.touched = true;
    this.#scanWithin(EVENT_DELAY_MS);
  }

  /** Watches the directory itself and nothing in it, again whenever it has been made anew. */
  async #listenForEvents(): Promise<void> {
    const signature = signatureOf(this.#directory);
    if (signature === this.#events.signature) return;
    await this.#events.watcher?.close();
    this.#events = { watcher: null, signature };
    if (!signature.startsWith('directory')) return;
    const { watch } = await import('chokidar');
    this.#events.watcher = watch(this.#directory, {
      ignoreInitial: true,
      depth: 0,
      ignored: (path) => path !== this.#directory,
    })
      .on('raw', (_, entry) => this.#onEvent(entry))
      .on('ready', () => this.#onEvent(null))
      .on('error', (error) =>
        log.warn(`No file events for ${this.#directory}, so changes show later: ${messageOf(error)}`),
      );
  }
}
