// Before Jetty 9 one class was a connector, its HttpConfiguration and its customizers together.
import { HttpConnectionFactory } from '../connector/http-connection-factory.js';
import { ServerConnector } from '../connector/server-connector.js';
import { HttpConfiguration } from '../core/http-configuration.js';
import { type Options, type XmlSurface, bool } from '../core/settings.js';
import { ForwardedRequestCustomizer } from '../handler/edge/forwarded-request-customizer.js';
import { delegated } from './delegated.js';

/** The HTTP connectors of Jetty 6 to 8, which differed only in how they used threads. */
export class SelectChannelConnector extends ServerConnector {
  static override readonly settings = {
    ...ServerConnector.settings,
    idleTimeout: {
      ...ServerConnector.settings.idleTimeout,
      default: 200_000,
    } as typeof ServerConnector.settings.idleTimeout,
    forwarded: bool('Believe the X-Forwarded headers of trusted proxies'),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[]],
    methods: {
      ...delegated(HttpConfiguration, (self: SelectChannelConnector) => self.httpConfiguration, {
        confidentialPort: ['securePort'],
        confidentialScheme: ['secureScheme'],
        headerBufferSize: ['requestHeaderSize', 'responseHeaderSize'],
        requestHeaderSize: ['requestHeaderSize'],
        responseHeaderSize: ['responseHeaderSize'],
        responseBufferSize: ['outputBufferSize'],
      }),
      ...delegated(ForwardedRequestCustomizer, (self: SelectChannelConnector) => self.#forwarding, {
        hostHeader: ['forcedHost'],
        forwardedForHeader: ['forwardedForHeader'],
        forwardedHostHeader: ['forwardedHostHeader'],
        forwardedServerHeader: ['forwardedServerHeader'],
        forwardedProtoHeader: ['forwardedProtoHeader'],
        forwardedCipherSuiteHeader: ['forwardedCipherSuiteHeader'],
        forwardedSslSessionIdHeader: ['forwardedSslSessionIdHeader'],
      }),
    },
    inert: [
      ...[
        'threadPool',
        'acceptorPriorityOffset',
        'statsOn',
        'resolveNames',
        'useDirectBuffers',
        'delaySelectKeyUpdate',
      ],
      ...['lowResourcesConnections', 'lowResourcesMaxIdleTime', 'lowResourceMaxIdleTime'],
      ...['requestBufferSize', 'requestBuffers', 'responseBuffers', 'maxBuffers'],
      // A constraint that asks for integrity is sent to the confidential port, which has it.
      ...['integralPort', 'integralScheme'],
    ],
  };

  declare forwarded: boolean;

  readonly httpConfiguration = new HttpConfiguration();
  /** A proxy that was set up for these generations lets clients send the headers that they did not read. */
  readonly #forwarding = new ForwardedRequestCustomizer({
    forwardedHeader: '',
    forwardedPortHeader: '',
    forwardedHttpsHeader: '',
    forwardedCipherSuiteHeader: '',
    forwardedSslSessionIdHeader: '',
  });

  constructor(options: Options<typeof SelectChannelConnector.settings> = {}) {
    super(options);
    this.connectionFactories = [new HttpConnectionFactory({ httpConfiguration: this.httpConfiguration })];
  }

  protected override load(): void {
    const { customizers } = this.httpConfiguration;
    if (this.forwarded && !customizers.includes(this.#forwarding)) customizers.push(this.#forwarding);
    super.load();
  }
}
