// Who may speak for a client, by forwarding headers or the PROXY protocol.
import { AddressSet } from './address-set.js';
import { ConfigError } from './errors.js';
import { logger } from './log.js';
import { type Setting, setting } from './settings.js';
import { types } from './value-types.js';

export const TRUSTED_PROXIES_PROPERTY = 'berth.trustedProxies';

const LOOPBACK = ['127.0.0.0/8', '::1'];

/** The peers whose word about a client is believed. */
export class TrustedProxies {
  /** Whether the operator has named them, so that a chain of hops can be checked. */
  readonly listed: boolean;

  readonly #addresses: AddressSet;
  #warned = false;

  /** With no patterns, the loopback addresses. */
  constructor(patterns: readonly string[] = []) {
    this.listed = patterns.length > 0;
    this.#addresses = new AddressSet(this.listed ? patterns : LOOPBACK);
  }

  /** Whether to believe `claim`, such as "a PROXY header", which `peer` has sent. The first refusal is logged. */
  believes(peer: string, claim: string): boolean {
    if (this.#addresses.has(peer)) return true;
    if (!this.#warned) {
      this.#warned = true;
      logger('forwarded').warn(
        `${peer} sent ${claim}, which is not believed. If that is your proxy, add it to ${TRUSTED_PROXIES_PROPERTY}`,
      );
    }
    return false;
  }

  /** Which of the addresses that a request came through, furthest first, is the client. `hops` is not empty. */
  clientIndex(hops: readonly string[]): number {
    // A client can write what it likes on the left, but each trusted proxy vouches for the hop before it.
    return this.listed
      ? Math.max(
          0,
          hops.findLastIndex((hop) => !this.#addresses.has(hop)),
        )
      : 0;
  }
}

const patternsType = types.listOf(AddressSet.patternType);
let configured: readonly string[] = [];

/**
 * The `trustedProxies` setting of a component; make a `TrustedProxies` from its value. The property is its default,
 * rather than being set by a file in etc/, so that it still holds when a base has Jetty's original of that file.
 */
export const trustedProxiesSetting: Setting<string[], readonly string[]> = setting<string[], readonly string[]>(
  patternsType,
  `Peers that may speak for a client; unset, ${TRUSTED_PROXIES_PROPERTY}, or else the loopback addresses`,
  { default: () => configured },
);

/** Takes the list from the launcher's properties, before any component is made. */
export function configureTrustedProxies(properties: ReadonlyMap<string, string>): void {
  try {
    configured = patternsType.convert(properties.get(TRUSTED_PROXIES_PROPERTY));
  } catch (error) {
    throw error instanceof ConfigError ? new ConfigError(`${TRUSTED_PROXIES_PROPERTY} ${error.reason}`) : error;
  }
}
