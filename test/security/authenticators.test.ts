import { BasicAuthenticator, DigestAuthenticator } from 'berth';
import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { subjectOf } from '#lib/security/authenticators/client-cert-authenticator.js';
import { DigestNonces, MAX_NONCES } from '#lib/security/authenticators/digest-nonces.js';
import { eventually } from '../support/wait.js';
import { basic, guarded, mapping, office, visitor } from './support.js';

const constraintMappings = [mapping('/admin/*', { roles: ['admin'] })];

describe('BASIC', () => {
  it('knows the caller on public pages too, where a wrong password is just a stranger', async () => {
    const client = visitor(await guarded({ loginService: office(), constraintMappings }));
    expect((await client.visit('/app/', { headers: basic('ada:pw') })).seen).toMatchObject({
      user: 'ada',
      type: 'BASIC',
    });
    expect((await client.visit('/app/', { headers: basic('ada:no') })).seen.user).toBe(null);
  });

  it.each(['utf8', 'latin1'] as const)('reads credentials in %s', async (encoding) => {
    const server = await guarded({ loginService: office({ zoë: ['admin'] }), constraintMappings });
    const authorization = `basic ${Buffer.from('zoë:pw', encoding).toString('base64')}`;
    expect((await server.get('/app/admin/', { authorization })).status).toBe(200);
  });

  it.each(['Basic', 'Basic !!!', 'Basic YWRh', 'Basic OnB3', 'Bearer YWRhOnB3'])(
    'challenges "%s"',
    async (authorization) => {
      const server = await guarded({
        loginService: office({}, 'The "Office"'),
        authenticator: new BasicAuthenticator({ charset: 'UTF-8' }),
        constraintMappings,
      });
      const { status, headers } = await server.get('/app/admin/', { authorization });
      expect([status, headers['www-authenticate']]).toEqual([401, 'Basic realm="The \\"Office\\"", charset="UTF-8"']);
    },
  );

  it('changes the id of a session once for each user who comes with it', async () => {
    const client = visitor(await guarded({ loginService: office() }));
    const cookies = [];
    for (const who of [null, 'ada:pw', 'ada:pw', 'sam:pw']) {
      await client.visit('/app/session', { headers: basic(who) });
      cookies.push(client.cookie);
    }
    expect(cookies.map((cookie) => cookies.indexOf(cookie))).toEqual([0, 1, 1, 3]);
  });
});

describe('DIGEST', () => {
  const md5 = (text: string) => createHash('md5').update(text).digest('hex');

  async function digesting(options = {}) {
    const loginService = office();
    loginService.userStore.addUser('mia', `MD5:${md5('mia:Office:pw')}`, ['admin']);
    const server = await guarded({ loginService, authenticator: new DigestAuthenticator(options), constraintMappings });
    const issued = /nonce="([^"]+)"/.exec((await server.get('/app/admin/a')).headers['www-authenticate'])[1];
    return async ({ user = 'ada', password = 'pw', uri = '/app/admin/a', count = 1, nonce = issued } = {}) => {
      const nc = count.toString(16).padStart(8, '0');
      const response = md5([md5(`${user}:Office:${password}`), nonce, nc, 'c', 'auth', md5(`GET:${uri}`)].join(':'));
      const authorization = `Digest username="${user}", realm="Office", nonce="${nonce}", uri="${uri}", qop=auth, nc=${nc}, cnonce="c", response="${response}"`;
      const { status, headers } = await server.get('/app/admin/a', { authorization });
      return headers['www-authenticate']?.includes('stale=true') ? 'stale' : status;
    };
  }

  it.each([
    [{}, 200],
    [{ user: 'mia' }, 200],
    [{ password: 'no' }, 401],
    [{ user: 'nobody' }, 401],
    [{ uri: '/app/admin/b' }, 401],
    [{ nonce: 'made.up' }, 'stale'],
    [{ count: 1024 }, 'stale'],
  ])('answers %o with %s', async (answer, expected) => {
    expect(await (await digesting())(answer)).toBe(expected);
  });

  it('takes each count once, in any order', async () => {
    const ask = await digesting();
    expect([await ask({ count: 2 }), await ask({ count: 1 }), await ask({ count: 2 })]).toEqual([200, 200, 401]);
  });

  it('calls an old nonce stale', async () => {
    const ask = await digesting({ maxNonceAge: 1 });
    let count = 0;
    await eventually(async () => expect(await ask({ count: ++count })).toBe('stale'));
  });

  it('cannot be made to accept a replay by filling its table', () => {
    const nonces = new DigestNonces();
    const first = nonces.issue();
    expect(nonces.use(first, 1, 1e9)).toBe('accepted');
    for (let i = 0; i < MAX_NONCES; i++) nonces.use(nonces.issue(), 1, 1e9);
    expect(nonces.use(first, 1, 1e9)).toBe('stale');
  });

  it('does not start with a login service that cannot serve it', async () => {
    await expect(guarded({ authenticationType: 'DIGEST', loginService: { login: () => null } })).rejects.toThrow(
      'loginByDigest',
    );
  });
});

describe('CLIENT-CERT', () => {
  it.each([
    ['C=GB\nO=Acme\nCN=ann', 'CN=ann, O=Acme, C=GB'],
    ['O=Acme\\, Inc.\nCN=ann\nemailAddress=a@b.example', 'EMAILADDRESS=a@b.example, CN=ann, O="Acme, Inc."'],
    ['CN=ann\\, O=Acme', 'CN="ann, O=Acme"'],
    ['CN=a \\+ O=b', 'CN="a + O=b"'],
  ])('writes the subject %j as Java does', (subject, expected) => {
    expect(subjectOf({ subject })).toBe(expected);
  });

  it('answers 403 over plain HTTP', async () => {
    const server = await guarded({ loginService: office(), authenticationType: 'CLIENT-CERT', constraintMappings });
    expect((await server.get('/app/admin/')).status).toBe(403);
  });
});

describe("users' own classes", () => {
  it('waits for an authenticator, which needs no realm', async () => {
    const authenticator = {
      authenticationType: 'TOKEN',
      identify: async (request) =>
        request.headers.get('X-Token') === 'good' ? { name: 'robot', roles: ['admin'] } : null,
      challenge: async (_, response) => response.sendError(418),
    };
    const client = visitor(await guarded({ authenticator, constraintMappings }));
    expect((await client.visit('/app/admin/')).status).toBe(418);
    expect((await client.visit('/app/admin/', { headers: { 'x-token': 'good' } })).seen).toMatchObject({
      user: 'robot',
      type: 'TOKEN',
    });
  });

  it('keeps guarded pages shut, and public ones open, while a login service fails', async () => {
    const server = await guarded({
      loginService: { login: () => Promise.reject(new Error('down')) },
      constraintMappings,
    });
    expect((await server.get('/app/admin/', basic('ada:pw'))).status).toBe(500);
    expect((await server.get('/app/', basic('ada:pw'))).status).toBe(200);
  });

  it.each([true, 'ada', { name: 'ada', roles: 'not-admin' }])(
    'admits nobody when a login service returns %o',
    async (result) => {
      const server = await guarded({ loginService: { login: () => result }, constraintMappings });
      expect((await server.get('/app/admin/', basic('ada:pw'))).status).toBe(500);
    },
  );
});
