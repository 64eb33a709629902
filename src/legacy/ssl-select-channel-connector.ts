import { type Options, type XmlSurface, method } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { SecureRequestCustomizer } from '../tls/secure-request-customizer.js';
import { SslContextFactory, capProtocol } from '../tls/ssl-context-factory.js';
import { delegated } from './delegated.js';
import { SelectChannelConnector } from './select-channel-connector.js';

/** The HTTPS connectors of Jetty 6 to 8, which also carried the settings of their keys. */
export class SslSelectChannelConnector extends SelectChannelConnector {
  static override readonly xml: XmlSurface = {
    constructors: [[], ['sslContextFactory']],
    methods: {
      ...delegated(SslContextFactory, (self: SslSelectChannelConnector) => self.sslContextFactory, {
        keystore: ['keyStorePath'],
        keystoreType: ['keyStoreType'],
        password: ['keyStorePassword'],
        keyPassword: ['keyManagerPassword'],
        truststore: ['trustStorePath'],
        truststoreType: ['trustStoreType'],
        trustPassword: ['trustStorePassword'],
        needClientAuth: ['needClientAuth'],
        wantClientAuth: ['wantClientAuth'],
        includeCipherSuites: ['includeCipherSuites'],
        excludeCipherSuites: ['excludeCipherSuites'],
      }),
      setProtocol: method([types.text], (self: SslSelectChannelConnector, name) =>
        capProtocol(self.sslContextFactory, name),
      ),
    },
    inert: [
      ...['provider', 'algorithm', 'secureRandomAlgorithm', 'sslKeyManagerFactoryAlgorithm'],
      ...['sslTrustManagerFactoryAlgorithm', 'allowRenegotiate', 'handshakeTimeout'],
    ],
    refused: { sslContext: 'Berth reads keys and certificates from files; set keystore and truststore' },
  };

  declare sslContextFactory: SslContextFactory;

  constructor(options: Options<typeof SslSelectChannelConnector.settings> = {}) {
    super({ sslContextFactory: new SslContextFactory(), ...options });
    // These generations did not compare the Host with the certificate.
    this.httpConfiguration.addCustomizer(new SecureRequestCustomizer({ sniHostCheck: false }));
  }

  protected override load(): void {
    this.sslContextFactory.origin ??= this.origin;
    super.load();
  }
}
