import { type Handled, type Handler, after, handlerType } from '../../../core/handler.js';
import type { Request } from '../../../core/request.js';
import type { Response } from '../../../core/response.js';
import { Configurable, type Options, type XmlSurface, bool, int, setting } from '../../../core/settings.js';
import { type ValueType, types } from '../../../core/value-types.js';
import { ConditionalHandler } from '../conditional-handler.js';
import { Permits } from './permits.js';
import {
  DEFAULT_MAX_TRACKERS,
  LeakingBucketTrackerFactory,
  RateTrackers,
  type TrackerFactory,
} from './rate-trackers.js';

type ClientId = (request: Request) => string | null;

/** XML reads constants, and takes a function for a method. */
const javaFunction = (apply: ClientId): { apply: ClientId } => ({ apply });

const clientIdType: ValueType<ClientId> = {
  name: 'function',
  convert(value) {
    if (typeof value === 'function') return value as ClientId;
    const given = types.implementing<{ apply: ClientId }>('Function', 'apply').convert(value);
    return (request) => given.apply(request);
  },
};

/** Refuses a request with a status. */
export class StatusRejectHandler extends Configurable implements Handler {
  static override readonly settings = {
    status: int('The status; 0 breaks the connection off', { default: 429, min: -1, max: 599 }),
  };
  static override readonly xml: XmlSurface = { constructors: [['status']] };

  declare status: number;

  constructor(options: Options<typeof StatusRejectHandler.settings> = {}) {
    super(options);
  }

  handle(_request: Request, response: Response): boolean {
    if (this.status === 0) response.abort();
    else {
      response.headers.set('Retry-After', 1);
      response.sendError(this.status < 0 ? 429 : this.status, 'Too many requests (maxRequestsPerSecond)');
    }
    return true;
  }
}

/** Makes a client wait for its refusal, which slows down one that asks again at once. */
export class DelayedRejectHandler extends Configurable implements Handler {
  static override readonly settings = {
    delayMs: int('Milliseconds before the refusal', { default: 1000, min: 0 }),
    maxDelayQueue: int('Refusals that may wait; further ones are sent at once', { default: 1000, min: 0 }),
    reject: setting(handlerType, 'What refuses', { default: () => new StatusRejectHandler() }),
  };
  static override readonly xml: XmlSurface = { constructors: [['delayMs', 'maxDelayQueue', 'reject']] };

  declare delayMs: number;
  declare maxDelayQueue: number;
  declare reject: Handler;

  /** With no permits to give, it is a bounded waiting room. */
  #queue: Permits | null = null;

  constructor(options: Options<typeof DelayedRejectHandler.settings> = {}) {
    super(options);
  }

  handle(request: Request, response: Response): Handled {
    this.#queue ??= new Permits(0, this.maxDelayQueue);
    return after(
      this.#queue.acquire(response, this.delayMs),
      () => response.completed || this.reject.handle(request, response),
    );
  }
}

/**
 * Bounds the rate of requests from each client.
 *
 * @example new DoSHandler({ trackerFactory: new LeakingBucketTrackerFactory({ maxRequestsPerSecond: 20 }), handler })
 */
export class DoSHandler extends ConditionalHandler {
  static readonly ID_FROM_REMOTE_ADDRESS = javaFunction((request) => request.remoteAddress);
  static readonly ID_FROM_REMOTE_PORT = javaFunction((request) => String(request.remotePort));
  static readonly ID_FROM_REMOTE_ADDRESS_PORT = javaFunction(
    (request) => `${request.remoteAddress} ${request.remotePort}`,
  );
  static readonly ID_FROM_CONNECTION = javaFunction(
    ({ connection }) => `${connection.remoteAddress} ${connection.remotePort}`,
  );

  static override readonly settings = {
    clientIdFn: setting<ClientId, { apply: ClientId }>(
      clientIdType,
      'Says which client a request is from; unset for its address',
      {
        aliases: ['getId'],
      },
    ),
    trackerFactory: setting(types.implementing<TrackerFactory>('Tracker.Factory', 'newTracker'), 'Sets the rate', {
      default: () => new LeakingBucketTrackerFactory(),
    }),
    rejectHandler: setting(handlerType, 'Answers requests over the limit', {
      default: () => new StatusRejectHandler(),
    }),
    maxTrackers: int('Clients that are tracked at once', { default: DEFAULT_MAX_TRACKERS }),
    rejectUntracked: bool('Refuse further clients, and do not let them pass uncounted'),
    ...ConditionalHandler.settings,
  };

  static override readonly xml: XmlSurface = {
    constructors: [
      ['trackerFactory'],
      ['clientIdFn', 'trackerFactory', 'rejectHandler', 'maxTrackers'],
      ['handler', 'clientIdFn', 'trackerFactory', 'rejectHandler', 'maxTrackers'],
      ['handler', 'clientIdFn', 'trackerFactory', 'rejectHandler', 'maxTrackers', 'rejectUntracked'],
    ],
  };

  declare clientIdFn: ClientId | null;
  declare trackerFactory: TrackerFactory;
  declare rejectHandler: Handler;
  declare maxTrackers: number;
  declare rejectUntracked: boolean;

  #trackers!: RateTrackers;

  constructor(options: Options<typeof DoSHandler.settings> = {}) {
    super(options);
  }

  protected onConditionsMet(request: Request, response: Response): Handled {
    const client = this.clientIdFn ? (this.clientIdFn(request) ?? '') : request.remoteAddress;
    const allowed = this.#trackers.allows(client) ?? !this.rejectUntracked;
    return allowed ? this.next(request, response) : this.rejectHandler.handle(request, response);
  }

  protected override load(): void {
    super.load();
    this.#trackers = new RateTrackers(this.trackerFactory, this.maxTrackers);
  }
}
