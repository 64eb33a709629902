import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import tls from 'node:tls';
import { DatabaseAdaptor, JDBCSessionDataStore, RedisSessionDataStore, SessionTableSchema } from 'berth';
import { beforeAll, describe, expect, it } from 'vitest';
import { expectFixture, expectRecovery, storeContract } from '../../session/store-contract.js';
import { Browser, application, site } from '../../session/support.js';
import { defer } from '../../support/cleanup.js';
import { directory } from '../../support/directory.js';
import { LOOPBACK, freePort } from '../../support/http.js';
import { logText } from '../../support/log.js';
import { authority, identity } from '../../support/pki.js';
import { eventually } from '../../support/wait.js';
import { postgresql, redis } from './services.js';

const fixture = (name: string) => fs.readFileSync(join(import.meta.dirname, '../../session/fixtures', name), 'utf8');
const freshName = () => `t${randomBytes(6).toString('hex')}`;
const statusOfCreating = async (bean) =>
  (await new Browser(await site([application()], [bean])).send(({ session }) => session().id)).status;

/** A server's certificate for the name `localhost` only, and files with it, its authority and another. */
function certificates() {
  const issuer = authority('Stores');
  const own = identity('localhost', { issuer });
  const files = directory({ cert: own.cert, key: own.key, ca: issuer.cert, other: authority('Other').cert });
  return { own, path: (name: string) => files.path(name) };
}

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

  it('speaks TLS, and only to a server whose certificate fits', async () => {
    const [{ path }, port] = [certificates(), await freePort()];
    await redis(
      '--tls-port',
      `${port}`,
      '--tls-cert-file',
      path('cert'),
      '--tls-key-file',
      path('key'),
      '--tls-auth-clients',
      'no',
    );
    const status = (host: string, ca: string) =>
      statusOfCreating(
        new RedisSessionDataStore({ url: `rediss://${host}:${port}`, caPath: path(ca), timeout: 20_000 }),
      );
    expect(await status('localhost', 'ca')).toBe(200);
    expect([await status('localhost', 'other'), await status(LOOPBACK, 'ca')]).toEqual([503, 503]);
  });

  it('names the host in the TLS handshake', async () => {
    const names: string[] = [];
    const SNICallback = (name, done) => (names.push(name), done(new Error('no certificate')));
    const server = tls.createServer({ SNICallback }).listen(0, LOOPBACK);
    defer(() => server.close());
    await once(server, 'listening');
    await statusOfCreating(new RedisSessionDataStore({ url: `rediss://localhost:${server.address().port}` }));
    expect(names).toContain('localhost');
  });

  it('leaves a server that has become a replica', async () => {
    const { url, port } = await redis();
    const ask = (...command: string[]) =>
      String(execFileSync('redis-cli', ['-h', LOOPBACK, '-p', `${port}`, ...command]));
    const shop = await site([application()], [new RedisSessionDataStore({ url, timeout: 20_000 })]);
    const status = async () => (await new Browser(shop).send(({ session }) => session().id)).status;
    expect(await status()).toBe(200);
    ask('REPLICAOF', LOOPBACK, String(await freePort()));
    expect(await status()).toBe(503);
    await eventually(() => expect(ask('INFO', 'clients')).toMatch(/^connected_clients:1\s/m));
    ask('REPLICAOF', 'NO', 'ONE');
    expect(await status()).toBe(200);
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

  it('checks as much of the certificate as sslmode says', async () => {
    const { own, path } = certificates();
    const { url } = await postgresql(own);
    for (const [host, mode, ca, status] of [
      ['localhost', 'verify-full', 'ca', 200],
      [LOOPBACK, 'verify-full', 'ca', 503],
      [LOOPBACK, 'verify-ca', 'ca', 200],
      [LOOPBACK, 'verify-ca', 'other', 503],
      [LOOPBACK, 'require', 'other', 503],
      [LOOPBACK, 'require', null, 200],
    ]) {
      const full = `${url.replace(LOOPBACK, host)}&sslmode=${mode}${ca ? `&sslrootcert=${path(ca)}` : ''}`;
      expect(await statusOfCreating(storeIn('over_tls', full)), full).toBe(status);
    }
  });

  it('recovers when the database has been down', async () => {
    const { url, stop, start } = await postgresql();
    await expectRecovery(storeIn(freshName(), url), stop, start);
  });
});
