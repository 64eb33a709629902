import { availableParallelism } from 'node:os';
import { Component } from '../../core/component.js';
import { MAX_DELAY_MS } from '../../core/deadline.js';
import { type Options, int } from '../../core/settings.js';

/** The settings of `Workers`, as they pass between processes. */
export interface Staffing {
  readonly count: number;
  readonly startTimeoutMs: number;
  readonly drainTimeoutMs: number;
  readonly hangTimeoutMs: number;
}

/** As the root of an XML file, has the launcher run the configuration in several processes. */
export class Workers extends Component {
  static override readonly settings = {
    count: int('Processes that serve requests; 0 is one for each core', { default: 0, min: 0, max: 1024 }),
    startTimeout: int('Milliseconds that a replacement gets to start', { default: 120_000, min: 1, max: MAX_DELAY_MS }),
    drainTimeout: int('Milliseconds that a replaced worker gets to finish its requests', { default: 30_000, min: 0 }),
    hangTimeout: int('Milliseconds that a worker may be unresponsive before it is killed; 0 is no limit', {
      default: 60_000,
      min: 0,
    }),
  };

  declare count: number;
  declare startTimeout: number;
  declare drainTimeout: number;
  declare hangTimeout: number;

  constructor(options: Options<typeof Workers.settings> = {}) {
    super(options);
  }

  get staffing(): Staffing {
    return {
      count: this.count || availableParallelism(),
      startTimeoutMs: this.startTimeout,
      drainTimeoutMs: this.drainTimeout,
      hangTimeoutMs: this.hangTimeout,
    };
  }
}
