import { type Origin, located } from './errors.js';
import { logFailure, logger } from './log.js';
import type { Server } from './server.js';
import { Configurable, type XmlSurface, method, settingsOf } from './settings.js';
import { type ClassOf, types } from './value-types.js';

export type State = 'stopped' | 'starting' | 'started' | 'stopping' | 'failed';

/** All that a bean needs in order to be started and stopped with its owner. */
export interface LifeCycle {
  start(): void | Promise<void>;
  stop(): void | Promise<void>;
}

const containedIn = (self: Component, type: unknown): unknown[] => self.getContainedBeans(type as ClassOf<unknown>);
const allContained = method([types.anything], containedIn);
const firstContained = method([types.anything], (self: Component, type) => containedIn(self, type)[0] ?? null);

/**
 * A node of the server's tree. Its parts start in order and stop in reverse; if one fails to start, the others unwind.
 *
 * A subclass overrides `load` to read and verify its configuration, and `doStart` and `doStop` to act.
 * The parts start and stop where those two call `super`.
 */
export class Component extends Configurable implements LifeCycle {
  static override readonly xml: XmlSurface = {
    methods: {
      setServer: method([types.optional(types.instanceOf(Component))], (self: Component, server) => {
        if (server !== self) self.parent ??= server;
      }),
      getServer: method([], (self: Component) => self.findServer()),
      isRunning: method([], ({ state }: Component) => state === 'starting' || state === 'started'),
      isStarted: method([], ({ state }: Component) => state === 'started'),
      isStopped: method([], ({ state }: Component) => state === 'stopped'),
      getDescendant: firstContained,
      getDescendants: allContained,
      getChildHandlerByClass: firstContained,
      getChildHandlersByClass: allContained,
      addBean: [
        method([types.anything], (self: Component, bean) => self.addBean(bean)),
        method([types.anything, types.boolean], (self: Component, bean) => self.addBean(bean)),
      ],
      addManaged: method([types.anything], (self: Component, bean) => self.addBean(bean)),
    },
  };

  state: State = 'stopped';
  /** The owner. It is known once this is a bean, or at the latest when the owner starts. */
  parent: Component | null = null;
  /** @internal Where XML made this, for errors that come to light later. */
  origin: Origin | null = null;

  readonly #beans: object[] = [];
  readonly #running = new Set<LifeCycle>();
  #transition: Promise<void> = Promise.resolve();

  /** The server at the root of the tree. */
  get server(): Server {
    const server = this.findServer();
    if (!server) throw new Error(`${this.constructor.name} does not belong to a server yet`);
    return server;
  }

  /** @internal */
  findServer(): Server | null {
    return this.parent?.findServer() ?? null;
  }

  /** Adds any object. One with `start` and `stop` starts and stops with this component; `startPart` starts a late one. */
  addBean(bean: unknown): void {
    if (typeof bean !== 'object' || bean === null || this.#beans.includes(bean)) return;
    this.#beans.push(bean);
    this.#adopt(bean);
  }

  removeBean(bean: object): void {
    if (this.#beans.includes(bean)) this.#beans.splice(this.#beans.indexOf(bean), 1);
  }

  /** @internal The beans, then the objects held by settings, in starting order. */
  parts(): object[] {
    const fields = this as unknown as Record<string, unknown>;
    const held = Object.entries(settingsOf(this)).flatMap(([name, { borrowed }]) => (borrowed ? [] : fields[name]));
    return [...new Set([...this.#beans, ...held.filter(isPart)])];
  }

  getBeans<T>(type: ClassOf<T>): T[] {
    return this.parts().filter((part) => part instanceof type) as T[];
  }

  getBean<T>(type: ClassOf<T>): T | null {
    return this.getBeans(type)[0] ?? null;
  }

  /** The parts of this type, at any depth. */
  getContainedBeans<T>(type: ClassOf<T>): T[] {
    const all = new Set(this.parts());
    for (const part of all) if (part instanceof Component) part.parts().forEach((each) => all.add(each));
    return [...all].filter((part) => part instanceof type) as T[];
  }

  start(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.state === 'started') return;
      this.state = 'starting';
      try {
        await this.load();
        this.parts().forEach((part) => this.#adopt(part));
        await this.doStart();
        this.state = 'started';
      } catch (error) {
        await this.#wind('failed');
        throw located(error, this.origin);
      }
    });
  }

  /** Never rejects: a part that fails to stop is logged, and the rest still stop. */
  stop(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.state === 'started') await this.#wind('stopped');
    });
  }

  /** @internal The way of `start` without the start. It reports each problem, and binds, writes and runs nothing. */
  async check(report: (problem: unknown) => void): Promise<void> {
    try {
      await this.load();
    } catch (error) {
      report(located(error, this.origin));
    }
    const parts = this.parts();
    parts.forEach((part) => this.#adopt(part));
    for (const part of parts) if (part instanceof Component) await part.check(report);
  }

  /**
   * Starts `part`, to be stopped with this component. One that is running already is left to whoever started it.
   * @internal
   */
  async startPart(part: object): Promise<void> {
    this.#adopt(part);
    if (!isLifeCycle(part) || this.#running.has(part)) return;
    if (part instanceof Component && (part.state === 'started' || part.state === 'starting')) return;
    await part.start();
    this.#running.add(part);
  }

  /** @internal Stops `part` now, if `startPart` started it. */
  async stopPart(part: object): Promise<void> {
    if (!isLifeCycle(part) || !this.#running.delete(part)) return;
    try {
      await part.stop();
    } catch (error) {
      logFailure(logger('server'), `${part.constructor.name} failed to stop`, error);
    }
  }

  /** @internal Resolves when the starts and stops that have been asked for are over. */
  protected settled(): Promise<void> {
    return this.#transition;
  }

  /** Reads and verifies configuration. It runs before each start, and for `--check`, so it must change nothing outside. */
  protected load(): void | Promise<void> {}

  protected async doStart(): Promise<void> {
    for (const part of this.parts()) await this.startPart(part);
  }

  /** Also runs after a start that failed part of the way, to release what that had taken. */
  protected async doStop(): Promise<void> {
    while (this.#running.size > 0) for (const part of [...this.#running].reverse()) await this.stopPart(part);
  }

  async #wind(finalState: State): Promise<void> {
    this.state = 'stopping';
    try {
      await this.doStop();
    } catch (error) {
      logFailure(logger('server'), `${this.constructor.name} failed to stop`, error);
      await Component.prototype.doStop.call(this);
    }
    this.state = finalState;
  }

  #adopt(part: object): void {
    if (part instanceof Component) part.parent ??= this;
  }

  #inTurn(step: () => Promise<void>): Promise<void> {
    const done = this.#transition.then(step);
    this.#transition = done.catch(() => {});
    return done;
  }
}

function isLifeCycle(value: unknown): value is LifeCycle {
  const candidate = value as Partial<LifeCycle> | null;
  return typeof candidate?.start === 'function' && typeof candidate.stop === 'function';
}

function isPart(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !(value instanceof Map) && !(value instanceof RegExp);
}
