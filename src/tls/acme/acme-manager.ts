import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { Component } from '../../core/component.js';
import { ConfigError } from '../../core/errors.js';
import { type Customizer, HttpConfiguration } from '../../core/http-configuration.js';
import type { Link } from '../../core/hub.js';
import { logFailure, logger } from '../../core/log.js';
import type { Response } from '../../core/response.js';
import { type Options, bool, int, list, path, setting, text } from '../../core/settings.js';
import { type ValueType, types } from '../../core/value-types.js';
import { readKeyStore } from '../key-store.js';
import { pemIdentity } from '../pem.js';
import { SslContextFactory } from '../ssl-context-factory.js';
import type { AcmeApi, Issued } from './acme-service.js';
import type { RenewalPlan } from './renewal.js';

const log = logger('tls.acme');
const CHALLENGE_PATH = '/.well-known/acme-challenge/';

const domain: ValueType<string> = {
  name: 'host name',
  convert(value) {
    const given = types.text.convert(value);
    if (given.startsWith('*.'))
      throw new ConfigError(`cannot have "${given}": HTTP-01 proves no wildcard, so list each host`);
    const name = /[/?#\\]/.test(given) ? '' : domainToASCII(given).replace(/\.$/, '');
    if (!/^[a-z\d-]+(\.[a-z\d-]+)*$/.test(name) || isIP(name))
      throw new ConfigError(`must be host names, not "${given}"`);
    return name;
  },
};

const httpsUrl: ValueType<string> = {
  name: 'https URL',
  convert(value) {
    const url = types.text.convert(value);
    if (!URL.canParse(url) || new URL(url).protocol !== 'https:')
      throw new ConfigError(`must be an https URL, not "${url}"`);
    return url;
  },
};

/**
 * Obtains a certificate from an ACME authority such as Let's Encrypt, renews it, and gives it to an `SslContextFactory`.
 *
 * @example
 * server.addBean(new AcmeManager({ sslContextFactory, domains: ['example.com'], email: 'ops@example.com', agreeToTerms: true }));
 */
export class AcmeManager extends Component {
  static override readonly settings = {
    sslContextFactory: setting(types.instanceOf(SslContextFactory), 'What serves the certificate', { borrowed: true }),
    domains: list(domain, 'Host names of the certificate'),
    email: text('Address at which the authority can reach you'),
    agreeToTerms: bool("Whether you agree to the authority's terms of service"),
    directoryUrl: setting(httpsUrl, "The authority's directory", {
      default: 'https://acme-v02.api.letsencrypt.org/directory',
    }),
    directoryTrustPath: path("PEM file with the root of a private authority's own HTTPS"),
    storeDir: path('Where the account and the certificates are kept', { default: 'acme' }),
    keyType: setting(types.oneOf('EC', 'RSA'), "The certificate's key", { default: 'EC' }),
    retryDelay: int('Milliseconds until the first retry; each further one waits twice as long, up to six hours', {
      default: 60_000,
      min: 1,
    }),
    eabKeyId: text('Key id, for an authority that binds to an account of its own'),
    eabHmacKey: text('The key of that id', { secret: true }),
  };

  declare sslContextFactory: SslContextFactory | null;
  declare domains: string[];
  declare email: string | null;
  declare agreeToTerms: boolean;
  declare directoryUrl: string;
  declare directoryTrustPath: string | null;
  declare storeDir: string;
  declare keyType: 'EC' | 'RSA';
  declare retryDelay: number;
  declare eabKeyId: string | null;
  declare eabHmacKey: string | null;

  #plan: RenewalPlan | null = null;
  #link: Link<AcmeApi> | null = null;

  constructor(options: Options<typeof AcmeManager.settings> = {}) {
    super(options);
  }

  protected override async load(): Promise<void> {
    const { directoryUrl, directoryTrustPath, email, eabKeyId: kid, eabHmacKey: hmacKey } = this;
    if (!this.sslContextFactory) throw new ConfigError('AcmeManager needs an sslContextFactory');
    if (this.domains.length === 0) throw new ConfigError('ACME needs host names; set berth.acme.domains');
    if (!this.agreeToTerms) {
      throw new ConfigError(
        `read the terms of service of ${new URL(directoryUrl).host}, and set berth.acme.agreeToTerms=true if you agree`,
      );
    }
    if (email && !/^[^\s@,?]+@[^\s@,?]+$/.test(email))
      throw new ConfigError(`berth.acme.email must be one address, not "${email}"`);
    if (!kid !== !hmacKey) throw new ConfigError('berth.acme.eabKeyId and berth.acme.eabHmacKey go together; set both');
    const roots =
      directoryTrustPath &&
      (await readKeyStore(directoryTrustPath, { setting: 'directoryTrustPath to a PEM file', value: null }));
    this.#plan = {
      directoryUrl,
      directoryTrust: roots ? roots.trusted.join('') : null,
      domains: [...new Set(this.domains)],
      email,
      keyType: this.keyType,
      externalAccount: kid && hmacKey ? { kid, hmacKey } : null,
      storeDir: this.storeDir,
      retryDelayMs: this.retryDelay,
    };
  }

  protected override async doStart(): Promise<void> {
    await super.doStart();
    const { AcmeService } = await import('./acme-service.js');
    const link = (this.#link = this.server.hub.connect(AcmeService, (issued: Issued) => this.#serve(issued)));
    const stored = await link.call('subscribe', this.#plan!);
    if (stored) this.#serve(stored);
    for (const configuration of this.#configurations()) configuration.customizers.unshift(this.#responder);
    if (this.server.state === 'started') await link.call('begin');
    else this.server.when('started', () => link.call('begin'));
  }

  protected override async doStop(): Promise<void> {
    for (const each of this.#configurations())
      each.customizers = each.customizers.filter((one) => one !== this.#responder);
    this.#link?.close();
    await super.doStop();
  }

  /** As the first customizer it comes before rewrite rules, redirects and constraints. Other tokens go on to them. */
  readonly #responder: Customizer = {
    customize: ({ uri: { path } }, response) =>
      path.startsWith(CHALLENGE_PATH) ? this.#answer(path.slice(CHALLENGE_PATH.length), response) : undefined,
  };

  async #answer(token: string, response: Response): Promise<void> {
    const answer = await this.#link!.call('answer', token);
    if (answer === null) return;
    response.headers.set('Content-Type', 'application/octet-stream');
    response.headers.set('Cache-Control', 'no-store');
    response.end(answer);
  }

  #serve({ chain, privateKey, file }: Issued): void {
    try {
      this.sslContextFactory!.supply(pemIdentity('acme', chain, privateKey, file));
    } catch (error) {
      logFailure(log, 'The certificate cannot be served', error);
    }
  }

  #configurations(): Set<HttpConfiguration> {
    const factories = this.findServer()?.connectors.flatMap(({ connectionFactories }) => connectionFactories) ?? [];
    return new Set(factories.flatMap((factory) => factory.getBeans(HttpConfiguration)));
  }
}
