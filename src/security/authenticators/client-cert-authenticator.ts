import type { X509Certificate } from 'node:crypto';
import type { Connector } from '../../core/connection.js';
import { ConfigError } from '../../core/errors.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type Options, type XmlSurface, setting } from '../../core/settings.js';
import { types } from '../../core/value-types.js';
import type { Authenticator, AuthenticatorConfiguration } from '../authenticator.js';
import type { Eventually, UserIdentity } from '../login-service.js';
import { LoginAuthenticator } from './login-authenticator.js';

const ON_THE_CONNECTOR = "certificates are verified during the handshake; set it on the connector's SslContextFactory";

/**
 * Logs in the holder of a certificate that the connector trusts. The user's name is its subject, such as
 * `CN=ann, O=Acme`. Their password is its signature in base64, or empty to admit any certificate of that subject.
 */
export class ClientCertAuthenticator extends LoginAuthenticator implements Authenticator {
  static override readonly settings = {
    sslContextFactory: setting(types.anything, 'Believe only the connectors that use this; unset for all', {
      borrowed: true,
    }),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['sslContextFactory']],
    // They are validated whatever it says.
    inert: ['validateCerts'],
    refused: Object.fromEntries(
      [
        'trustStore',
        'trustStoreProvider',
        'trustStoreType',
        'trustStorePassword',
        'crlPath',
        'maxCertPathLength',
        'enableCRLDP',
        'enableOCSP',
        'ocspResponderURL',
      ].map((name) => [name, ON_THE_CONNECTOR]),
    ),
  };

  declare sslContextFactory: unknown;
  readonly authenticationType = 'CLIENT_CERT';

  constructor(options: Options<typeof ClientCertAuthenticator.settings> = {}) {
    super(options);
  }

  override configure(configuration: AuthenticatorConfiguration): void {
    super.configure(configuration);
    if (this.sslContextFactory && !configuration.server?.connectors.some((each) => this.#believes(each))) {
      throw new ConfigError(
        "no connector uses this authenticator's SslContextFactory; give it the connector's own",
        this.origin,
      );
    }
  }

  identify(request: Request): Eventually<UserIdentity | null> {
    // The rest of the chain is public, and the client has not proved that it holds those keys.
    const certificate = request.connection.tls?.peerCertificates[0];
    if (!certificate || !this.#believes(request.connection.connector)) return null;
    const name = subjectOf(certificate);
    const { realm } = this;
    return (realm.loginByCertificate ?? realm.login).call(realm, name, signatureOf(certificate), request);
  }

  challenge(_request: Request, response: Response): void {
    response.sendError(403);
  }

  #believes({ connectionFactories }: Connector): boolean {
    const wanted = this.sslContextFactory;
    return (
      !wanted || connectionFactories.some((each) => 'sslContextFactory' in each && each.sslContextFactory === wanted)
    );
  }
}

const JAVA_NAMES: Readonly<Record<string, string>> = { SN: 'SURNAME', GN: 'GIVENNAME', title: 'T', dnQualifier: 'DNQ' };

/** The subject as Java writes it, since that is what realm files hold: the last part first, and quotes where OpenSSL escapes. */
export function subjectOf({ subject = '' }: Pick<X509Certificate, 'subject'>): string {
  const attribute = (text: string): string => {
    const [, type = '', escaped = ''] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
    const value = escaped.replace(/\\([\dA-F]{2}|.)/gs, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(parseInt(code, 16)) : code,
    );
    const needsQuotes = /[,+=\n<>#;\\"]|^ | $| {2}/.test(value);
    return `${JAVA_NAMES[type] ?? type.toUpperCase()}=${needsQuotes ? `"${value.replace(/["\\]/g, '\\$&')}"` : value}`;
  };
  const parts = subject.split('\n').filter(Boolean).reverse();
  return parts.map((part) => part.split(' + ').map(attribute).join(' + ')).join(', ');
}

/** A certificate is a DER sequence of its content, an algorithm and the signature, which is a string of bits. */
function signatureOf({ raw }: X509Certificate): string {
  const element = (at: number): { start: number; end: number } => {
    const first = raw[at + 1]!;
    const lengthBytes = first < 0x80 ? 0 : first & 0x7f;
    const start = at + 2 + lengthBytes;
    return { start, end: start + (lengthBytes === 0 ? first : raw.readUIntBE(at + 2, lengthBytes)) };
  };
  const content = element(element(0).start);
  const signature = element(element(content.end).end);
  // The first byte counts the unused bits.
  return raw.toString('base64', signature.start + 1, signature.end);
}
