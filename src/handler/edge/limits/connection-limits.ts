// Limits on connections. Those that arrive meanwhile wait unread in the connector's queue.
import { MAX_DELAY_MS } from '../../../core/deadline.js';
import { logger } from '../../../core/log.js';
import { type Options, type XmlSurface, bool, int, setting } from '../../../core/settings.js';
import { types } from '../../../core/value-types.js';
import { ConnectorLimit } from './connector-limit.js';
import { SlidingWindow } from './rate-trackers.js';

const log = logger('connector');
const QUIET_MS = 60_000;

/** A limit that is reached is reached again with every connection, so it is logged now and then. */
function occasionalWarning(): (message: string) => void {
  let quietUntil = 0;
  return (message) => {
    if (performance.now() < quietUntil) return;
    quietUntil = performance.now() + QUIET_MS;
    log.warn(message);
  };
}

/**
 * Bounds the connections that are open at once.
 *
 * @example server.addBean(new ConnectionLimit({ maxConnections: 5000 }));
 */
export class ConnectionLimit extends ConnectorLimit {
  static override readonly settings = {
    maxConnections: int('Connections that may be open at once', {
      default: 1000,
      min: 1,
      aliases: ['maxNetworkConnectionCount'],
    }),
    idleTimeout: int('Idle timeout in milliseconds while at the limit; 0 leaves it', {
      default: 0,
      max: MAX_DELAY_MS,
      aliases: ['endPointIdleTimeout'],
    }),
    ...ConnectorLimit.settings,
  };
  static override readonly xml: XmlSurface = {
    constructors: [
      ['maxConnections', 'server'],
      ['maxConnections', 'connectors'],
    ],
  };

  declare maxConnections: number;
  declare idleTimeout: number;

  readonly #warn = occasionalWarning();

  constructor(options: Options<typeof ConnectionLimit.settings> = {}) {
    super(options);
  }

  /** @internal */
  override onOpened(): void {
    super.onOpened();
    if (this.connections < this.maxConnections) return;
    this.#warn(`${this.maxConnections} connections are open (maxConnections), so new ones wait`);
    this.restrain({ accepting: false, idleTimeoutMs: this.idleTimeout });
  }

  /** @internal */
  override onClosed(): void {
    super.onClosed();
    if (this.connections < this.maxConnections) this.restrain(null);
  }
}

const UNIT_MS = {
  NANOSECONDS: 1e-6,
  MICROSECONDS: 1e-3,
  MILLISECONDS: 1,
  SECONDS: 1000,
  MINUTES: 60_000,
  HOURS: 3_600_000,
  DAYS: 86_400_000,
};
type Unit = keyof typeof UNIT_MS;

/** Bounds the rate at which new connections are taken. */
export class AcceptRateLimit extends ConnectorLimit {
  static override readonly settings = {
    acceptRateLimit: int('Connections that may be taken in one period', {
      default: 1000,
      min: 1,
      aliases: ['maxRate', 'limit'],
    }),
    period: int('The length of the period', { default: 1000, min: 1 }),
    units: setting(types.oneOf(...(Object.keys(UNIT_MS) as Unit[])), 'The unit of that length', {
      default: 'MILLISECONDS',
    }),
    ...ConnectorLimit.settings,
  };

  static override readonly xml: XmlSurface = {
    constructors: [
      ['acceptRateLimit', 'period', 'units', 'server'],
      ['acceptRateLimit', 'period', 'units', 'connectors'],
    ],
  };

  declare acceptRateLimit: number;
  declare period: number;
  declare units: Unit;

  readonly #warn = occasionalWarning();
  #window!: SlidingWindow;
  #timer: NodeJS.Timeout | undefined;

  constructor(options: Options<typeof AcceptRateLimit.settings> = {}) {
    super(options);
  }

  /** @internal */
  override onOpened(): void {
    super.onOpened();
    const now = performance.now();
    this.#window.onRequest(now);
    if (this.#window.freeAt <= now) return;
    this.#warn(`${this.acceptRateLimit} connections came in one period (acceptRateLimit), so new ones wait`);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.restrain(null), Math.min(this.#window.freeAt - now, MAX_DELAY_MS));
    this.restrain({ accepting: false, idleTimeoutMs: 0 });
  }

  protected override load(): void {
    this.#window = new SlidingWindow(this.acceptRateLimit, this.period * UNIT_MS[this.units]);
  }

  protected override async doStop(): Promise<void> {
    clearTimeout(this.#timer);
    await super.doStop();
  }
}

/** Sheds idle connections while there are too many, or while the heap is too large. */
export class LowResourceMonitor extends ConnectorLimit {
  static override readonly settings = {
    period: int('Milliseconds between checks', { default: 1000, min: 1, max: MAX_DELAY_MS }),
    maxConnections: int('Open connections above which resources are low; 0 is no limit', { default: 0 }),
    maxMemory: int('Bytes of heap in use above which resources are low; 0 is no limit', { default: 0 }),
    lowResourcesIdleTimeout: int('Idle timeout in milliseconds while they are', { default: 1000, max: MAX_DELAY_MS }),
    acceptingInLowResources: bool('Go on taking new connections while they are', { default: true }),
    ...ConnectorLimit.settings,
  };

  static override readonly xml: XmlSurface = {
    constructors: [['server']],
    inert: ['monitorThreads', 'maxLowResourcesTime', 'lowResourcesStarted'],
    refused: { lowResourceChecks: 'Berth checks maxConnections and maxMemory; set those' },
  };

  declare period: number;
  declare maxConnections: number;
  declare maxMemory: number;
  declare lowResourcesIdleTimeout: number;
  declare acceptingInLowResources: boolean;

  #timer: NodeJS.Timeout | undefined;

  constructor(options: Options<typeof LowResourceMonitor.settings> = {}) {
    super(options);
  }

  protected override async doStart(): Promise<void> {
    await super.doStart();
    this.#timer = setInterval(() => this.#check(), this.period).unref();
  }

  protected override async doStop(): Promise<void> {
    clearInterval(this.#timer);
    await super.doStop();
  }

  #check(): void {
    const exceeded =
      (this.maxConnections > 0 && this.connections > this.maxConnections && 'maxConnections') ||
      (this.maxMemory > 0 && process.memoryUsage().heapUsed > this.maxMemory && 'maxMemory');
    if (exceeded && !this.limiting) log.warn(`Resources are low (${exceeded}), so idle connections are closed early`);
    this.restrain(
      exceeded ? { accepting: this.acceptingInLowResources, idleTimeoutMs: this.lowResourcesIdleTimeout } : null,
    );
  }
}
