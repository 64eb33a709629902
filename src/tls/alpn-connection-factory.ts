import type { TLSSocket } from 'node:tls';
import { type Connection, ConnectionFactory } from '../core/connection.js';
import { ConfigError } from '../core/errors.js';
import { connectorOf, factoryAfter } from '../core/handover.js';
import { notices } from '../core/notices.js';
import { type Options, type XmlSurface, list, text } from '../core/settings.js';
import { types } from '../core/value-types.js';

/** Hands a TLS connection to the protocol that client and server agreed on in the handshake. */
export class ALPNServerConnectionFactory extends ConnectionFactory {
  static override readonly settings = {
    protocols: list(types.text, "Protocols to offer, the preferred first; empty for all of the connector's"),
    defaultProtocol: text('Protocol of clients that ask for none; unset for HTTP/1.1, or else the first'),
  };

  static override readonly xml: XmlSurface = { constructors: [[], ['protocols']], inert: ['inputBufferSize'] };

  declare protocols: string[];
  declare defaultProtocol: string | null;

  readonly protocol = 'alpn';
  /** The names that go into the handshake. @internal */
  offered: string[] = [];
  #fallback: ConnectionFactory | null = null;

  constructor(options: Options<typeof ALPNServerConnectionFactory.settings> = {}) {
    super(options);
  }

  accept(connection: Connection): void {
    const agreed = (connection.socket as TLSSocket).alpnProtocol;
    (agreed ? connection.connector.getConnectionFactory(agreed) : this.#fallback)!.accept(connection);
  }

  protected override load(): void {
    const { connectionFactories } = connectorOf(this);
    const spoken = connectionFactories
      .slice(connectionFactories.indexOf(this) + 1)
      .map(({ protocol }) => protocol.toLowerCase())
      .filter((protocol) => !['ssl', 'proxy', 'h2c'].includes(protocol));
    const wanted = this.protocols.map((protocol) => protocol.toLowerCase());
    const missing = wanted.filter((protocol) => !connectorOf(this).getConnectionFactory(protocol));
    if (missing.length > 0)
      notices.differs(`ALPN does not offer ${missing.join(', ')}: no connection factory speaks it`, this.origin);

    this.offered = wanted.length > 0 ? wanted.filter((protocol) => !missing.includes(protocol)) : spoken;
    if (this.offered.length === 0)
      throw new ConfigError('ALPN has no protocol to offer; enable the https or http2 module');
    this.#fallback = factoryAfter(
      this,
      this.defaultProtocol || (spoken.includes('http/1.1') ? 'http/1.1' : this.offered[0]!),
    );
  }
}
