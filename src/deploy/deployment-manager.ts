import { Component } from '../core/component.js';
import { finishesWithin } from '../core/deadline.js';
import { ConfigError, located } from '../core/errors.js';
import { type Options, type XmlSurface, int, list, map, method, setting } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { ContextHandlerCollection } from '../handler/context-handler-collection.js';
import { WebAppProvider } from './app-provider.js';
import type { Deployment } from './deployment.js';
import { DirectoryScanner } from './directory-scanner.js';

/** Applications that start side by side in the first pass. Most of a start is waiting, for a disk or for a child. */
const FIRST_PASS_WIDTH = 4;

const LIFE_CYCLE_ADVICE =
  'Berth has no deployment life cycle to bind to; put that code in a listener of the application';

/**
 * Deploys what its providers find into `contexts`, and follows their directories from then on.
 *
 * @example server.addBean(new DeploymentManager({ contexts, appProviders: [new WebAppProvider({ monitoredDir: 'apps' })] }));
 */
export class DeploymentManager extends Component {
  static override readonly settings = {
    contexts: setting(types.instanceOf(ContextHandlerCollection), 'Where contexts are deployed to', { borrowed: true }),
    appProviders: list(types.instanceOf(WebAppProvider), 'Where applications are found'),
    contextAttributes: map(types.anything, 'Attributes that every context starts out with'),
    drainTimeout: int('Milliseconds that a replaced version gets to finish its requests', { default: 30_000, min: 0 }),
    holdTimeout: int('Milliseconds that a request waits for a stopFirst application', { default: 30_000, min: 0 }),
  };

  static override readonly xml: XmlSurface = {
    methods: {
      setAttribute: method([types.text, types.anything], (self: DeploymentManager, name, value) =>
        self.setContextAttribute(name, value),
      ),
    },
    inert: ['useStandardBindings', 'defaultLifeCycleGoal', 'insertLifeCycleNode'],
    refused: {
      addLifeCycleBinding: LIFE_CYCLE_ADVICE,
      lifeCycleBindings: LIFE_CYCLE_ADVICE,
      addApp: 'add the context to Contexts, or a descriptor to contexts/',
    },
  };

  declare contexts: ContextHandlerCollection;
  declare appProviders: WebAppProvider[];
  declare contextAttributes: Map<string, unknown>;
  declare drainTimeout: number;
  declare holdTimeout: number;

  /** @internal */
  halted = false;
  #scanners: DirectoryScanner[] = [];
  readonly #background = new Set<Promise<void>>();

  constructor(options: Options<typeof DeploymentManager.settings> = {}) {
    super(options);
  }

  /** @internal Every application that it knows of, broken ones included. */
  get deployments(): Deployment[] {
    return this.#scanners.flatMap((scanner) => [...scanner.deployments.values()]);
  }

  addAppProvider(provider: WebAppProvider): void {
    this.appProviders.push(types.instanceOf(WebAppProvider).convert(provider));
  }

  setContextAttribute(name: string, value: unknown): void {
    this.contextAttributes.set(name, value);
  }

  /** @internal */
  inBackground(work: Promise<void>): void {
    this.#background.add(work);
    void work.finally(() => this.#background.delete(work));
  }

  /** @internal */
  override async check(report: (problem: unknown) => void): Promise<void> {
    await super.check(report);
    for (const scanner of this.#scanners) {
      try {
        for (const deployment of scanner.discover()) {
          const reportHere = (problem: unknown): void => report(located(problem, { file: deployment.unit.file }));
          await deployment.build().then((context) => context.check(reportHere), reportHere);
        }
      } catch (error) {
        report(error);
      }
    }
  }

  protected override load(): void {
    if (!this.contexts) throw new ConfigError(`${this.constructor.name} has nowhere to deploy to; set contexts`);
    this.contexts.parent ??= this.server;
    // Jetty 12 has a provider for each of its environments, all on the same directory.
    const providers = new Map<string, WebAppProvider>();
    for (const provider of this.appProviders) {
      for (const directory of provider.monitoredDir) if (!providers.has(directory)) providers.set(directory, provider);
    }
    this.#scanners = [...providers].map(([directory, provider]) => new DirectoryScanner(this, provider, directory));
  }

  protected override async doStart(): Promise<void> {
    this.halted = false;
    await super.doStart();
    const { server } = this;
    // Applications may need any other bean, such as a realm or a session store, so they come after all of those.
    if (server.state === 'started') await this.#firstPass();
    else server.when('deploy', () => this.#firstPass());
    server.when('stopping', () => void (this.halted = true));
  }

  protected override async doStop(): Promise<void> {
    this.halted = true;
    await Promise.all(this.#scanners.map((scanner) => scanner.stop()));
    await finishesWithin(this.server.stopTimeout, Promise.all(this.#background));
    await super.doStop();
  }

  async #firstPass(): Promise<void> {
    const waiting = this.#scanners.flatMap((scanner) => scanner.discover()).values();
    const deployInTurn = async (): Promise<void> => {
      for (const deployment of waiting) await deployment.deploy();
    };
    await Promise.all(Array.from({ length: FIRST_PASS_WIDTH }, deployInTurn));
    for (const scanner of this.#scanners) scanner.follow();
  }
}
