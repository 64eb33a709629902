import { FormAuthenticator } from 'berth';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { httpConfigurationOf, serve } from '../support/embedded.js';
import { guarded, mapping, office, visitor } from './support.js';

const LOGIN = 'org.eclipse.jetty.security.UserIdentity';

const actions = {
  '/login': (security, request, response) => security.login(request, response, 'ada', request.uri.query),
  '/logout': (security, request, response) => security.logout(request, response),
  '/authenticate': (security, request, response) => security.authenticate(request, response),
  '/roles': (security, request) => ['admin', 'staff', '*', '**'].map((role) => security.isUserInRole(request, role)),
  '/dump': (_security, _request, _response, session) =>
    session.attributeNames().map((name) => session.getAttribute(name)),
};

async function site(form = {}, options = {}, moreActions = {}) {
  const authenticator = new FormAuthenticator({
    loginPage: '/admin/login.html',
    errorPage: '/admin/retry.html?why=wrong',
    ...form,
  });
  const constraintMappings = [
    mapping('/admin/*', { roles: ['admin'] }),
    mapping('/admin/locked', { authenticate: true }, { method: 'POST' }),
  ];
  const server = await guarded(
    { authenticator, loginService: office(), constraintMappings, ...options },
    { ...actions, ...moreActions },
  );
  return { ...server, client: visitor(server) };
}

describe('FORM', () => {
  it('goes to the login page, though it lies under the constraint, and back to the first URL asked for', async () => {
    const { client } = await site();
    expect((await client.visit('/app/admin/a%20b?c=1')).location).toBe('/app/admin/login.html');
    await client.visit('/app/admin/favicon.ico');
    expect((await client.visit('/app/admin/login.html')).status).toBe(200);
    expect((await client.logIn('ada', 'no')).location).toBe('/app/admin/retry.html?why=wrong');
    expect((await client.logIn('ada')).location).toBe('/app/admin/a%20b?c=1');
    expect((await client.visit('/app/admin/a%20b?c=1')).seen).toMatchObject({ user: 'ada', type: 'FORM' });
  });

  it('changes the session id at every login, and leaves the old one logged out', async () => {
    const server = await site();
    for (let round = 0; round < 2; round++) {
      await server.client.visit('/app/session');
      const before = server.client.cookie;
      await server.client.logIn('ada');
      expect((await visitor(server, before).visit('/app/')).seen.user).toBe(null);
      expect((await server.client.visit('/app/')).seen.user).toBe('ada');
    }
  });

  it('posts a form again after the login that interrupted it, once', async () => {
    const { client } = await site();
    await client.post('/app/admin/order', 'pears=2');
    await client.logIn('ada');
    expect((await client.visit('/app/admin/order')).seen).toMatchObject({ method: 'POST', body: 'pears=2' });
    expect((await client.visit('/app/admin/order')).seen).toMatchObject({ method: 'GET', body: '' });
  });

  it('holds that form to the constraints on POST', async () => {
    const constraintMappings = [mapping('/order', { roles: ['admin'] }, { method: 'POST' })];
    const { client } = await site({}, { constraintMappings });
    await client.post('/app/order', 'pears=2');
    await client.logIn('gus');
    expect((await client.visit('/app/order')).status).toBe(403);
  });

  it('does not keep a form beyond maxSavedFormSize', async () => {
    const { client } = await site({ maxSavedFormSize: 6 });
    await client.post('/app/admin/order', 'pears=2');
    await client.logIn('ada');
    expect((await client.visit('/app/admin/order')).seen.method).toBe('GET');
  });

  it('refuses an oversized login form', async () => {
    const { client, context } = await site();
    context.maxFormContentSize = 10;
    expect((await client.logIn('ada')).status).toBe(413);
  });

  it.each(['//evil.example/x', '/\\evil.example/x', '/a/..//evil.example/x', '/;jsessionid=1/evil.example'])(
    'stays on this host after a login that began at %s',
    async (path) => {
      const { context, server } = await site({}, { constraintMappings: [mapping('/*', { roles: ['admin'] })] });
      await server.stop();
      Object.assign(context, { contextPath: '/', parent: null });
      const lenient = await serve(context, (_, connector) => {
        const configuration = httpConfigurationOf(connector);
        configuration.uriCompliance = configuration.uriCompliance.constructor.UNSAFE;
      });
      const client = visitor(lenient);
      await client.visit(path);
      const { location } = await client.logIn('ada');
      expect(location).toContain('evil.example');
      expect(new URL(location, 'http://here').host).toBe('here');
    },
  );

  it('shows the login page in place when it dispatches, and keeps it out of caches', async () => {
    const { client } = await site({ dispatch: true });
    const { seen, headers } = await client.post('/app/admin/order', 'pears=2');
    expect(seen).toMatchObject({ method: 'GET', path: '/admin/login.html', user: null });
    expect(headers['cache-control']).toContain('no-store');
    expect((await client.logIn('ada', 'no')).seen.path).toBe('/admin/retry.html');
  });

  it('follows the realm: new roles count at once, and a new password or a removal ends the login', async () => {
    const { client, security } = await site();
    const store = security.loginService.userStore;
    await client.logIn('sam');
    store.addUser('sam', 'pw', ['admin']);
    expect((await client.visit('/app/admin/')).status).toBe(200);
    store.addUser('sam', 'other', ['admin']);
    expect((await client.visit('/app/admin/')).status).toBe(302);
    await client.logIn('ada');
    store.removeUser('ada');
    expect((await client.visit('/app/admin/')).status).toBe(302);
  });

  it('keeps plain data in the session, and no password', async () => {
    const { client, security } = await site();
    security.loginService.userStore.addUser('ann', 'primrose', ['admin']);
    await client.logIn('ann', 'primrose');
    const { text, seen } = await client.visit('/app/dump');
    expect(seen.result).toContainEqual(expect.objectContaining({ version: 1, name: 'ann', realm: 'Office' }));
    expect(text).not.toContain('primrose');
  });

  it.each([
    ['Directory', 'ada'],
    ['Another', null],
  ])('reads a stored login of version 1, which in the realm %s is %s', async (name, user) => {
    const stored = JSON.parse(readFileSync(new URL('fixtures/login-v1.json', import.meta.url), 'utf8'));
    const plant = { '/session': (_security, _request, _response, session) => session.setAttribute(LOGIN, stored) };
    const { client } = await site({}, { loginService: { name, login: () => null } }, plant);
    await client.visit('/app/session');
    expect((await client.visit('/app/')).seen.user).toBe(user);
  });
});

describe('what an application can ask', () => {
  it('logs in and out', async () => {
    const { client } = await site();
    expect((await client.visit('/app/login?wrong')).seen).toMatchObject({ result: false, user: null });
    expect((await client.visit('/app/login?pw')).seen).toMatchObject({ result: true, user: 'ada', type: 'API' });
    expect((await client.visit('/app/roles')).seen.result).toEqual([true, false, false, true]);
    expect((await client.visit('/app/logout')).seen.user).toBe(null);
    expect((await client.visit('/app/roles')).seen.result).toEqual([false, false, false, false]);
  });

  it.each([
    ['/end', false],
    ['/admin/end', true],
  ])('invalidates the session at %s, where the caller then keeps their role: %s', async (path, kept) => {
    const end = (security, request, _response, session) => (
      session.invalidate(),
      security.isUserInRole(request, 'admin')
    );
    const { client } = await site({}, {}, { [path]: end });
    await client.logIn('ada');
    expect((await client.visit(`/app${path}`)).seen.result).toBe(kept);
  });

  it('challenges a stranger on a public page', async () => {
    const { client } = await site();
    expect((await client.visit('/app/authenticate')).location).toBe('/app/admin/login.html');
    expect((await client.logIn('gus')).location).toBe('/app/authenticate');
    expect((await client.visit('/app/authenticate')).seen.result).toBe(true);
  });

  it('sets the idle time of a session at its login', async () => {
    const idle = { '/idle': (_security, _request, _response, session) => session.maxInactiveInterval };
    const { client } = await site({}, { sessionMaxInactiveIntervalOnAuthentication: 7200 }, idle);
    await client.logIn('ada');
    expect((await client.visit('/app/idle')).seen.result).toBe(7200);
  });
});
