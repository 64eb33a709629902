import { Component } from '../core/component.js';
import { ConfigError } from '../core/errors.js';
import { type Handled, type Handler, taken } from '../core/handler.js';
import type { Link } from '../core/hub.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import type { ResourceService } from '../handler/resource-service.js';
import type { Forwarder, ForwardingPolicy } from '../proxy/forwarder.js';
import { targetBelow } from '../proxy/target.js';
import type { Upstream } from '../proxy/upstream.js';
import type { Endpoint } from './instance-group.js';
import type { Program } from './program.js';
import type { SupervisorApi } from './supervisor.js';

export interface Hosting {
  readonly program: Program;
  readonly policy: ForwardingPolicy;
  readonly keepPrefix: boolean;
  /** The files that Berth serves itself. */
  readonly files: ResourceService | null;
}

/** The innermost handler of a `NodeAppContext`: has the supervisor run the program, and forwards to its instances. */
export class ApplicationHandler extends Component implements Handler {
  /** Given by the context before each start. */
  hosting!: Hosting;

  readonly #upstreams = new Map<number, Upstream>();
  #forwarder: Forwarder | null = null;
  #supervisor: Link<SupervisorApi> | null = null;

  handle(request: Request, response: Response): Handled {
    const { files, keepPrefix } = this.hosting;
    const path = request.pathInContext;
    const mayBeFile = (request.method === 'GET' || request.method === 'HEAD') && !request.stream.upgradable;
    // Directories are left to the application, which has routes such as / of its own.
    const file = files && mayBeFile && !/\/\.(?!well-known\/)/.test(path) ? files.find(path) : null;
    if (file && !file.isDirectory) return taken(files!.sendFile(request, response, path, file));
    return this.#forwarder!.forward(request, response, targetBelow(request.uri, keepPrefix ? '' : request.contextPath));
  }

  protected override async doStart(): Promise<void> {
    const [{ Forwarder }, { Supervisor }] = await Promise.all([
      import('../proxy/forwarder.js'),
      import('./supervisor.js'),
    ]);
    this.#forwarder = new Forwarder(this.hosting.policy);
    const supervisor = this.server.hub.connect(Supervisor, ({ serial, endpoints }) => {
      // A failure here means that the link has closed, which the supervisor takes for the same answer.
      this.#follow(endpoints)
        .then(() => supervisor.call('drained', serial))
        .catch(() => {});
    });
    this.#supervisor = supervisor;
    const outcome = await supervisor.call('acquire', this.hosting.program, process.pid);
    if ('problem' in outcome) {
      // By the code, the deployer tells a full disk or a lack of descriptors, which pass, from a broken application.
      const cause = Object.assign(new Error(outcome.problem), { code: outcome.code });
      throw new ConfigError(outcome.problem, null, { cause });
    }
    await this.#follow(outcome.endpoints);
  }

  protected override async doStop(): Promise<void> {
    // With Berth's connections closed first, an application's own server.close() has nothing to wait for.
    await this.#forwarder?.destroy();
    this.#upstreams.clear();
    await this.#supervisor?.call('release').finally(() => this.#supervisor?.close());
  }

  /** Resolves when the instances that are no longer listed have no requests left. */
  async #follow(endpoints: readonly Endpoint[]): Promise<void> {
    const forwarder = this.#forwarder!;
    for (const { id, index, address } of endpoints) {
      if (!this.#upstreams.has(id))
        this.#upstreams.set(id, forwarder.add(`${this.hosting.program.name} #${index}`, address));
    }
    const gone = [...this.#upstreams].filter(([id]) => !endpoints.some((endpoint) => endpoint.id === id));
    for (const [id] of gone) this.#upstreams.delete(id);
    await Promise.all(gone.map(([, upstream]) => forwarder.remove(upstream)));
  }
}
