import { OpenIdConfiguration } from 'berth';
import { once } from 'node:events';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import { describe, expect, it } from 'vitest';
import { defer } from '../support/cleanup.js';
import { LOOPBACK, request } from '../support/http.js';
import { logText } from '../support/log.js';
import { guarded, mapping, office, visitor } from './support.js';

const actions = {
  '/logout': (security, request, response) => security.logout(request, response),
  '/claims': (_security, _request, _response, session) =>
    session.getAttribute('org.eclipse.jetty.security.openid.claims'),
};

/** An application, and a real provider at which `account` is logged in as soon as they arrive. */
async function site({ provider: settings = {}, security = {}, account = 'ada', idTokenTtl = 600 } = {}) {
  const listener = createServer().listen(0, LOOPBACK);
  defer(() => listener.close().closeAllConnections());
  await once(listener, 'listening');
  const { port } = listener.address();
  const issuer = `http://${LOOPBACK}:${port}`;
  const configuration = new OpenIdConfiguration({
    issuer,
    clientId: 'berth',
    clientSecret: 'hush',
    scopes: ['groups'],
    ...settings,
  });
  const constraintMappings = [mapping('/members/*', { roles: ['**'] }), mapping('/admin/*', { roles: ['admin'] })];
  const server = await guarded({ authenticationType: 'OPENID', constraintMappings, ...security }, actions, (each) =>
    each.addBean(configuration),
  );

  const provider = new Provider(issuer, {
    clients: [
      {
        client_id: 'berth',
        client_secret: 'hush',
        redirect_uris: [`http://localhost:${server.port}/app/j_security_check`],
        token_endpoint_auth_method: configuration.authenticationMethod,
      },
    ],
    claims: { groups: ['access'] },
    conformIdTokenClaims: false,
    cookies: { keys: ['test'] },
    features: { devInteractions: { enabled: false } },
    ttl: { IdToken: idTokenTtl, AccessToken: 600, Grant: 600, Interaction: 600, Session: 600 },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, access: { roles: ['admin'] } }) }),
  });
  const outage = { down: false };
  const callback = provider.callback();
  listener.on('request', async (incoming, outgoing) => {
    if (outage.down) return outgoing.writeHead(502).end();
    if (!incoming.url.startsWith('/interaction/')) return callback(incoming, outgoing);
    const grant = new provider.Grant({ accountId: account, clientId: 'berth' });
    grant.addOIDCScope('openid groups');
    await provider.interactionFinished(incoming, outgoing, {
      login: { accountId: account },
      consent: { grantId: await grant.save() },
    });
  });

  /** Follows the provider's redirects, and returns the path at which it sends the user back. */
  async function atProvider(location: string) {
    const cookies = new Map();
    let url = new URL(location);
    while (url.origin === issuer) {
      const { headers } = await request(port, url.pathname + url.search, {
        headers: { host: url.host, cookie: [...cookies.values()].join('; ') },
      });
      for (const line of headers['set-cookie'] ?? []) cookies.set(line.split('=')[0], line.split(';')[0]);
      url = new URL(headers.location, issuer);
    }
    return url.pathname + url.search;
  }

  const client = visitor(server);
  const logIn = async (path = '/app/members/') => client.visit(await atProvider((await client.visit(path)).location));
  return { ...server, issuer, client, atProvider, logIn, outage };
}

describe('OpenID Connect', () => {
  it.each(['client_secret_post', 'client_secret_basic'])(
    'logs in with %s, under a new session id, and goes back',
    async (authenticationMethod) => {
      const { client, atProvider } = await site({ provider: { authenticationMethod } });
      const { location } = await client.post('/app/members/order?n=1', 'pears=2');
      const before = client.cookie;
      expect((await client.visit(await atProvider(location))).location).toBe('/app/members/order?n=1');
      expect(client.cookie).not.toBe(before);
      expect((await client.visit('/app/members/order?n=1')).seen).toMatchObject({
        user: 'ada',
        type: 'OPENID',
        body: 'pears=2',
      });
      expect((await client.visit('/app/claims')).seen.result.sub).toBe('ada');
      expect((await client.visit('/app/admin/')).status).toBe(403);
    },
  );

  it.each([
    ['a claim', { provider: { rolesClaim: 'access.roles' } }],
    ['a realm', { security: { loginService: office() } }],
  ])('takes roles from %s', async (_, options) => {
    const { client, logIn } = await site(options);
    await logIn();
    expect((await client.visit('/app/admin/')).status).toBe(200);
  });

  it.each([
    [false, 403],
    [true, 302],
  ])(
    'with authenticateNewUsers %s, answers %i to a user whom the realm does not list',
    async (authenticateNewUsers, status) => {
      const { logIn } = await site({ provider: { authenticateNewUsers, loginService: office() }, account: 'stranger' });
      expect((await logIn()).status).toBe(status);
    },
  );

  it('takes an answer only in the session that asked for it, and only once', async () => {
    const server = await site();
    const back = await server.atProvider((await server.client.visit('/app/members/')).location);
    const other = visitor(server);
    await other.visit('/app/members/');
    expect([
      (await other.visit(back)).status,
      (await server.client.visit(back)).status,
      (await server.client.visit(back)).status,
    ]).toEqual([403, 302, 403]);
  });

  it('sends a login that the provider refuses to the error page, and logs why without the secret', async () => {
    const parameters = { 'org.eclipse.jetty.security.openid.error_page': '/members/sorry' };
    const { client, logIn } = await site({ provider: { clientSecret: 'mistyped' }, security: { parameters } });
    const { location } = await logIn();
    expect(location).toMatch(/^\/app\/members\/sorry\?error_description_jetty=/);
    expect((await client.visit(location)).seen.user).toBe(null);
    expect(logText()).toContain('A login at');
    expect(logText()).not.toContain('mistyped');
  });

  it('logs out at the provider too', async () => {
    const { client, logIn, issuer } = await site();
    await logIn();
    expect((await client.visit('/app/logout')).location).toContain(`${issuer}/session/end?id_token_hint=`);
    expect((await client.visit('/app/')).seen.user).toBe(null);
  });

  it('ends a login whose ID token has expired, when told to', async () => {
    const { client, logIn, server } = await site({ idTokenTtl: 1 });
    await logIn();
    expect((await client.visit('/app/')).seen.user).toBe('ada');
    server.getBean(OpenIdConfiguration).logoutWhenIdTokenIsExpired = true;
    await expect.poll(async () => (await client.visit('/app/')).seen.user, { timeout: 20_000 }).toBe(null);
  });

  it('answers 503 while the provider is down, and recovers', async () => {
    const { client, logIn, outage } = await site();
    outage.down = true;
    expect([(await client.visit('/app/members/')).status, (await client.visit('/app/')).status]).toEqual([503, 200]);
    outage.down = false;
    expect((await logIn()).location).toBe('/app/members/');
  });

  it('refuses a provider on plain HTTP elsewhere, and a realm name that means nothing', async () => {
    expect(() => new OpenIdConfiguration({ issuer: 'http://id.example.com' })).toThrow('must be an https URL');
    await expect(site({ security: { realmName: 'Ofice' } })).rejects.toThrow('there is no realm');
  });
});
