import type { TlsSession } from '../core/connection.js';
import { ConfigError, HttpError } from '../core/errors.js';
import type { Customizer } from '../core/http-configuration.js';
import { logger } from '../core/log.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { Configurable, type Options, type XmlSurface, bool, int, method, text } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { CertificateNames } from './certificates.js';

const log = logger('tls');
/** Clients choose the hosts, so only this many are explained. */
const MAX_EXPLAINED = 100;
const SECONDS_IN: Record<string, number> = { MILLISECONDS: 0.001, SECONDS: 1, MINUTES: 60, HOURS: 3600, DAYS: 86_400 };

/** Checks a request against the certificate that it came under, tells applications of the session, and sends HSTS. */
export class SecureRequestCustomizer extends Configurable implements Customizer {
  static override readonly settings = {
    sniHostCheck: bool('Answer 400 unless the Host is a name of the certificate', { default: true }),
    sniRequired: bool('Answer 400 unless the handshake asked for a name of the certificate'),
    stsMaxAge: int('Seconds of Strict-Transport-Security; -1 sends none', {
      default: -1,
      aliases: ['stsMaxAgeSeconds'],
    }),
    stsIncludeSubDomains: bool('Extend that to subdomains', { aliases: ['stsIncludeSubdomains'] }),
    sslSessionAttribute: text('Name of a request attribute that holds the TLS session'),
  };

  static override readonly xml: XmlSurface = {
    constructors: [
      [],
      ['sniHostCheck'],
      ['sniHostCheck', 'stsMaxAgeSeconds', 'stsIncludeSubdomains'],
      ['sniRequired', 'sniHostCheck', 'stsMaxAgeSeconds', 'stsIncludeSubdomains'],
    ],
    methods: {
      setStsMaxAge: method([types.integer, types.text], (self: SecureRequestCustomizer, period, unit) => {
        if (!Object.hasOwn(SECONDS_IN, unit)) throw new ConfigError(`"${unit}" is not a unit for stsMaxAge`);
        self.stsMaxAge = Math.trunc(period * SECONDS_IN[unit]!);
      }),
    },
  };

  declare sniHostCheck: boolean;
  declare sniRequired: boolean;
  declare stsMaxAge: number;
  declare stsIncludeSubDomains: boolean;
  declare sslSessionAttribute: string | null;

  readonly #explained = new Set<string>();

  constructor(options: Options<typeof SecureRequestCustomizer.settings> = {}) {
    super(options);
  }

  customize(request: Request, response: Response): void {
    const { tls } = request.connection;
    if (tls) {
      this.#checkNames(request, tls);
      const { attributes } = request;
      attributes.set('jakarta.servlet.request.secure_protocol', tls.protocol);
      attributes.set('jakarta.servlet.request.cipher_suite', tls.cipherSuite);
      attributes.set('jakarta.servlet.request.key_size', tls.cipherSuite.includes('_128_') ? 128 : 256);
      attributes.set('jakarta.servlet.request.ssl_session_id', tls.sessionId);
      if (tls.peerCertificates.length > 0)
        attributes.set('jakarta.servlet.request.X509Certificate', [...tls.peerCertificates]);
      if (this.sslSessionAttribute) attributes.set(this.sslSessionAttribute, tls);
    }
    if (this.stsMaxAge >= 0 && request.secure) {
      const scope = this.stsIncludeSubDomains ? '; includeSubDomains' : '';
      response.headers.set('Strict-Transport-Security', `max-age=${this.stsMaxAge}${scope}`);
    }
  }

  #checkNames({ serverName: host }: Request, { serverName: asked, localCertificate }: TlsSession): void {
    if (!localCertificate) return;
    const names = CertificateNames.of(localCertificate);
    if (this.sniRequired && !(asked && names.covers(asked))) {
      this.#refuse(`the handshake asked for ${asked ?? 'no host'}`, names, 'jetty.ssl.sniRequired');
    }
    if (this.sniHostCheck && !names.covers(host))
      this.#refuse(`the request is for ${host}`, names, 'jetty.ssl.sniHostCheck');
  }

  #refuse(fact: string, names: CertificateNames, property: string): never {
    if (this.#explained.size < MAX_EXPLAINED && !this.#explained.has(fact)) {
      this.#explained.add(fact);
      log.warn(
        `Invalid SNI: ${fact}, and the certificate is for ${names.all.join(', ')}; to allow that, set ${property}=false`,
      );
    }
    throw new HttpError(400, 'Invalid SNI');
  }
}
