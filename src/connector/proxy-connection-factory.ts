import { type Connection, ConnectionFactory } from '../core/connection.js';
import { type Preamble, factoryAfter, readPreamble } from '../core/handover.js';
import { logger } from '../core/log.js';
import { type Options, type XmlSurface, int, text } from '../core/settings.js';
import { TrustedProxies, trustedProxiesSetting } from '../core/trusted-proxies.js';
import { parseProxyHeader } from './proxy-header.js';

const log = logger('connector');

/**
 * Takes the client's address from a PROXY header, if the connection starts with one and comes from a trusted proxy.
 *
 * @example connector.addFirstConnectionFactory(new ProxyConnectionFactory({ trustedProxies: ['10.0.0.0/8'] }));
 */
export class ProxyConnectionFactory extends ConnectionFactory {
  static override readonly settings = {
    nextProtocol: text('Protocol after the header; unset for that of the next factory'),
    maxProxyHeader: int('Bytes of addresses and extensions in a header of version 2', { default: 1024, min: 0 }),
    trustedProxies: trustedProxiesSetting,
  };

  static override readonly xml: XmlSurface = { constructors: [[], ['nextProtocol']], inert: ['inputBufferSize'] };

  declare nextProtocol: string | null;
  declare maxProxyHeader: number;
  declare trustedProxies: string[];

  readonly protocol = 'proxy';
  #next: ConnectionFactory | null = null;
  #proxies = new TrustedProxies();
  #warned = false;

  constructor(options: Options<typeof ProxyConnectionFactory.settings> = {}) {
    super(options);
  }

  accept(connection: Connection): void {
    readPreamble(connection, (bytes) => this.#examine(connection, bytes));
  }

  protected override load(): void {
    this.#next = factoryAfter(this, this.nextProtocol);
    this.#proxies = new TrustedProxies(this.trustedProxies);
  }

  #examine(connection: Connection, bytes: Buffer): Preamble | null {
    const header = parseProxyHeader(bytes, this.maxProxyHeader);
    const accept = (): void => this.#next!.accept(connection);
    switch (header.kind) {
      case 'incomplete':
        return null;
      case 'absent':
        return { consumed: 0, accept };
      case 'malformed':
        log[this.#warned ? 'debug' : 'warn'](`Refused a PROXY header from ${connection.peerAddress}: ${header.reason}`);
        this.#warned = true;
        return { consumed: bytes.length, accept: () => connection.close() };
      case 'header':
        if (header.ends && this.#proxies.believes(connection.peerAddress, 'a PROXY header'))
          Object.assign(connection, header.ends);
        return { consumed: header.length, accept };
    }
  }
}
