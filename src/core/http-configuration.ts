import { type Authority, parseAuthority } from './authority.js';
import { acceptHttpCompliance } from './compliance-modes.js';
import { Component } from './component.js';
import { ConfigError } from './errors.js';
import type { Request } from './request.js';
import type { Response } from './response.js';
import {
  type Options,
  type XmlSurface,
  applySetting,
  bool,
  int,
  list,
  method,
  setting,
  settingsOf,
  text,
} from './settings.js';
import { UriCompliance } from './uri-compliance.js';
import { type ClassOf, type ValueType, types } from './value-types.js';

/** Adjusts each request before any handler sees it. It may throw an `HttpError`, or answer the request itself. */
export interface Customizer {
  customize(request: Request, response: Response): void | Promise<void>;
}

const customizer = types.implementing<Customizer>('Customizer', 'customize');

const authority: ValueType<Authority> = {
  name: 'host:port',
  convert(value) {
    const parsed = parseAuthority(types.text.convert(value));
    if (!parsed) throw new ConfigError(`must be a host, or host:port, not "${String(value)}"`);
    return parsed;
  },
};

/** How a connector speaks HTTP, in any version. */
export class HttpConfiguration extends Component {
  static override readonly settings = {
    secureScheme: text('Scheme of redirects to the secure port', { default: 'https' }),
    securePort: int("Port of those redirects; 0 is the scheme's own", { default: 0, min: 0, max: 65_535 }),
    outputBufferSize: int('Bytes that a servlet may write before its response is committed', {
      default: 32_768,
      min: 0,
    }),
    requestHeaderSize: int('Bytes in a request head', { default: 8192, min: 1 }),
    responseHeaderSize: int('Bytes in a response head', { default: 8192, min: 1, aliases: ['maxResponseHeaderSize'] }),
    requestHeaderTimeout: int('Milliseconds for a whole request head to arrive', { default: 60_000, min: 1 }),
    idleTimeout: int("Milliseconds without progress during a request; -1 is the connector's", { default: -1, min: -1 }),
    minRequestDataRate: int('Bytes a second below which a request body is refused; 0 is no limit', {
      default: 0,
      min: -1,
    }),
    sendServerVersion: bool('Send a Server header'),
    sendXPoweredBy: bool('Send an X-Powered-By header'),
    sendDateHeader: bool('Send a Date header', { default: true }),
    persistentConnectionsEnabled: bool('Keep HTTP/1.1 connections open between requests', { default: true }),
    relativeRedirectAllowed: bool('Send a Location without scheme and host'),
    maxErrorDispatches: int('Error pages that one request may pass through', { default: 10, min: 0 }),
    formEncodedMethods: list(types.text, 'Methods whose form bodies become parameters', { default: ['POST', 'PUT'] }),
    uriCompliance: setting<UriCompliance, string>(UriCompliance.type, 'Which ambiguous URIs to accept', {
      default: 'DEFAULT',
    }),
    serverAuthority: setting<Authority, string>(authority, 'Host and port of a request that names none'),
    customizers: list(customizer, 'What adjusts each request, in order'),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['template']],
    methods: {
      setTemplate: method([types.instanceOf(HttpConfiguration)], (self: HttpConfiguration, other) =>
        self.copyFrom(other),
      ),
      setHttpCompliance: method([types.anything], (_: HttpConfiguration, mode) => acceptHttpCompliance(mode)),
      addFormEncodedMethod: method([types.text], (self: HttpConfiguration, name) => self.formEncodedMethods.push(name)),
    },
    inert: [
      ...['outputAggregationSize', 'headerCacheSize', 'headerCacheCaseSensitive', 'delayDispatchUntilContent'],
      ...['useInputDirectByteBuffers', 'useOutputDirectByteBuffers', 'blockingTimeout', 'notifyRemoteAsyncErrors'],
      ...['requestCookieCompliance', 'responseCookieCompliance', 'cookieCompliance', 'multiPartCompliance'],
      ...['multiPartFormDataCompliance', 'maxUnconsumedRequestContentReads', 'addComplianceViolationListener'],
      ...[
        'inputBufferSize',
        'minInputBufferSpace',
        'notifyForbiddenComplianceViolations',
        'redirectUriCompliance',
        'generateRedirectBody',
      ],
    ],
    refused: {
      minResponseDataRate: 'Berth bounds slow readers by idleTimeout alone; remove it, or lower idleTimeout',
      localAddress: 'Berth reports the real local address; use serverAuthority to name the server',
    },
  };

  declare secureScheme: string;
  declare securePort: number;
  declare outputBufferSize: number;
  declare requestHeaderSize: number;
  declare responseHeaderSize: number;
  declare requestHeaderTimeout: number;
  declare idleTimeout: number;
  declare minRequestDataRate: number;
  declare sendServerVersion: boolean;
  declare sendXPoweredBy: boolean;
  declare sendDateHeader: boolean;
  declare persistentConnectionsEnabled: boolean;
  declare relativeRedirectAllowed: boolean;
  declare maxErrorDispatches: number;
  declare formEncodedMethods: string[];
  declare uriCompliance: UriCompliance;
  declare serverAuthority: Authority | null;
  declare customizers: Customizer[];

  constructor(options: Options<typeof HttpConfiguration.settings> = {}) {
    super(options);
  }

  addCustomizer(added: Customizer): void {
    this.customizers.push(customizer.convert(added));
  }

  getCustomizer<T>(type: ClassOf<T>): T | null {
    return (this.customizers.find((each) => each instanceof type) as T | undefined) ?? null;
  }

  /** @internal Takes every setting of `other`. The list of customizers is copied, and its members are shared. */
  copyFrom(other: HttpConfiguration): void {
    for (const name of Object.keys(settingsOf(other)) as (keyof HttpConfiguration)[]) {
      if (name === 'serverAuthority') this.serverAuthority = other.serverAuthority;
      else applySetting(this, name, other[name]);
    }
  }
}
