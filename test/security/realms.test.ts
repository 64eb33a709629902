import { Credential, HashLoginService, hashPassword } from 'berth';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { defer } from '../support/cleanup.js';
import { directory } from '../support/directory.js';
import { client, freePort } from '../support/http.js';
import { HOME, launch, spawned } from '../support/launcher.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';
import { basic } from './support.js';

async function realmOf(content: string | Uint8Array, options = {}) {
  const files = directory({ 'realm.properties': content });
  const realm = new HashLoginService({ config: files.path('realm.properties'), ...options });
  defer(() => realm.stop());
  await realm.start();
  return { realm, files };
}

describe('stored passwords', () => {
  it.each([
    ['primrose', 'primrose'],
    ['OBF:1v2j1uum1xtv1zej1zer1xtn1uvk1v1v', 'password'],
    ['MD5:5F4DCC3B5AA765D61D8327DEB882CF99', 'password'],
    ['CRYPT:abJnggxhB/yWI', 'password'],
    // The second test vector of RFC 7914 has a salt that is too short here; this is its third.
    [
      `SCRYPT:14:8:1:${Buffer.from('SodiumChloride').toString('base64url')}:${Buffer.from('7023bdcb3afd7348461c06cd81fd38eb', 'hex').toString('base64url')}`,
      'pleaseletmein',
    ],
  ])('checks against %s', async (stored, password) => {
    const credential = new Credential(stored);
    const attempts = [password, password, `x${password}`, '', ...(stored === password ? [] : [stored])];
    const results = [];
    for (const attempt of attempts) results.push(await credential.check(attempt));
    expect(results).toEqual(attempts.map((attempt) => attempt === password));
  });

  it('salts each hash, and takes an accent however it was composed', async () => {
    const [first, second] = await Promise.all([hashPassword('caf\u00e9'), hashPassword('caf\u00e9')]);
    expect(first).not.toBe(second);
    expect(await new Credential(first).check('cafe\u0301')).toBe(true);
  });

  it('refuses with 503 when too many checks are waiting, and then goes on', async () => {
    const credential = new Credential(`SCRYPT:2:1:1:${'A'.repeat(22)}:${'A'.repeat(43)}`);
    const results = await Promise.all(
      Array.from({ length: 140 }, () => credential.check('x').catch((error) => error.status)),
    );
    expect(results.filter((result) => result === 503)).toHaveLength(10);
    expect(await credential.check('x')).toBe(false);
  });

  it('makes a hash on the command line', async () => {
    const program = launch({}, ['--hash-password']);
    program.child.stdin.end('prim rose\r\n');
    expect(await program.exited).toBe(0);
    expect(await new Credential(program.stdout.trim()).check('prim rose')).toBe(true);
  });
});

describe('HashLoginService', () => {
  it('reads a file as Windows saves it', async () => {
    const { realm } = await realmOf(
      Buffer.from('\uFEFF# staff\r\n  zoë = a:b , staff, admin \r\nCN\\=x: ,device', 'utf16le'),
    );
    expect(realm.login('zoë', 'a:b').roles).toEqual(['staff', 'admin']);
    expect([realm.login('nobody', 'a:b'), realm.login('__proto__', '')]).toEqual([null, null]);
  });

  it('lets a user with an empty password in by certificate only', async () => {
    const { realm } = await realmOf('CN\\=x: ,device\nCN\\=y: c2ln,device');
    expect(realm.login('CN=x', '')).toBe(null);
    const names = [
      ['CN=x', 'any'],
      ['CN=y', 'c2ln'],
      ['CN=y', 'any'],
    ].map((args) => realm.loginByCertificate(...args)?.name);
    expect(names).toEqual(['CN=x', 'CN=y', undefined]);
  });

  it.each([
    'MD5:abc',
    'CRYPT:x',
    'OBF:!',
    'SCRYPT:1',
    `SCRYPT:30:8:1:${'A'.repeat(22)}:${'A'.repeat(43)}`,
    '$2b$10$abcdef',
  ])('names the line of the unusable password %s, without showing it', async (stored) => {
    const error = await realmOf(`ann: pw\nbob: ${stored},staff\n`).catch((thrown) => thrown);
    expect(error.message).toMatch(/realm\.properties:2: the password of bob is /);
    expect(error.message).not.toContain(stored);
  });

  it('does not start without its file', async () => {
    await expect(new HashLoginService({ config: directory().path('absent') }).start()).rejects.toThrow(
      'does not exist',
    );
    await expect(new HashLoginService().start()).rejects.toThrow('set config');
  });

  it('reloads a changed file, and keeps its users while the file is broken', async () => {
    const { realm, files } = await realmOf('ann: pw', { reloadInterval: 1 });
    files.write('realm.properties', 'bob: MD5:oops');
    await eventually(() => expect(logText()).toContain('The realm keeps the users that it had'));
    expect(realm.login('ann', 'pw')).not.toBe(null);
    files.write('realm.properties', 'bob: pw');
    await eventually(() => expect(realm.login('bob', 'pw')).not.toBe(null));
    expect(realm.login('ann', 'pw')).toBe(null);
  });
});

it('runs the example with a login service of its own', async () => {
  const server = client(await freePort());
  const program = spawned(process.execPath, [join(HOME, 'examples/basic-auth/server.js')], {
    env: { PORT: String(server.port) },
  });
  await program.until(() => server.get('/'));
  const ask = async (path: string, who: string | null) => (await server.get(path, basic(who))).status;
  expect([
    await ask('/reports', null),
    await ask('/reports', 'ann:wrong'),
    await ask('/reports', 'bob:thistle'),
  ]).toEqual([401, 401, 403]);
  expect((await server.get('/reports', basic('ann:primrose'))).text).toBe('Hello, ann\n');
});
