import { type SecureContextOptions, createSecureContext } from 'node:tls';
import { ConfigError, messageOf } from '../core/errors.js';
import { CertificateNames, type Identity, isCurrent } from './certificates.js';
import type { ClientTrust } from './client-trust.js';

/** All that handshakes need, as it stood at one moment. A reload makes a new one, so that none sees half a change. */
export class TlsContext {
  /** The first is for clients that name none of them. */
  readonly identities: readonly Identity[];
  readonly trust: ClientTrust | null;
  readonly #options: SecureContextOptions;

  /** Throws a `ConfigError` if OpenSSL will not serve one of `identities`. */
  constructor(identities: readonly Identity[], trust: ClientTrust | null, options: SecureContextOptions) {
    this.identities = identities;
    this.trust = trust;
    this.#options = { ...options, ca: trust?.anchors ?? [] };
    for (const identity of identities) {
      try {
        if (identity.key.asymmetricKeyType === 'dsa')
          throw new Error('no client accepts DSA any more; make an RSA or EC key');
        createSecureContext(this.optionsFor([identity]));
      } catch (error) {
        throw new ConfigError(`the key "${identity.alias}" cannot be used: ${messageOf(error)}`, {
          file: identity.source,
        });
      }
    }
  }

  /** The best identity of each key type for `host`, among which the handshake chooses. Empty if none covers it. */
  identitiesFor(host: string): Identity[] {
    const covering = this.identities.filter(({ chain }) => CertificateNames.of(chain[0]).covers(host));
    const rank = ({ chain }: Identity): number =>
      (isCurrent(chain[0]) ? 2 : 0) + Number(CertificateNames.of(chain[0]).lists(host));
    const highest = Math.max(...covering.map(rank));
    const best = covering.filter((each) => rank(each) === highest);
    return best.filter((each) => each === best.find(({ key }) => key.asymmetricKeyType === each.key.asymmetricKeyType));
  }

  optionsFor(identities: readonly Identity[]): SecureContextOptions {
    return {
      ...this.#options,
      key: identities.map(({ key }) => key.export({ type: 'pkcs8', format: 'pem' })),
      cert: identities.map(({ chain }) => chain.join('')),
    };
  }
}
