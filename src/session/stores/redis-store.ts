import { createHash } from 'node:crypto';
import { isIP } from 'node:net';
import { finishesWithin } from '../../core/deadline.js';
import { ConfigError, messageOf } from '../../core/errors.js';
import { logger } from '../../core/log.js';
import { deobfuscate } from '../../core/obfuscation.js';
import { type Options, int, path, text } from '../../core/settings.js';
import { readTextFile } from '../../core/text-file.js';
import {
  EXPIRY_BATCH,
  SessionDataStore,
  type SessionRecord,
  type SessionStore,
  escapeName,
  unescapeName,
} from '../store.js';
import { REDIS_FORMAT, SCRIPTS } from './redis-scripts.js';

const log = logger('session');

const ATTRIBUTE = 'a:';
const DIGESTS = new Map(
  Object.values(SCRIPTS).map((script) => [script, createHash('sha1').update(script).digest('hex')]),
);

/** What is used of the client, whose own type is too large to name. */
interface Client {
  readonly isOpen: boolean;
  sendCommand(args: string[]): Promise<unknown>;
  destroy(): void;
}

interface Connection {
  readonly client: Client;
  readonly ready: Promise<unknown>;
}

/** Keeps sessions in Redis, for any number of nodes. It connects when first needed, and again after any failure. */
export class RedisSessionDataStore extends SessionDataStore {
  static override readonly settings = {
    ...SessionDataStore.settings,
    url: text('redis://user:password@host:port/database, or rediss:// for TLS', {
      default: 'redis://127.0.0.1:6379',
      secret: true,
    }),
    password: text('The password, if it is not in the URL', { secret: true }),
    caPath: path("PEM file of the authorities to trust for rediss://; unset for Node's"),
    keyPrefix: text('What each key starts with', { default: 'berth:session:' }),
    timeout: int('Milliseconds that Redis gets to answer', { default: 2000, min: 1 }),
  };

  declare url: string;
  declare password: string | null;
  declare caPath: string | null;
  declare keyPrefix: string;
  declare timeout: number;

  #connect: (() => Connection) | null = null;
  #connection: Connection | null = null;

  constructor(options: Options<typeof RedisSessionDataStore.settings> = {}) {
    super(options);
  }

  /** @internal */
  override open(context: string): SessionStore {
    const index = `${this.keyPrefix}{${context}}`;
    const run = (script: string, ...args: (string | number)[]): Promise<unknown> =>
      this.#run(script, ['1', index, this.gracePeriodSec * 1000, ...args].map(String));
    return {
      load: async (id, now) => recordOf(id, (await run(SCRIPTS.load, id, now)) as string[]),
      async create({ id, created, accessed, maxInactive, attributes }) {
        const times = Object.entries({ version: REDIS_FORMAT, created, accessed, maxInactive }).flat();
        await run(SCRIPTS.create, id, accessed, ...times, ...fieldsOf(attributes));
      },
      async update(id, { newId = id, accessed, maxInactive, attributes }) {
        const interval = maxInactive === undefined ? [] : ['maxInactive', maxInactive];
        return (await run(SCRIPTS.update, id, newId, accessed, ...interval, ...fieldsOf(attributes))) === 1;
      },
      delete: async (id) => (await run(SCRIPTS.delete, id)) === 1,
      async takeExpired(now) {
        const taken = (await run(SCRIPTS.takeExpired, now, EXPIRY_BATCH)) as [string, string[]][];
        return taken.flatMap(([id, fields]) => recordOf(id, fields) ?? []);
      },
      close() {},
    };
  }

  protected override async load(): Promise<void> {
    const url = URL.canParse(this.url) ? new URL(this.url) : null;
    if (!url?.hostname || !/^rediss?:$/.test(url.protocol) || !/^\/?\d*$/.test(url.pathname))
      throw new ConfigError('berth.session.redis.url must look like redis://host:6379/0 or rediss://host:6379/0');
    if (this.password) url.password = encodeURIComponent(deobfuscate(this.password));
    if (this.caPath && url.protocol !== 'rediss:')
      throw new ConfigError('berth.session.redis.caPath is set, but the URL does not ask for TLS; write rediss://');
    const host = url.hostname.replace(/^\[|\]$/g, '');
    const tls = url.protocol === 'rediss:' && {
      tls: true as const,
      // Hosted services route by this name, and the client does not send it unless told.
      servername: isIP(host) ? undefined : host,
      ca: this.caPath ? readTextFile(this.caPath) : undefined,
    };

    const { createClient } = await import('@redis/client');
    this.#connect = () => {
      const client = createClient({
        url: url.href,
        socket: { ...tls, reconnectStrategy: false, connectTimeout: this.timeout },
      });
      // Each failure also rejects the commands that it concerns.
      client.on('error', () => {});
      return { client, ready: client.connect() };
    };
  }

  protected override async doStop(): Promise<void> {
    this.#connect = null;
    if (this.#connection) this.#drop(this.#connection);
    await super.doStop();
  }

  async #run(script: string, args: string[]): Promise<unknown> {
    if (!this.#connect) throw new Error('the Redis store is not running');
    if (!this.#connection?.client.isOpen) this.#connection = this.#connect();
    const connection = this.#connection;
    const { client, ready } = connection;
    const reply = ready
      .then(() => client.sendCommand(['EVALSHA', DIGESTS.get(script)!, ...args]))
      .catch((error: unknown) => {
        if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
        return client.sendCommand(['EVAL', script, ...args]);
      })
      .catch((error: unknown) => {
        // After a failover the connection leads to a replica, and only a new one finds the new primary.
        if (messageOf(error).includes('READONLY')) this.#drop(connection);
        throw error;
      });
    // The client's own timeout ends once a command is sent, so it would wait for ever on a server that hangs.
    if (await finishesWithin(this.timeout, reply)) return reply;
    this.#drop(connection);
    throw new Error(`Redis did not answer within ${this.timeout} ms (berth.session.redis.timeout)`);
  }

  #drop(connection: Connection): void {
    if (this.#connection === connection) this.#connection = null;
    if (connection.client.isOpen) connection.client.destroy();
  }
}

function fieldsOf(attributes: ReadonlyMap<string, string | null>): string[] {
  return [...attributes].flatMap(([name, value]) => [ATTRIBUTE + escapeName(name), value ?? '']);
}

function recordOf(id: string, reply: string[]): SessionRecord | null {
  const fields = new Map<string, string>();
  const attributes = new Map<string, string>();
  for (let i = 0; i < reply.length; i += 2) {
    const [field, value] = [reply[i]!, reply[i + 1]!];
    if (field.startsWith(ATTRIBUTE)) attributes.set(unescapeName(field.slice(ATTRIBUTE.length)), value);
    else fields.set(field, value);
  }
  if (fields.get('version') !== REDIS_FORMAT) {
    if (reply.length > 0) log.warn(`Passing over a session in Redis: it has format ${fields.get('version')}`);
    return null;
  }
  const number = (field: string): number => Number(fields.get(field));
  return {
    id,
    created: number('created'),
    accessed: number('accessed'),
    maxInactive: number('maxInactive'),
    attributes,
  };
}
