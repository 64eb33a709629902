import type { Pool, PoolConfig, QueryResult, QueryResultRow } from 'pg';
import { Component } from '../../core/component.js';
import { ConfigError, messageOf } from '../../core/errors.js';
import { notices } from '../../core/notices.js';
import { deobfuscate } from '../../core/obfuscation.js';
import { type Options, type XmlSurface, int, method, text } from '../../core/settings.js';
import { readTextFile } from '../../core/text-file.js';
import { types } from '../../core/value-types.js';
import { type JdbcUrl, parseJdbcUrl } from './jdbc-url.js';

const NO_JNDI = 'there is no JNDI; set db-connection-type=driver and jetty.session.jdbc.driverUrl=jdbc:postgresql://…';

/** Connections to PostgreSQL, made when first needed and again after any failure. */
export class DatabaseAdaptor extends Component {
  static override readonly settings = {
    connectionUrl: text('jdbc:postgresql://host:port/database?user=…', { secret: true }),
    username: text('The user, if it is not in the URL'),
    password: text('The password, if it is not in the URL', { secret: true }),
    maxConnections: int('Connections that one process keeps', { default: 10, min: 1 }),
    timeout: int('Milliseconds that the database gets to connect, and to answer', { default: 5000, min: 1 }),
  };

  static override readonly xml: XmlSurface = {
    methods: {
      // The URL says which database it is, so the name of Java's driver adds nothing.
      setDriverInfo: method([types.anything, types.optional(types.text)], (self: DatabaseAdaptor, _driver, url) => {
        self.connectionUrl = url;
      }),
    },
    inert: ['driverClassName', 'blobType', 'longType', 'stringType'],
    refused: { datasource: NO_JNDI, datasourceName: NO_JNDI },
  };

  declare connectionUrl: string | null;
  declare username: string | null;
  declare password: string | null;
  declare maxConnections: number;
  declare timeout: number;

  #url: JdbcUrl | null = null;
  #ssl: PoolConfig['ssl'] = false;
  #pools: { first: Pool; plain: Pool | null } | null = null;
  #serverLacksTls = false;

  constructor(options: Options<typeof DatabaseAdaptor.settings> = {}) {
    super(options);
  }

  /** @internal The schema that the URL names. */
  get schema(): string | null {
    return this.#url?.schema ?? null;
  }

  /** @internal */
  async query<Row extends QueryResultRow>(sql: string, values?: unknown[]): Promise<QueryResult<Row>> {
    if (!this.#pools) throw new Error('the database adaptor is not running');
    const { first, plain } = this.#pools;
    const pool = this.#serverLacksTls && plain ? plain : first;
    try {
      return await pool.query<Row>(sql, values);
    } catch (error) {
      // The pg package has no sslmode=prefer, which is the default of JDBC URLs.
      this.#serverLacksTls = pool === first && messageOf(error).includes('does not support SSL');
      if (!this.#serverLacksTls || !plain) throw error;
      return plain.query<Row>(sql, values);
    }
  }

  protected override load(): void {
    if (!this.connectionUrl)
      throw new ConfigError(
        'the session database is not named; set jetty.session.jdbc.driverUrl=jdbc:postgresql://host/database',
      );
    const { sslMode, sslRootCert, inert } = (this.#url = parseJdbcUrl(this.connectionUrl));
    for (const name of inert) notices.inert(`driverUrl parameter ${name}`, this.origin);
    // As in libpq, naming an authority along with `require` means that it is to be checked.
    this.#ssl = sslMode !== 'disable' && {
      rejectUnauthorized: sslMode.startsWith('verify') || (sslMode === 'require' && sslRootCert !== undefined),
      ...(sslMode !== 'verify-full' && { checkServerIdentity: () => undefined }),
      ...(sslRootCert !== undefined && { ca: readTextFile(sslRootCert) }),
    };
  }

  protected override async doStart(): Promise<void> {
    const { default: pg } = await import('pg');
    const { host, port, database, user, password, sslMode } = this.#url!;
    const poolWith = (ssl: PoolConfig['ssl']): Pool => {
      const pool = new pg.Pool({
        ...{ host, port, database, ssl, max: this.maxConnections, keepAlive: true, application_name: 'berth' },
        user: this.username ?? user,
        password: this.password === null ? password : deobfuscate(this.password),
        connectionTimeoutMillis: this.timeout,
        query_timeout: this.timeout,
      });
      // An idle connection that breaks is discarded, and concerns no request.
      return pool.on('error', () => {});
    };
    this.#pools = {
      first: poolWith(this.#ssl),
      plain: sslMode === 'prefer' || sslMode === 'allow' ? poolWith(false) : null,
    };
    await super.doStart();
  }

  protected override async doStop(): Promise<void> {
    const pools = this.#pools;
    this.#pools = null;
    await Promise.all([pools?.first.end(), pools?.plain?.end()]);
    await super.doStop();
  }
}
