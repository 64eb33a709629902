// Before Jetty 9 one class was a connector, its HttpConfiguration and its customizers together.
import { HttpConnectionFactory } from '../connector/http-connection-factory.js';
import { ServerConnector } from '../connector/server-connector.js';
import { HttpConfiguration } from '../core/http-configuration.js';
import type { Options, XmlSurface } from '../core/settings.js';
import { delegated } from './delegated.js';

/** The HTTP connectors of Jetty 6 to 8, which differed only in how they used threads. */
export class SelectChannelConnector extends ServerConnector {
  static override readonly settings = {
    ...ServerConnector.settings,
    idleTimeout: {
      ...ServerConnector.settings.idleTimeout,
      default: 200_000,
    } as typeof ServerConnector.settings.idleTimeout,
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

  readonly httpConfiguration = new HttpConfiguration();

  constructor(options: Options<typeof SelectChannelConnector.settings> = {}) {
    super(options);
    this.connectionFactories = [new HttpConnectionFactory({ httpConfiguration: this.httpConfiguration })];
  }
}
