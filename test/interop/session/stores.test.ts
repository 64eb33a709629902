import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { DatabaseAdaptor, JDBCSessionDataStore, RedisSessionDataStore, SessionTableSchema } from 'berth';
import { beforeAll, describe, expect, it } from 'vitest';
import { expectFixture, expectRecovery, storeContract } from '../../session/store-contract.js';
import { Browser, application, site } from '../../session/support.js';
import { LOOPBACK } from '../../support/http.js';
import { logText } from '../../support/log.js';
import { postgresql, redis } from './services.js';

const fixture = (name: string) => fs.readFileSync(join(import.meta.dirname, '../../session/fixtures', name), 'utf8');
const freshName = () => `t${randomBytes(6).toString('hex')}`;
const statusOfCreating = async (bean) =>
  (await new Browser(await site([application()], [bean])).send(({ session }) => session().id)).status;

describe('the Redis store', () => {
  let service: Awaited<ReturnType<typeof redis>>;
  beforeAll(async () => void (service = await redis()));

  storeContract(() => {
    const keyPrefix = freshName();
    return {
      attach: (server) => server.addBean(new RedisSessionDataStore({ url: service.url, keyPrefix, timeout: 20_000 })),
      open: (server, context) => server.getBean(RedisSessionDataStore).open(context),
    };
  });

  it('opens format 1', async () => {
    for (const [key, fields] of Object.entries<Record<string, string>>(JSON.parse(fixture('redis-v1.json'))))
      execFileSync('redis-cli', [
        '-h',
        LOOPBACK,
        '-p',
        String(service.port),
        'HSET',
        key,
        ...Object.entries(fields).flat(),
      ]);
    await expectFixture(new RedisSessionDataStore({ url: service.url }));
  });

  it('recovers when Redis has been down', async () => {
    const { url, stop, start } = await redis();
    await expectRecovery(new RedisSessionDataStore({ url }), stop, start);
  });

  it('recovers when Redis has hung', async () => {
    const { url } = service;
    await expectRecovery(
      new RedisSessionDataStore({ url }),
      () => service.signal('SIGSTOP'),
      () => service.signal('SIGCONT'),
    );
  });

  it('sends its password, and logs a refusal without it', async () => {
    const { url } = await redis('--requirepass', 'p@ss/%word');
    expect(await statusOfCreating(new RedisSessionDataStore({ url, password: 'p@ss/%word' }))).toBe(200);
    expect(await statusOfCreating(new RedisSessionDataStore({ url, password: 'mistaken' }))).toBe(503);
    expect(logText()).toContain('WRONGPASS');
    expect(logText()).not.toContain('mistaken');
  });
});

describe('the PostgreSQL store', () => {
  let service: Awaited<ReturnType<typeof postgresql>>;
  beforeAll(async () => void (service = await postgresql()));
  const storeIn = (tableName: string, connectionUrl = service.url) =>
    new JDBCSessionDataStore({
      databaseAdaptor: new DatabaseAdaptor({ connectionUrl, timeout: 20_000 }),
      sessionTableSchema: new SessionTableSchema({ tableName }),
    });

  storeContract(() => {
    const table = freshName();
    return {
      attach: (server) => server.addBean(storeIn(table)),
      open: (server, context) => server.getBean(JDBCSessionDataStore).open(context),
    };
  });

  it('opens format 1', async () => {
    service.sql(fixture('postgresql-v1.sql'));
    await expectFixture(storeIn('fixture_sessions'));
  });

  it("leaves Jetty's own table alone, and says what to do", async () => {
    service.sql('CREATE TABLE JettySessions (sessionId varchar(120), map bytea)');
    expect(await statusOfCreating(storeIn('JettySessions'))).toBe(503);
    expect(logText()).toContain('name another with jetty.session.jdbc.schema.table');
  });

  it('does not go without TLS when the URL requires it', async () => {
    expect(await statusOfCreating(storeIn(freshName(), `${service.url}&sslmode=require`))).toBe(503);
  });

  it('recovers when the database has been down', async () => {
    const { url, stop, start } = await postgresql();
    await expectRecovery(storeIn(freshName(), url), stop, start);
  });
});
