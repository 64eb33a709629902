import { parseAddress } from '../../core/address-set.js';
import { type Authority, bracketed, defaultPortOf, formatAuthority, parseAuthority } from '../../core/authority.js';
import { Component } from '../../core/component.js';
import { ConfigError, HttpError } from '../../core/errors.js';
import { changeScheme, hopsOf } from '../../core/forwarding.js';
import { parsePairs } from '../../core/header-values.js';
import type { Customizer } from '../../core/http-configuration.js';
import { type HttpFields, splitOutsideQuotes } from '../../core/http-fields.js';
import type { Request } from '../../core/request.js';
import { type Options, type Setting, type XmlSurface, bool, method, text } from '../../core/settings.js';
import { TrustedProxies, trustedProxiesSetting } from '../../core/trusted-proxies.js';
import { types } from '../../core/value-types.js';

/** What one family of headers says of the request as the client made it. */
interface Claims {
  client?: Authority;
  host?: Authority;
  scheme?: string;
}

const header = (carries: string, name: string): Setting<string> =>
  text(`The header with ${carries}; empty for none`, { default: name });

const HEADERS = {
  forwardedHeader: header('the pairs of RFC 7239', 'Forwarded'),
  forwardedForHeader: header("the client's address", 'X-Forwarded-For'),
  forwardedHostHeader: header('the host that was asked for', 'X-Forwarded-Host'),
  forwardedServerHeader: header("the proxy's own name", 'X-Forwarded-Server'),
  forwardedPortHeader: header('the port', 'X-Forwarded-Port'),
  forwardedProtoHeader: header('the scheme', 'X-Forwarded-Proto'),
  forwardedHttpsHeader: header('on or off for HTTPS', 'X-Proxied-Https'),
  forwardedCipherSuiteHeader: header('the cipher suite', 'Proxy-auth-cert'),
  forwardedSslSessionIdHeader: header('the id of the TLS session', 'Proxy-ssl-id'),
};

type HeaderSetting = keyof typeof HEADERS;
const HEADER_SETTINGS = Object.keys(HEADERS) as HeaderSetting[];

/** Gives a request the client, scheme and host that a trusted proxy reports. `Forwarded` outranks the older headers. */
export class ForwardedRequestCustomizer extends Component implements Customizer {
  static override readonly settings = {
    trustedProxies: trustedProxiesSetting,
    forwardedOnly: bool('Read Forwarded and no other header'),
    proxyAsAuthority: bool('Take the host from the by of Forwarded'),
    forwardedPortAsAuthority: bool("The forwarded port is the server's, and not the client's", { default: true }),
    sslIsSecure: bool('A cipher suite or session id means that the request is secure', { default: true }),
    forcedHost: text('The host and port of every request, whatever it says', { aliases: ['hostHeader'] }),
    ...HEADERS,
  };

  static override readonly xml: XmlSurface = {
    // An empty element switches a header off, where for other settings it brings back the default.
    methods: Object.fromEntries(
      HEADER_SETTINGS.map((name) => [
        `setF${name.slice(1)}`,
        method([types.optional(types.text)], (self: ForwardedRequestCustomizer, value) => (self[name] = value ?? '')),
      ]),
    ),
  };

  declare trustedProxies: string[];
  declare forwardedOnly: boolean;
  declare proxyAsAuthority: boolean;
  declare forwardedPortAsAuthority: boolean;
  declare sslIsSecure: boolean;
  declare forcedHost: string | null;
  declare forwardedHeader: string;
  declare forwardedForHeader: string;
  declare forwardedHostHeader: string;
  declare forwardedServerHeader: string;
  declare forwardedPortHeader: string;
  declare forwardedProtoHeader: string;
  declare forwardedHttpsHeader: string;
  declare forwardedCipherSuiteHeader: string;
  declare forwardedSslSessionIdHeader: string;

  #proxies!: TrustedProxies;
  #names: string[] = [];
  #forcedHost: Authority | null = null;

  constructor(options: Options<typeof ForwardedRequestCustomizer.settings> = {}) {
    super(options);
  }

  customize(request: Request): void {
    const sent = this.#names.find((name) => request.headers.has(name));
    if (sent && this.#proxies.believes(request.connection.remoteAddress, sent)) {
      const claims = {
        ...(this.forwardedOnly ? {} : this.#legacyClaims(request)),
        ...this.#standardClaims(request.headers),
      };
      apply(request, claims);
    }
    if (this.#forcedHost) apply(request, { host: this.#forcedHost });
  }

  protected override load(): void {
    this.#proxies = new TrustedProxies(this.trustedProxies);
    this.#names = (this.forwardedOnly ? [this.forwardedHeader] : HEADER_SETTINGS.map((name) => this[name])).filter(
      Boolean,
    );
    this.#forcedHost = this.forcedHost ? parseAuthority(this.forcedHost) : null;
    if (this.forcedHost && !this.#forcedHost)
      throw new ConfigError(`forcedHost must be a host, or host:port, not "${this.forcedHost}"`);
  }

  #standardClaims(headers: HttpFields): Claims {
    const name = this.forwardedHeader;
    const elements = hopsOf(headers, name).map((element) => parsePairs(splitOutsideQuotes(element, ';')));
    if (elements.length === 0) return {};
    // Each proxy adds one element, so the one that names the client is the first that a trusted proxy wrote.
    const believed = elements.slice(
      this.#proxies.clientIndex(elements.map((pairs) => hopAddress(pairs.get('for') ?? ''))),
    );
    const first = (key: string): string | undefined =>
      believed.map((pairs) => pairs.get(key)).find((value) => value && value !== 'unknown' && value[0] !== '_');
    const [client, scheme, host] = [
      first('for'),
      first('proto'),
      first('host') ?? (this.proxyAsAuthority && first('by')),
    ];
    return {
      ...(client && { client: nodeOf(client, name) }),
      ...(scheme && { scheme: schemeOf(scheme, name) }),
      ...(host && { host: parseAuthority(host) ?? refuse(name) }),
    };
  }

  #legacyClaims(request: Request): Claims {
    const { headers, configuration } = request;
    const claims: Claims = {};
    const hops = hopsOf(headers, this.forwardedForHeader);
    const clientIndex = hops.length > 0 ? this.#proxies.clientIndex(hops.map(hopAddress)) : -1;
    if (hops.length > 0) claims.client = nodeOf(hops[clientIndex]!, this.forwardedForHeader);

    // Of a list, only as many values as there were trusted proxies are known not to be the client's own.
    const vouchedFor = this.#proxies.listed ? hops.length - clientIndex : Infinity;
    const read = <T>(name: string, parse: (value: string) => T | null): T | undefined => {
      const [value] = hopsOf(headers, name).slice(-vouchedFor);
      return value === undefined ? undefined : (parse(value) ?? refuse(name));
    };

    const https = read(this.forwardedHttpsHeader, (value) => SWITCHES.get(value.toLowerCase()) ?? null);
    const overTls = this.#noteTls(request) && this.sslIsSecure;
    claims.scheme =
      read(this.forwardedProtoHeader, (value) => schemeOf(value, this.forwardedProtoHeader)) ??
      https ??
      (overTls ? configuration.secureScheme : undefined);

    const host =
      read(this.forwardedHostHeader, parseAuthority) ??
      (this.proxyAsAuthority ? undefined : read(this.forwardedServerHeader, parseAuthority));
    let port = read(this.forwardedPortHeader, (value) => parseAuthority(`host:${value}`)?.port ?? null);
    if (!this.forwardedPortAsAuthority) {
      if (claims.client) claims.client = { host: claims.client.host, port: claims.client.port ?? port ?? null };
      port = undefined;
    }
    port ??= https === undefined ? undefined : https === 'https' ? configuration.securePort || 443 : 80;
    if (host || port) claims.host = { host: host?.host ?? request.serverName, port: host?.port ?? port ?? null };
    return claims;
  }

  /** Passes on what the proxy says of its TLS session, and returns whether it said anything. */
  #noteTls(request: Request): boolean {
    const { headers } = request;
    const [suite, id] = [headers.get(this.forwardedCipherSuiteHeader), headers.get(this.forwardedSslSessionIdHeader)];
    if (suite !== null) request.attributes.set('jakarta.servlet.request.cipher_suite', suite);
    if (id !== null) request.attributes.set('jakarta.servlet.request.ssl_session_id', id);
    return suite !== null || id !== null;
  }
}

const SWITCHES = new Map(Object.entries({ on: 'https', true: 'https', off: 'http', false: 'http' }));

function apply(request: Request, { client, host, scheme }: Claims): void {
  if (client) {
    request.remoteAddress = client.host;
    request.remotePort = client.port ?? request.remotePort;
  }
  if (scheme) {
    changeScheme(request, scheme);
    request.secure = scheme === 'https' || scheme === request.configuration.secureScheme;
  }
  if (host) {
    request.serverName = host.host;
    request.serverPort = host.port ?? defaultPortOf(request.scheme);
    request.headers.set('Host', formatAuthority(request.scheme, request.serverName, request.serverPort));
  }
}

/** An address or a name, perhaps with a port. RFC 7239 lets a proxy hide the port as `_name`. */
function parseNode(value: string): Authority | null {
  const node = parseAuthority(
    parseAddress(value) === null ? value.replace(/:_[\w.-]+$/, '') : bracketed(parseAddress(value)!),
  );
  return node && { host: parseAddress(node.host) ?? node.host, port: node.port };
}

/** The address in one hop of a forwarding header, without its port. */
export function hopAddress(value: string): string {
  return parseNode(value)?.host ?? '';
}

function nodeOf(value: string, headerName: string): Authority {
  return parseNode(value) ?? refuse(headerName);
}

function schemeOf(value: string, headerName: string): string {
  if (!/^[a-z][a-z\d+.-]*$/i.test(value)) refuse(headerName);
  // Some proxies name the scheme of a WebSocket, but its handshake is HTTP.
  return value.toLowerCase().replace(/^ws(s?)$/, 'http$1');
}

function refuse(headerName: string): never {
  throw new HttpError(400, `Bad header value for ${headerName}`);
}
