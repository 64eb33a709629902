import { randomBytes } from 'node:crypto';
import { Component } from '../core/component.js';
import { ConfigError } from '../core/errors.js';
import { Configurable, type Options, type XmlSurface, int, setting } from '../core/settings.js';
import { type ValueType, types } from '../core/value-types.js';

const ID_BYTES = 20;

const workerNameType: ValueType<string> = {
  name: 'text',
  convert(value) {
    const name = types.text.convert(value).trim();
    if (/^[\w-]{0,60}$/.test(name)) return name;
    throw new ConfigError(`must be up to 60 letters, digits, "_" or "-", not "${name}"`);
  },
};

/** Says how often expired sessions are looked for. A request never gets an expired session, however rarely that is. */
export class HouseKeeper extends Configurable {
  static override readonly settings = {
    intervalSec: int('Seconds between searches for expired sessions; 0 or less is never', { default: 600 }),
  };

  static override readonly xml: XmlSurface = { inert: ['sessionIdManager'] };

  declare intervalSec: number;

  constructor(options: Options<typeof HouseKeeper.settings> = {}) {
    super(options);
  }
}

/** Makes session ids, and holds what the sessions of all contexts have in common. It is a bean of the server. */
export class DefaultSessionIdManager extends Component {
  static override readonly settings = {
    workerName: setting(workerNameType, "This node's name, which ends each session cookie for sticky load balancers", {
      default: () => `node${process.env.JETTY_WORKER_INSTANCE ?? '0'}`,
    }),
    maxSessions: int('Sessions that one context may hold in memory; -1 is no limit', { default: 200_000, min: -1 }),
    sessionHouseKeeper: setting(types.instanceOf(HouseKeeper), 'When expired sessions are looked for', {
      default: () => new HouseKeeper(),
    }),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['server'], ['server', 'random'], ['random']],
    inert: ['random', 'reseed'],
  };

  declare workerName: string;
  declare maxSessions: number;
  declare sessionHouseKeeper: HouseKeeper;

  constructor(options: Options<typeof DefaultSessionIdManager.settings> = {}) {
    super(options);
  }

  /** @internal */
  newId(): string {
    return this.workerName + randomBytes(ID_BYTES).toString('hex');
  }

  /** @internal The form that the client holds. */
  extendedIdOf(id: string): string {
    return this.workerName === '' ? id : `${id}.${this.workerName}`;
  }
}

/** The id within what a client sent, or null if it cannot be one. What passes is safe in a file name or a key. */
export function idOf(extendedId: string): string | null {
  const dot = extendedId.indexOf('.');
  const id = dot < 0 ? extendedId : extendedId.slice(0, dot);
  return /^[\w-]{1,120}$/.test(id) ? id : null;
}
