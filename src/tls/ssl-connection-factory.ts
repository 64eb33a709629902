import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { type Server as Handshaker, type TLSSocket, createServer } from 'node:tls';
import { type Connection, ConnectionFactory } from '../core/connection.js';
import { ConfigError, codeOf } from '../core/errors.js';
import { allowToFinishOpening, connectorOf, factoryAfter, handOver, readPreamble } from '../core/handover.js';
import { HttpConfiguration } from '../core/http-configuration.js';
import { logger } from '../core/log.js';
import { type Options, type XmlSurface, bool, setting, text } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { ALPNServerConnectionFactory } from './alpn-connection-factory.js';
import type { Identity } from './certificates.js';
import { parseClientHello } from './client-hello.js';
import { SecureRequestCustomizer } from './secure-request-customizer.js';
import type { SslContextFactory } from './ssl-context-factory.js';
import type { TlsContext } from './tls-context.js';

const log = logger('tls');
/** A handshaker has its own key for session tickets, and whoever stole that could read its sessions. */
const HANDSHAKER_LIFE_MS = 86_400_000;
/** Anyone can cause a refusal, so all but one in this time are logged for debugging only. */
const REFUSAL_LOG_INTERVAL_MS = 1000;

/** Speaks TLS, and hands what is inside to the factory of `nextProtocol`. */
export class SslConnectionFactory extends ConnectionFactory {
  static override readonly settings = {
    sslContextFactory: setting(
      types.implementing<SslContextFactory>('SslContextFactory', 'newConnectionFactory'),
      'The keys, and the clients to trust',
    ),
    nextProtocol: text('Protocol inside TLS; alpn lets the client choose', { default: 'HTTP/1.1', aliases: ['next'] }),
    ensureSecureRequestCustomizer: bool('Add a SecureRequestCustomizer where there is none', { default: true }),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['next'], ['sslContextFactory', 'next']],
    inert: ['directBuffersForEncryption', 'directBuffersForDecryption', 'inputBufferSize'],
  };

  declare sslContextFactory: SslContextFactory | null;
  declare nextProtocol: string;
  declare ensureSecureRequestCustomizer: boolean;

  readonly protocol = 'SSL';
  readonly #handshaking = new WeakMap<Socket, Connection>();
  /** Node's servers, which never listen, by the identities that they offer. They go with their context, and so do their sessions. */
  #handshakers = { context: null as TlsContext | null, until: 0, byIdentities: new Map<string, Handshaker>() };
  #next: ConnectionFactory | null = null;
  #stopListening: (() => void) | null = null;
  #refusalLoggedAt = 0;

  constructor(options: Options<typeof SslConnectionFactory.settings> = {}) {
    super(options);
  }

  accept(connection: Connection): void {
    const { context, sniRequired } = this.sslContextFactory!;
    if (context.identities.length === 1 && !sniRequired)
      return this.#shakeHands(connection, context, context.identities);
    readPreamble(connection, (bytes) => {
      const hello = parseClientHello(bytes);
      return hello && { consumed: 0, accept: () => this.#shakeHandsAs(hello.serverName, connection) };
    });
  }

  protected override load(): void {
    if (!this.sslContextFactory) throw new ConfigError('SslConnectionFactory needs an sslContextFactory');
    this.#next = factoryAfter(this, this.nextProtocol);
    if (!this.ensureSecureRequestCustomizer) return;
    for (const factory of connectorOf(this).connectionFactories) {
      const configuration = factory.getBean(HttpConfiguration);
      if (!configuration?.getCustomizer(SecureRequestCustomizer))
        configuration?.addCustomizer(new SecureRequestCustomizer());
    }
  }

  protected override async doStart(): Promise<void> {
    await super.doStart();
    this.#stopListening = this.sslContextFactory!.onReload(() => this.#closeRevoked());
  }

  protected override async doStop(): Promise<void> {
    this.#stopListening?.();
    await super.doStop();
  }

  #shakeHandsAs(host: string | null, connection: Connection): void {
    const { context, sniRequired } = this.sslContextFactory!;
    const named = host === null ? [] : context.identitiesFor(host);
    if (named.length > 0) this.#shakeHands(connection, context, named);
    else if (sniRequired) this.#refuse(connection, 'it named no host that has a certificate here (sniRequired)');
    else this.#shakeHands(connection, context, context.identities.slice(0, 1));
  }

  #shakeHands(connection: Connection, context: TlsContext, identities: readonly Identity[]): void {
    const { socket } = connection;
    // The idle timeout of this socket sees none of the handshake's bytes, and so bounds the whole of it.
    allowToFinishOpening(connection);
    socket.allowHalfOpen = false;
    this.#handshaking.set(socket, connection);
    this.#handshakerFor(context, identities).emit('connection', socket);
  }

  #handshakerFor(context: TlsContext, identities: readonly Identity[]): Handshaker {
    if (this.#handshakers.context !== context || this.#handshakers.until < Date.now()) {
      this.#handshakers = { context, until: Date.now() + HANDSHAKER_LIFE_MS, byIdentities: new Map() };
    }
    const key = identities.map((each) => context.identities.indexOf(each)).join();
    const known = this.#handshakers.byIdentities.get(key);
    if (known) return known;

    const handshaker = createServer({
      ...context.optionsFor(identities),
      ALPNProtocols: this.#next instanceof ALPNServerConnectionFactory ? this.#next.offered : undefined,
      requestCert: context.trust !== null,
      // ClientTrust decides, before a byte is read from the client.
      rejectUnauthorized: false,
    });
    handshaker.on('secureConnection', (socket) => {
      // Node gives no other way from the TLS socket to the one that it wraps.
      const connection = this.#handshaking.get((socket as TLSSocket & { _parent: Socket })._parent)!;
      handOver(connection, () => this.#admit(connection, socket, context, identities));
    });
    handshaker.on('tlsClientError', (error, socket) => {
      log.debug(`A handshake failed: ${codeOf(error) ?? error.message}`);
      socket.destroy();
    });
    this.#handshakers.byIdentities.set(key, handshaker);
    return handshaker;
  }

  #admit(connection: Connection, socket: TLSSocket, context: TlsContext, identities: readonly Identity[]): void {
    socket.on('error', () => socket.destroy());
    connection.socket.setTimeout(0);
    connection.socket = socket;
    // A reload may have come between the first byte of the handshake and the last.
    const trust = this.sslContextFactory!.context.trust ?? context.trust;
    const verdict = trust?.judge(socket, connection.remoteAddress) ?? { chain: [] };
    if ('refusal' in verdict) return this.#refuse(connection, verdict.refusal);

    connection.tls = {
      protocol: socket.getProtocol() ?? '',
      cipherSuite: socket.getCipher().standardName,
      // Sessions are resumed from tickets and have no id on the wire, so this one is the connection's.
      sessionId: randomBytes(32).toString('hex'),
      serverName: socket.servername || null,
      localCertificate: identities.length === 1 ? identities[0]!.chain[0] : (socket.getX509Certificate() ?? null),
      peerCertificates: verdict.chain,
    };
    socket.allowHalfOpen = true;
    socket.setTimeout(Math.max(0, connection.connector.idleTimeout), () => socket.destroy());
    this.#next!.accept(connection);
  }

  #closeRevoked(): void {
    const { trust } = this.sslContextFactory!.context;
    for (const connection of connectorOf(this).getConnectedEndPoints()) {
      if (connection.tls && trust?.isRevoked(connection.tls.peerCertificates)) {
        this.#refuse(connection, 'its certificate has been revoked');
      }
    }
  }

  #refuse(connection: Connection, reason: string): void {
    const loud = Date.now() - this.#refusalLoggedAt >= REFUSAL_LOG_INTERVAL_MS;
    if (loud) this.#refusalLoggedAt = Date.now();
    log[loud ? 'info' : 'debug'](`Refused the client at ${connection.remoteAddress}: ${reason}`);
    connection.close();
  }
}
