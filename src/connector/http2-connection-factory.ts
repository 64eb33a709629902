import type { ServerOptions } from 'node:http2';
import { type Connection, ConnectionFactory } from '../core/connection.js';
import { HttpConfiguration } from '../core/http-configuration.js';
import { Configurable, type Options, type XmlSurface, int, method, setting } from '../core/settings.js';
import { types } from '../core/value-types.js';

const MAX_WINDOW = 2 ** 31 - 1;
/** What HTTP/2 counts for each header besides its name and value. */
const HEADER_OVERHEAD = 32;
/** Node refuses new streams beyond this. Unread bodies are bounded by their windows, and responses are fed in slices. */
const SESSION_MEGABYTES = 128;

const maxEventsPerSecond = int('Resets, pings and settings that a client may send in a second; 0 is no limit', {
  default: 128,
  min: -1,
});

/** Jetty's `WindowRateControl.Factory`, which only carries its number to `setRateControlFactory`. */
export class WindowRateControlFactory extends Configurable {
  static override readonly settings = { maxEventsPerSecond };
  static override readonly xml: XmlSurface = { constructors: [['maxEventsPerSecond']] };
  declare maxEventsPerSecond: number;
}

/**
 * Speaks HTTP/2 inside TLS.
 *
 * @example
 * const connectionFactories = [new ALPNServerConnectionFactory(), new HTTP2ServerConnectionFactory(), new HttpConnectionFactory()];
 * server.addConnector(new ServerConnector({ port: 8443, sslContextFactory, connectionFactories }));
 */
export class HTTP2ServerConnectionFactory extends ConnectionFactory {
  static override readonly settings = {
    httpConfiguration: setting(types.instanceOf(HttpConfiguration), 'How to speak HTTP', {
      default: () => new HttpConfiguration(),
      aliases: ['config'],
    }),
    maxConcurrentStreams: int('Requests at a time on one connection; -1 is no limit', {
      default: 128,
      min: -1,
      max: MAX_WINDOW,
    }),
    initialStreamRecvWindow: int('Bytes of one request body that a client may send ahead', {
      default: 524_288,
      min: 1,
      max: MAX_WINDOW,
    }),
    initialSessionRecvWindow: int('Bytes of all its bodies that it may have in flight', {
      default: 1_048_576,
      min: 1,
      max: MAX_WINDOW,
    }),
    maxSettingsKeys: int('Entries in one SETTINGS frame', { default: 64, min: 1 }),
    maxEventsPerSecond,
    maxFrameSize: int('Bytes in a frame from the client', {
      default: 16_384,
      min: 16_384,
      max: 2 ** 24 - 1,
      aliases: ['maxFrameLength'],
    }),
    maxDecoderTableCapacity: int("Bytes of the table that compresses the client's headers", {
      default: 4096,
      min: 0,
      max: MAX_WINDOW,
    }),
    maxEncoderTableCapacity: int("The same for the server's headers", {
      default: 4096,
      min: 0,
      max: MAX_WINDOW,
      aliases: ['maxDynamicTableSize'],
    }),
    streamIdleTimeout: int("Milliseconds that a client may stall a request; 0 is the connector's, and -1 no limit", {
      default: 0,
      min: -1,
    }),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['config'], ['config', 'protocols']],
    methods: {
      setRateControlFactory: method(
        [types.instanceOf(WindowRateControlFactory)],
        (self: HTTP2ServerConnectionFactory, control) => {
          self.maxEventsPerSecond = control.maxEventsPerSecond;
        },
      ),
    },
    inert: [
      ...['protocols', 'flowControlStrategyFactory', 'maxHeaderBlockFragment', 'reservedThreads', 'inputBufferSize'],
      ...['useInputDirectByteBuffers', 'useOutputDirectByteBuffers', 'connectProtocolEnabled'],
    ],
    refused: { rateControl: 'set maxEventsPerSecond' },
  };

  declare httpConfiguration: HttpConfiguration;
  declare maxConcurrentStreams: number;
  declare initialStreamRecvWindow: number;
  declare initialSessionRecvWindow: number;
  declare maxSettingsKeys: number;
  declare maxEventsPerSecond: number;
  declare maxFrameSize: number;
  declare maxDecoderTableCapacity: number;
  declare maxEncoderTableCapacity: number;
  declare streamIdleTimeout: number;

  readonly protocol: string = 'h2';
  #accept: ((connection: Connection) => void) | null = null;

  constructor(options: Options<typeof HTTP2ServerConnectionFactory.settings> = {}) {
    super(options);
  }

  accept(connection: Connection): void {
    this.#accept!(connection);
  }

  protected override async doStart(): Promise<void> {
    await super.doStart();
    const { Http2Connection } = await import('./http2-connection.js');
    const options = this.#sessionOptions();
    this.#accept = (connection) => new Http2Connection(connection, this, options);
  }

  #sessionOptions(): ServerOptions {
    const { requestHeaderSize, responseHeaderSize } = this.httpConfiguration;
    // Node resets a stream whose head is over its limit. Below that there is room to answer 431, and say why.
    const maxHeaderListSize = Math.min(Math.max(65_536, 4 * requestHeaderSize), 2 ** 24 - 1);
    return {
      settings: {
        maxConcurrentStreams: this.maxConcurrentStreams < 0 ? MAX_WINDOW : this.maxConcurrentStreams,
        initialWindowSize: this.initialStreamRecvWindow,
        maxFrameSize: this.maxFrameSize,
        headerTableSize: this.maxDecoderTableCapacity,
        maxHeaderListSize,
      },
      maxHeaderListPairs: Math.ceil(maxHeaderListSize / HEADER_OVERHEAD),
      maxSendHeaderBlockLength: Math.max(65_536, 4 * responseHeaderSize),
      maxDeflateDynamicTableSize: this.maxEncoderTableCapacity,
      maxSettings: this.maxSettingsKeys,
      maxSessionMemory: SESSION_MEGABYTES,
    };
  }
}

/** Speaks HTTP/2 without TLS, to clients that know in advance. Beside an `HttpConnectionFactory` it shares the port. */
export class HTTP2CServerConnectionFactory extends HTTP2ServerConnectionFactory {
  override readonly protocol: string = 'h2c';
}
