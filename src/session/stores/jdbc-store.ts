import type { QueryResult } from 'pg';
import { ConfigError, codeOf } from '../../core/errors.js';
import { Configurable, type Options, type XmlSurface, setting } from '../../core/settings.js';
import { type ValueType, types } from '../../core/value-types.js';
import {
  EXPIRY_BATCH,
  SessionDataStore,
  type SessionRecord,
  type SessionStore,
  escapeName,
  unescapeName,
} from '../store.js';
import { DatabaseAdaptor } from './database-adaptor.js';

const FORMAT = 1;
const UNDEFINED_TABLE = '42P01';
const UNDEFINED_COLUMN = '42703';

/** Names go into statements as they are, so nothing else may pass. */
const identifier: ValueType<string> = {
  name: 'SQL name',
  convert(value) {
    const name = types.text.convert(value).trim();
    if (/^([a-z_]\w{0,54})?$/i.test(name)) return name;
    throw new ConfigError(`must be a name of up to 55 letters, digits and "_", not "${name}"`);
  },
};

interface Row {
  id: string;
  created: string;
  accessed: string;
  max_inactive: number;
  attributes: Record<string, string>;
}

/** Names the table. Its columns are Berth's own. */
export class SessionTableSchema extends Configurable {
  static override readonly settings = {
    tableName: setting(identifier, 'The table, which is created when missing', { default: 'berth_sessions' }),
    schemaName: setting(identifier, "Its schema; unset for the connection's"),
  };

  static override readonly xml: XmlSurface = {
    inert: [
      ...['accessTime', 'contextPath', 'cookieTime', 'createTime', 'expiryTime', 'id', 'lastAccessTime', 'lastNode']
        .concat('lastSavedTime', 'map', 'maxInterval', 'virtualHost')
        .map((name) => `${name}Column`),
      ...['catalogName', 'databaseAdaptor'],
    ],
  };

  declare tableName: string;
  declare schemaName: string | null;

  constructor(options: Options<typeof SessionTableSchema.settings> = {}) {
    super(options);
  }
}

/** Keeps sessions in PostgreSQL 12 or later, for any number of nodes. Each operation is one statement. */
export class JDBCSessionDataStore extends SessionDataStore {
  static override readonly settings = {
    ...SessionDataStore.settings,
    databaseAdaptor: setting(types.instanceOf(DatabaseAdaptor), 'The database', {
      default: () => new DatabaseAdaptor(),
    }),
    sessionTableSchema: setting(types.instanceOf(SessionTableSchema), 'The table', {
      default: () => new SessionTableSchema(),
    }),
  };

  declare databaseAdaptor: DatabaseAdaptor;
  declare sessionTableSchema: SessionTableSchema;

  constructor(options: Options<typeof JDBCSessionDataStore.settings> = {}) {
    super(options);
  }

  /** @internal */
  override open(context: string): SessionStore {
    const table = this.#table();
    const isSession = `context = $1 AND id = $2 AND format = ${FORMAT}`;
    const run = (sql: string, ...values: unknown[]): Promise<QueryResult<Row>> =>
      this.#query(sql, [context, ...values]);
    return {
      async load(id, now) {
        // Both parts see the row as it was before the statement.
        const { rows } = await run(
          `WITH touched AS (UPDATE ${table} SET accessed = $3 WHERE ${isSession} AND accessed < $3 AND (expires IS NULL OR expires > $3))
           SELECT * FROM ${table} WHERE ${isSession}`,
          ...[id, now],
        );
        return rows[0] ? recordOf(rows[0]) : null;
      },
      async create({ id, created, accessed, maxInactive, attributes }) {
        await run(
          `INSERT INTO ${table} (context, id, format, created, accessed, max_inactive, attributes)
           VALUES ($1, $2, ${FORMAT}, $3, $4, $5, $6)
           ON CONFLICT (context, id) DO UPDATE SET created = $3, accessed = $4, max_inactive = $5, attributes = $6`,
          ...[id, created, accessed, maxInactive, jsonOf(attributes)],
        );
      },
      async update(id, { newId = id, accessed, maxInactive = null, attributes }) {
        const { rowCount } = await run(
          `UPDATE ${table} SET id = $3, accessed = GREATEST(accessed, $4), max_inactive = COALESCE($5, max_inactive),
             attributes = jsonb_strip_nulls(attributes || $6::jsonb)
           WHERE ${isSession}`,
          ...[id, newId, accessed, maxInactive, jsonOf(attributes)],
        );
        return rowCount === 1;
      },
      delete: async (id) => (await run(`DELETE FROM ${table} WHERE ${isSession}`, id)).rowCount === 1,
      takeExpired: async (now) => {
        const { rows } = await run(
          `DELETE FROM ${table} WHERE context = $1 AND id = ANY (ARRAY(
             SELECT id FROM ${table} WHERE context = $1 AND format = ${FORMAT} AND expires <= $2
             LIMIT ${EXPIRY_BATCH} FOR UPDATE SKIP LOCKED))
           RETURNING *`,
          now,
        );
        if (rows.length === 0)
          await run(`DELETE FROM ${table} WHERE context <> $1 AND expires < $2`, now - this.gracePeriodSec * 1000);
        return rows.map(recordOf);
      },
      close() {},
    };
  }

  #table(): string {
    const { schemaName, tableName } = this.sessionTableSchema;
    const schema = schemaName || identifier.convert(this.databaseAdaptor.schema ?? '');
    return schema ? `${schema}.${tableName}` : tableName;
  }

  /** Creating the table only when it turns out to be missing needs no database at the start, and no right to create. */
  async #query(sql: string, values: unknown[]): Promise<QueryResult<Row>> {
    try {
      return await this.databaseAdaptor.query<Row>(sql, values);
    } catch (error) {
      if (codeOf(error) === UNDEFINED_COLUMN) {
        const advice = "it may be Jetty's own; name another with jetty.session.jdbc.schema.table";
        throw new Error(`the table ${this.#table()} lacks Berth's columns: ${advice}`, { cause: error });
      }
      if (codeOf(error) !== UNDEFINED_TABLE) throw error;
    }
    // The lock lasts for these statements. Without it, nodes that start together collide in spite of IF NOT EXISTS.
    await this.databaseAdaptor.query(`
      SELECT pg_advisory_xact_lock(hashtext('berth sessions'));
      CREATE TABLE IF NOT EXISTS ${this.#table()} (
        context text NOT NULL,
        id text NOT NULL,
        format smallint NOT NULL,
        created bigint NOT NULL,
        accessed bigint NOT NULL,
        max_inactive integer NOT NULL,
        expires bigint GENERATED ALWAYS AS (CASE WHEN max_inactive > 0 THEN accessed + max_inactive * 1000::bigint END) STORED,
        attributes jsonb NOT NULL,
        PRIMARY KEY (context, id));
      CREATE INDEX IF NOT EXISTS ${this.sessionTableSchema.tableName}_expires ON ${this.#table()} (expires)`);
    return this.databaseAdaptor.query<Row>(sql, values);
  }
}

function jsonOf(attributes: ReadonlyMap<string, string | null>): string {
  return JSON.stringify(Object.fromEntries([...attributes].map(([name, value]) => [escapeName(name), value])));
}

function recordOf(row: Row): SessionRecord {
  return {
    id: row.id,
    created: Number(row.created),
    accessed: Number(row.accessed),
    maxInactive: row.max_inactive,
    attributes: new Map(Object.entries(row.attributes).map(([name, value]) => [unescapeName(name), value])),
  };
}
