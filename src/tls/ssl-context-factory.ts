import { constants } from 'node:crypto';
import type { SecureContextOptions } from 'node:tls';
import { Component } from '../core/component.js';
import type { ConnectionFactory } from '../core/connection.js';
import { ConfigError, describeOrigin } from '../core/errors.js';
import { javaRegexType } from '../core/java-regex.js';
import { logger } from '../core/log.js';
import { notices } from '../core/notices.js';
import {
  type Options,
  type XmlMethod,
  type XmlSurface,
  bool,
  int,
  list,
  method,
  path,
  setting,
  text,
} from '../core/settings.js';
import { types } from '../core/value-types.js';
import { CertificateNames, type Identity, isCurrent, lifeLeft, subjectOf } from './certificates.js';
import { type CipherComparator, negotiationOptions } from './cipher-suites.js';
import type { ClientTrust } from './client-trust.js';
import { readClientTrust, readIdentities } from './credentials.js';
import { SslConnectionFactory } from './ssl-connection-factory.js';
import { TlsContext } from './tls-context.js';

const log = logger('tls');
const DAY_MS = 86_400_000;
/** A certificate is near its end within this time, unless it is so short-lived that this is over a quarter of its life. */
const WARNING_MS = 21 * DAY_MS;
const NAME_A_FILE = 'Berth reads keys and certificates from files; set keyStorePath or trustStorePath';
const USE_LISTS = 'Berth does not ask other servers about a client; download the revocation lists and set crlPath';

/** A certificate that is being served. */
export interface CertificateSummary {
  readonly alias: string;
  readonly subject: string;
  readonly issuer: string;
  readonly names: readonly string[];
  readonly notAfter: Date;
  /** The file that it came from. */
  readonly source: string;
}

/** What the files held when they were last read. */
interface Loaded {
  readonly identities: readonly Identity[];
  readonly trust: ClientTrust | null;
  readonly options: SecureContextOptions;
}

/**
 * The keys of a TLS server, the protocols that it offers and the clients that it trusts.
 *
 * @example new ServerConnector({ port: 8443, sslContextFactory: new SslContextFactory({ certPath, keyPath }) })
 */
export class SslContextFactory extends Component {
  static override readonly settings = {
    keyStorePath: path('PKCS12, JKS or PEM file with the keys; unset for etc/keystore.p12 or etc/keystore', {
      aliases: ['keyStore', 'keyStoreResource'],
    }),
    keyStorePassword: text('Its password, plain or OBF:', { secret: true }),
    keyManagerPassword: text("Password of the keys; unset for the store's", { secret: true }),
    keyStoreType: text('Not needed: the format is told by the bytes'),
    certPath: path('PEM file with the certificate and its chain, in place of a keystore'),
    keyPath: path('PEM file with its key; unset if certPath has it'),
    certAlias: text('Key for clients that name no known host; unset for the first'),
    sniRequired: bool('End the handshake of a client that names no known host'),
    validateCerts: bool("Refuse to load a certificate of the server's own that is out of date"),
    needClientAuth: bool('Refuse clients without a trusted certificate'),
    wantClientAuth: bool('Ask for a certificate, and admit clients that have none'),
    trustStorePath: path('PKCS12, JKS or PEM file with trusted authorities and clients; unset for the keystore', {
      aliases: ['trustStore', 'trustStoreResource'],
    }),
    trustStorePassword: text('Its password, plain or OBF:', { secret: true }),
    trustStoreType: text('Not needed: the format is told by the bytes'),
    crlPath: path('PEM or DER file with revocation lists'),
    validatePeerCerts: bool('Also refuse clients whose revocation list is overdue'),
    maxCertPathLength: int('Intermediates between a client and the trust store; -1 is no limit', {
      default: -1,
      min: -1,
    }),
    endpointIdentificationAlgorithm: text("If set, a client's certificate must name the client's address"),
    includeProtocols: list(javaRegexType, 'Patterns of the protocols to offer; empty for TLSv1.2 and TLSv1.3'),
    excludeProtocols: list(javaRegexType, 'Patterns of protocols not to offer'),
    includeCipherSuites: list(javaRegexType, 'Patterns of the cipher suites to offer, in order; empty for all'),
    excludeCipherSuites: list(javaRegexType, 'Patterns of cipher suites not to offer', {
      default: ['.*_(MD5|SHA|SHA1)', 'TLS_RSA_.*'],
    }),
    cipherComparator: setting(
      types.implementing<CipherComparator>('Comparator', 'compare'),
      'Reorders the cipher suites',
    ),
    useCipherSuitesOrder: bool("Prefer the server's order of suites to the client's", { default: true }),
    sessionCachingEnabled: bool('Let clients resume sessions', { default: true }),
    sslSessionTimeout: int("Seconds for which a session can be resumed; -1 is Node's default", {
      default: -1,
      min: -1,
      max: 2 ** 31 - 1,
    }),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['trustAllOrKeyStorePath']],
    methods: {
      setTrustAllOrKeyStorePath: [
        method([types.boolean], () => notices.inert('SslContextFactory.trustAll')),
        method([types.path], (self: SslContextFactory, file) => (self.keyStorePath = file)),
      ],
      setProtocol: method([types.text], capProtocol),
      setEnableCRLDP: onlyOff('enableCRLDP'),
      setEnableOCSP: onlyOff('enableOCSP'),
    },
    inert: [
      ...['provider', 'keyStoreProvider', 'trustStoreProvider', 'secureRandomAlgorithm', 'sslSessionCacheSize'],
      ...['keyManagerFactoryAlgorithm', 'sslKeyManagerFactoryAlgorithm', 'trustManagerFactoryAlgorithm'],
      // Berth never renegotiates, and like Jetty's server it never trusts all.
      ...['renegotiationAllowed', 'renegotiationLimit', 'allowRenegotiate', 'trustAll'],
    ],
    refused: {
      keyStoreInputStream: NAME_A_FILE,
      trustStoreInputStream: NAME_A_FILE,
      sslContext: NAME_A_FILE,
      ocspResponderURL: USE_LISTS,
      hostnameVerifier: 'it is Java code; check the X509Certificate request attribute in a handler or filter',
      pkixCertPathChecker: 'it is Java code; check the X509Certificate request attribute in a handler or filter',
      SNISelector: 'Berth chooses by the names in each certificate; set certAlias for clients that name none',
    },
  };

  declare keyStorePath: string | null;
  declare keyStorePassword: string | null;
  declare keyManagerPassword: string | null;
  declare keyStoreType: string | null;
  declare certPath: string | null;
  declare keyPath: string | null;
  declare certAlias: string | null;
  declare sniRequired: boolean;
  declare validateCerts: boolean;
  declare needClientAuth: boolean;
  declare wantClientAuth: boolean;
  declare trustStorePath: string | null;
  declare trustStorePassword: string | null;
  declare trustStoreType: string | null;
  declare crlPath: string | null;
  declare validatePeerCerts: boolean;
  declare maxCertPathLength: number;
  declare endpointIdentificationAlgorithm: string | null;
  declare includeProtocols: string[];
  declare excludeProtocols: string[];
  declare includeCipherSuites: string[];
  declare excludeCipherSuites: string[];
  declare cipherComparator: CipherComparator | null;
  declare useCipherSuitesOrder: boolean;
  declare sessionCachingEnabled: boolean;
  declare sslSessionTimeout: number;

  #loaded: Loaded | null = null;
  #supplied: Identity | null = null;
  #selfSigned: Identity | null = null;
  #context: TlsContext | null = null;
  #dailyCheck: NodeJS.Timeout | undefined;
  readonly #reloadListeners = new Set<() => void>();

  constructor(options: Options<typeof SslContextFactory.settings> = {}) {
    super(options);
  }

  /** What new connections get. @internal */
  get context(): TlsContext {
    if (!this.#context) throw new Error('This SslContextFactory has not started');
    return this.#context;
  }

  /** The certificates that new connections can get. */
  getCertificates(): CertificateSummary[] {
    return (this.#context?.identities ?? []).map(({ alias, source, chain: [leaf] }) => ({
      alias,
      subject: subjectOf(leaf),
      issuer: leaf.issuer.replaceAll('\n', ', '),
      names: CertificateNames.of(leaf).all,
      notAfter: new Date(leaf.validTo),
      source,
    }));
  }

  /** Reads the files again, for new connections. If they cannot be used it rejects, and all stays as it was. */
  async reload(): Promise<void> {
    const loaded = await this.#read();
    if (loaded.identities.length === 0 && this.#loaded?.identities.length)
      throw new ConfigError('the keystore has gone');
    this.#switchTo(loaded);
    for (const listener of this.#reloadListeners) listener();
  }

  /** `listener` runs after each reload, until the function that this returns is called. @internal */
  onReload(listener: () => void): () => void {
    this.#reloadListeners.add(listener);
    return () => this.#reloadListeners.delete(listener);
  }

  /** Serves a certificate that was obtained at run time, beside those of the files and in place of the last such. @internal */
  supply(identity: Identity): void {
    if (this.#context) this.#switchTo(this.#loaded!, identity);
    this.#supplied = identity;
  }

  /** For `ServerConnector.sslContextFactory`. @internal */
  newConnectionFactory(nextProtocol: string): ConnectionFactory {
    return new SslConnectionFactory({ sslContextFactory: this, nextProtocol });
  }

  protected override async load(): Promise<void> {
    this.#loaded = await this.#read();
    const { identities, trust, options } = this.#loaded;
    // Only OpenSSL can tell whether it will serve a key, and --check should know.
    new TlsContext(identities, trust, options);
    for (const each of trust?.doubtful ?? []) {
      const advice = "if it is a client's own, make it again with basicConstraints=CA:FALSE";
      notices.differs(
        `${subjectOf(each)} in the trust store has CA:TRUE, so it admits all whom it signs; ${advice}`,
        this.origin,
      );
    }
    if (trust) return;
    for (const name of ['trustStorePath', 'crlPath'] as const) {
      // Jetty's own files name the keystore as the trust store.
      if (this[name] && this[name] !== this.keyStorePath)
        notices.differs(`${name} has no effect without needClientAuth or wantClientAuth`, this.origin);
    }
  }

  protected override async doStart(): Promise<void> {
    await super.doStart();
    if (this.#loaded!.identities.length === 0 && !this.#supplied) {
      this.#selfSigned = await (await import('./self-signed.js')).selfSignedIdentity(this.findServer());
      const file = describeOrigin({ file: this.#selfSigned.source });
      log.warn(`There is no certificate yet, so a self-signed one for localhost is served (${file})`);
    }
    this.#switchTo(this.#loaded!);
    this.#dailyCheck = setInterval(() => this.#warnOfExpiry(), DAY_MS).unref();
  }

  protected override async doStop(): Promise<void> {
    clearInterval(this.#dailyCheck);
    await super.doStop();
  }

  async #read(): Promise<Loaded> {
    for (const type of [this.keyStoreType, this.trustStoreType]) {
      if (type && /^(PKCS11|Windows|Keychain)/i.test(type))
        throw new ConfigError(`a ${type} store is not supported: ${NAME_A_FILE}`);
    }
    const identities = this.#defaultFirst(await readIdentities(this));
    const outdated = this.validateCerts && identities.find(({ chain }) => !chain.every(isCurrent));
    if (outdated) {
      throw new ConfigError(`a certificate of "${outdated.alias}" is out of date (validateCerts)`, {
        file: outdated.source,
      });
    }
    const options = negotiationOptions(this);
    options.honorCipherOrder = this.useCipherSuitesOrder;
    if (!this.sessionCachingEnabled) options.secureOptions! |= constants.SSL_OP_NO_TICKET;
    if (this.sslSessionTimeout > 0) options.sessionTimeout = this.sslSessionTimeout;
    return { identities, options, trust: await readClientTrust(this) };
  }

  #defaultFirst(identities: Identity[]): Identity[] {
    if (!this.certAlias) return identities;
    const chosen = identities.find(({ alias }) => alias.toLowerCase() === this.certAlias!.toLowerCase());
    if (chosen) return [chosen, ...identities.filter((each) => each !== chosen)];
    const known = identities.map(({ alias }) => `"${alias}"`).join(', ') || 'none';
    throw new ConfigError(`certAlias is "${this.certAlias}", and the keystore has no such key; it has ${known}`);
  }

  #switchTo(loaded: Loaded, supplied = this.#supplied): void {
    const identities = [...loaded.identities];
    if (supplied) identities.splice(this.certAlias ? 1 : 0, 0, supplied);
    if (identities.length === 0) identities.push(this.#selfSigned!);
    this.#context = new TlsContext(identities, loaded.trust, loaded.options);
    this.#loaded = loaded;
    this.#warnOfExpiry();
  }

  #warnOfExpiry(): void {
    const { identities, trust } = this.context;
    for (const {
      chain: [leaf],
      source,
    } of identities) {
      const end = new Date(leaf.validTo);
      const what = `The certificate for ${CertificateNames.of(leaf).all.join(', ')} (${describeOrigin({ file: source })})`;
      if (lifeLeft(leaf) < 0) log.error(`${what} expired on ${end.toISOString()}; renew it`);
      else if (end.getTime() - Date.now() < WARNING_MS && lifeLeft(leaf) < 0.25)
        log.warn(`${what} expires on ${end.toISOString()}; renew it`);
    }
    if ((trust?.policy.revocations?.nextUpdate ?? Infinity) < Date.now()) {
      log.warn(`A revocation list in ${describeOrigin({ file: this.crlPath! })} is overdue; replace it`);
    }
  }
}

/** Files that switch it off ask for nothing that Berth lacks. */
function onlyOff(name: string): XmlMethod<SslContextFactory> {
  return method([types.boolean], (_: SslContextFactory, on) => {
    if (on) throw new ConfigError(`SslContextFactory.${name} is not supported: ${USE_LISTS}`);
  });
}

/** Jetty's `protocol` names the highest version to speak; `TLS` and `SSL` name none. */
export function capProtocol(factory: SslContextFactory, name: string): void {
  if (/^TLSv1(\.[12])?$/i.test(name)) factory.excludeProtocols.push('TLSv1.3');
}
