import fs from 'node:fs';
import { join } from 'node:path';
import { FileSessionDataStore } from 'berth';
import { describe, expect, it } from 'vitest';
import { LocalHub } from '#lib/core/hub.js';
import { parseJdbcUrl } from '#lib/session/stores/jdbc-url.js';
import { openMemoryStore } from '#lib/session/stores/memory-store.js';
import { directory } from '../support/directory.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';
import { expectFixture, expectRecovery, storeContract } from './store-contract.js';
import { Browser, application, site } from './support.js';

/** Servers that share it stand for the workers of one server. */
const workersHub = () => Object.assign(new LocalHub(), { clustered: true });

describe('the table that workers share', () => {
  storeContract(() => {
    const hub = workersHub();
    return { attach: (server) => (server.hub = hub), open: (_, context) => openMemoryStore(hub, context, -1) };
  });

  it('is bounded', async () => {
    const store = openMemoryStore(workersHub(), '/', 1);
    const create = (id) => store.create({ id, created: 0, accessed: 0, maxInactive: 0, attributes: new Map() });
    await create('gone');
    await create('back');
    await store.load('back', 1);
    await expect(create('more')).rejects.toMatchObject({ status: 503, message: /berth.session.maxSessions/ });
    expect(await store.takeExpired(1)).toMatchObject([{ id: 'gone' }]);
  });
});

describe('the file store', () => {
  storeContract(() => {
    const [hub, storeDir] = [workersHub(), directory().root];
    return {
      attach: (server) => Object.assign(server, { hub }).addBean(new FileSessionDataStore({ storeDir })),
      open: (server, context) => server.getBean(FileSessionDataStore).open(context),
    };
  });

  it('opens format 1', async () => {
    const storeDir = directory().root;
    fs.cpSync(join(import.meta.dirname, 'fixtures/file-v1'), storeDir, { recursive: true });
    await expectFixture(new FileSessionDataStore({ storeDir }));
  });

  it('refuses only what needs a session while its directory is unusable', async () => {
    const base = directory();
    await expectRecovery(
      new FileSessionDataStore({ storeDir: base.path('sessions') }),
      () => (fs.renameSync(base.path('sessions'), base.path('away')), base.write('sessions', 'a file')),
      () => (base.remove('sessions'), fs.renameSync(base.path('away'), base.path('sessions'))),
    );
  });

  it('saves a session that code has kept, with what it missed, once an outage is over', async () => {
    const base = directory();
    const ann = new Browser(await site([application()], [new FileSessionDataStore({ storeDir: base.path('s') })]));
    let kept;
    await ann.set('user', 'ann');
    await ann.run(({ session }) => void (kept = session()));
    await ann.get('user');

    fs.renameSync(base.path('s'), base.path('away'));
    base.write('s', 'a file');
    kept.removeAttribute('user');
    await eventually(() => expect(logText()).toContain('The session store of'));
    base.remove('s');
    fs.renameSync(base.path('away'), base.path('s'));

    kept.setAttribute('late', 1);
    await eventually(async () => expect([await ann.get('user'), await ann.get('late')]).toEqual([null, 1]));
  });

  it.each([
    ['passes over a damaged file', '{"version":1,"cre', false, 1, 'it is not JSON'],
    ['deletes a damaged file when asked to', '[]', true, 0, 'it is not a session'],
    ['never deletes a file of a later format', '{"version":2}', true, 1, 'it has format 2'],
  ])('%s', async (_, content, deleteUnrestorableFiles, filesLeft, reason) => {
    const base = directory({ '.left.json.1234.unfinished': '{' });
    const ann = new Browser(
      await site([application()], [new FileSessionDataStore({ storeDir: base.root, deleteUnrestorableFiles })]),
    );
    await ann.set('user', 'ann');
    const [file] = base.list();
    expect(fs.statSync(base.path(file)).mode & 0o777).toBe(0o600);
    base.write(file, content);
    expect([await ann.get('user'), base.list().length]).toEqual([null, filesLeft]);
    expect(logText()).toContain(reason);
    expect(logText()).not.toContain(/=(\w+)/.exec(ann.cookie)![1]);
  });

  it('drops the expired files of a context that is gone, after the grace period', async () => {
    const base = directory();
    const bean = new FileSessionDataStore({ storeDir: base.root, gracePeriodSec: 100 });
    const { sessions } = await site([application()], [bean]);
    const gone = bean.open('/gone');
    for (const [id, age] of [
      ['old', 200_000],
      ['recent', 2000],
    ] as const)
      await gone.create({ id, created: 0, accessed: Date.now() - age, maxInactive: 1, attributes: new Map() });
    gone.close();
    await sessions.scavenge();
    expect(base.list()).toEqual([expect.stringContaining('_recent')]);
  });
});

describe('a JDBC URL', () => {
  it.each([
    ['jdbc:postgresql:shop', { host: 'localhost', port: 5432, database: 'shop', sslMode: 'prefer' }],
    [
      'jdbc:postgresql://[::1]:6000/a%20b?user=u&password=p%26#',
      { host: '::1', port: 6000, database: 'a b', password: 'p&#' },
    ],
    ['jdbc:postgresql://db/?ssl=true&tcpKeepAlive=true', { sslMode: 'verify-full', inert: ['tcpKeepAlive'] }],
  ])('%s is understood', (url, expected) => expect(parseJdbcUrl(url)).toMatchObject(expected));

  it.each([
    ['jdbc:mysql://db/x?password=hush', 'no other database'],
    ['jdbc:postgresql://a,b/x?password=hush', 'several hosts'],
    ['jdbc:postgresql://db:port/x?password=hush', 'must look like'],
    ['jdbc:postgresql://db/x?sslkey=hush', 'sslkey'],
  ])('%s is refused without being quoted', (url, reason) => {
    expect(() => parseJdbcUrl(url)).toThrow(reason);
    expect(() => parseJdbcUrl(url)).not.toThrow('hush');
  });
});
