import { type Handled, HandlerWrapper } from '../../core/handler.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type XmlSurface, method } from '../../core/settings.js';
import { sentBytes } from './sent-bytes.js';

const COUNTERS = [
  ...([
    'requests',
    'requestsActiveMax',
    'requestTimeTotal',
    'requestTimeMax',
    'failures',
    'bytesRead',
    'bytesWritten',
  ] as const),
  ...(['responses1xx', 'responses2xx', 'responses3xx', 'responses4xx', 'responses5xx'] as const),
];
const BY_CLASS = COUNTERS.filter((name) => name.startsWith('responses'));

type Counters = Record<(typeof COUNTERS)[number], number>;

/** Times are in milliseconds. `failures` are exchanges that were broken off. */
export type Statistics = Readonly<
  Counters & Record<'requestsActive' | 'requestTimeMean' | 'statisticsDuration', number>
>;

/** Counts the requests that pass through it. */
export class StatisticsHandler extends HandlerWrapper {
  static override readonly xml: XmlSurface = {
    methods: {
      ...Object.fromEntries(
        [...COUNTERS, 'requestsActive' as const, 'requestTimeMean' as const].map((name) => [
          `get${name[0]!.toUpperCase()}${name.slice(1)}`,
          method([], (self: StatisticsHandler) => self.statistics[name]),
        ]),
      ),
      statsReset: method([], (self: StatisticsHandler) => self.reset()),
    },
    // A stop always waits for running requests.
    inert: ['gracefulShutdownWaitsForRequests'],
  };

  #counters = zeroed();
  #active = 0;
  #finished = 0;
  #since = Date.now();

  /** The figures since the start, or since `reset`. */
  get statistics(): Statistics {
    const requestTimeMean = this.#counters.requestTimeTotal / Math.max(1, this.#finished);
    return {
      ...this.#counters,
      requestsActive: this.#active,
      requestTimeMean,
      statisticsDuration: Date.now() - this.#since,
    };
  }

  reset(): void {
    [this.#counters, this.#finished, this.#since] = [zeroed(), 0, Date.now()];
  }

  override handle(request: Request, response: Response): Handled {
    const counters = this.#counters;
    counters.requests++;
    counters.requestsActiveMax = Math.max(counters.requestsActiveMax, ++this.#active);
    response.onComplete(this.#record);
    return super.handle(request, response);
  }

  readonly #record = (response: Response): void => {
    const counters = this.#counters;
    const elapsedMs = Date.now() - response.request.beginTime;
    this.#active--;
    this.#finished++;
    counters.requestTimeTotal += elapsedMs;
    counters.requestTimeMax = Math.max(counters.requestTimeMax, elapsedMs);
    counters.bytesRead += response.request.stream.bytesRead;
    counters.bytesWritten += sentBytes(response);
    counters[response.aborted ? 'failures' : (BY_CLASS[Math.floor(response.status / 100) - 1] ?? 'responses5xx')]++;
  };
}

function zeroed(): Counters {
  return Object.fromEntries(COUNTERS.map((name) => [name, 0])) as Counters;
}
