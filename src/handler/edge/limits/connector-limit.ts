import { Component } from '../../../core/component.js';
import type { Connector } from '../../../core/connection.js';
import { type Options, list } from '../../../core/settings.js';
import { types } from '../../../core/value-types.js';

/** What a limit asks of connectors while it is reached. */
export interface Restraint {
  readonly accepting: boolean;
  /** 0 or less leaves the timeout as it is. */
  readonly idleTimeoutMs: number;
}

/** Several limits may hold one connector, which is free only when all have let go. */
const holds = new WeakMap<Connector, { readonly usualIdleMs: number; readonly by: Map<ConnectorLimit, Restraint> }>();

/** A bean of the server that watches connections, and holds connectors back while there are too many. */
export abstract class ConnectorLimit extends Component {
  static override readonly settings = {
    connectors: list(
      types.implementing<Connector>('Connector', 'setAccepting'),
      'The connectors to limit; empty for all',
      {
        borrowed: true,
        aliases: ['monitoredConnectors'],
      },
    ),
  };

  declare connectors: Connector[];

  #watched: Connector[] = [];
  #restrained = false;
  #open = 0;

  constructor(options: Options<typeof ConnectorLimit.settings> = {}) {
    super(options);
  }

  /** @internal How many are open now. */
  get connections(): number {
    return this.#open;
  }

  /** @internal */
  get limiting(): boolean {
    return this.#restrained;
  }

  /** @internal */
  onOpened(): void {
    this.#open++;
  }

  /** @internal */
  onClosed(): void {
    this.#open--;
  }

  /** @internal Applies `restraint`, or lifts it with null. */
  protected restrain(restraint: Restraint | null): void {
    if (this.#restrained === (restraint !== null)) return;
    this.#restrained = restraint !== null;
    for (const connector of this.#watched) {
      const held = holds.get(connector) ?? {
        usualIdleMs: connector.idleTimeout,
        by: new Map<ConnectorLimit, Restraint>(),
      };
      if (restraint) held.by.set(this, restraint);
      else held.by.delete(this);
      if (held.by.size > 0) holds.set(connector, held);
      else holds.delete(connector);

      const timeouts = [...held.by.values()].map((each) => each.idleTimeoutMs).filter((ms) => ms > 0);
      const idleMs = timeouts.length > 0 ? Math.min(...timeouts) : held.usualIdleMs;
      if (idleMs !== connector.idleTimeout) connector.setIdleTimeout(idleMs);
    }
    // Last, and asking afresh each time: a connector admits its queue at once, which may reach the limit again.
    for (const connector of this.#watched) {
      connector.setAccepting([...(holds.get(connector)?.by.values() ?? [])].every((each) => each.accepting));
    }
  }

  protected override async doStart(): Promise<void> {
    await super.doStart();
    const owner = this.server.connectors.filter((each: object) => each === this.parent);
    this.#watched = [...([this.connectors, owner].find((each) => each.length > 0) ?? this.server.connectors)];
    this.#open = this.#watched.flatMap((connector) => connector.getConnectedEndPoints()).length;
    for (const connector of this.#watched) connector.addConnectionListener(this);
  }

  protected override async doStop(): Promise<void> {
    for (const connector of this.#watched) connector.removeConnectionListener(this);
    this.restrain(null);
    await super.doStop();
  }
}
