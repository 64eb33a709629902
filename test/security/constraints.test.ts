import { Constraint, ConstraintSecurityHandler, PathMappedSecurityHandler } from 'berth';
import { describe, expect, it } from 'vitest';
import { answering, httpConfigurationOf, serve } from '../support/embedded.js';
import { logText } from '../support/log.js';
import { basic, guarded, mapping, office } from './support.js';

const [admin, staff, open, closed] = [{ roles: ['admin'] }, { roles: ['staff'] }, {}, { authenticate: true }];

/** For a stranger, an admin, a member of staff and a guest. */
const statuses = (server, path: string, method = 'GET') =>
  Promise.all(
    [null, 'ada:pw', 'sam:pw', 'gus:pw'].map(
      async (who) => (await server.request(path, { method, headers: basic(who) })).status,
    ),
  );
const [ALL, NONE, ADMIN, STAFF, BOTH] = [
  [200, 200, 200, 200],
  [403, 403, 403, 403],
  [401, 200, 403, 403],
  [401, 403, 200, 403],
  [401, 200, 200, 403],
];

describe('ConstraintSecurityHandler', () => {
  const jettyDefaults = [mapping('/', closed, { method: 'TRACE' }), mapping('/', open, { methodOmissions: ['TRACE'] })];

  it.each([
    ['lets the longest prefix decide', [mapping('/*', staff), mapping('/a/*', admin)], 'GET', ADMIN],
    ['lets a prefix outrank a suffix', [mapping('*.txt', admin), mapping('/a/*', staff)], 'GET', STAFF],
    ['opens an exact path below a guarded prefix', [mapping('/a/*', admin), mapping('/a/b.txt', open)], 'GET', ALL],
    [
      'admits the roles of both constraints on a pattern',
      [mapping('/a/*', admin), mapping('/a/*', staff)],
      'GET',
      BOTH,
    ],
    [
      'lets a refusal override the rest',
      [mapping('/a/*', open), mapping('/a/*', closed), mapping('/a/*', admin)],
      'GET',
      NONE,
    ],
    ['lets an open constraint waive roles', [mapping('/a/*', admin), mapping('/a/*', open)], 'GET', ALL],
    [
      'takes * for the roles that are declared',
      [mapping('/a/*', { roles: ['*'] }), mapping('/z', staff)],
      'GET',
      STAFF,
    ],
    ['takes ** for anyone who has logged in', [mapping('/a/*', { roles: ['**'] })], 'GET', [401, 200, 200, 200]],
    [
      'adds the roles of one method to those of all',
      [mapping('/a/*', staff), mapping('/a/*', admin, { method: 'PUT' })],
      'PUT',
      [401, 200, 200, 403],
    ],
    [
      'keeps a method to its roles when a rule for all follows',
      [mapping('/a/*', admin, { method: 'PUT' }), mapping('/a/*', staff)],
      'PUT',
      ADMIN,
    ],
    ['leaves other methods alone', [mapping('/a/*', admin, { method: 'POST' })], 'GET', ALL],
    ['guards HEAD as it guards GET', [mapping('/a/*', admin, { method: 'GET' })], 'HEAD', ADMIN],
    ['covers what is not omitted', [mapping('/a/*', admin, { methodOmissions: ['PROPPATCH'] })], 'PATCH', ADMIN],
    [
      'opens one method of a guarded pattern',
      [mapping('/a/*', admin), mapping('/a/*', open, { method: 'GET' })],
      'GET',
      ALL,
    ],
    [
      'guards one method of an open pattern',
      [mapping('/a/*', open), mapping('/a/*', admin, { method: 'PUT' })],
      'PUT',
      ADMIN,
    ],
    [
      "keeps / guarded beside the constraints of Jetty's webdefault.xml",
      [...jettyDefaults, mapping('/', admin)],
      'GET',
      ADMIN,
    ],
    ['forbids TRACE by those constraints', [...jettyDefaults, mapping('/', admin)], 'TRACE', NONE],
  ])('%s', async (_, constraintMappings, method, expected) => {
    const server = await guarded({ loginService: office(), constraintMappings });
    expect(await statuses(server, '/app/a/b.txt', method)).toEqual(expected);
  });

  it('forbids uncovered methods when told to, and otherwise warns of them', async () => {
    const options = () => ({
      loginService: office(),
      constraintMappings: [mapping('/uncovered/*', admin, { method: 'GET' })],
    });
    const strict = await guarded({ ...options(), denyUncoveredHttpMethods: true });
    expect(await statuses(strict, '/app/uncovered/', 'POST')).toEqual(NONE);
    expect(await statuses(strict, '/app/other', 'POST')).toEqual(ALL);
    expect(logText()).not.toContain('/uncovered/*');
    await guarded(options());
    expect(logText()).toContain('the constraints on /uncovered/* leave some HTTP methods out');
  });

  it('applies a mapping that is added while it runs', async () => {
    const server = await guarded({ loginService: office() });
    server.security.addConstraintMapping(mapping('/a', admin));
    expect(await statuses(server, '/app/a')).toEqual(ADMIN);
  });

  it('sends plain HTTP to the secure port before it asks for a password, and refuses it when there is none', async () => {
    const server = await guarded({
      loginService: office(),
      constraintMappings: [mapping('/*', { ...admin, transport: 'SECURE' })],
    });
    expect((await server.get('/app/a')).status).toBe(403);
    httpConfigurationOf(server.connector).securePort = 9443;
    expect((await server.get('/app/a?b=c')).headers.location).toBe('https://localhost:9443/app/a?b=c');
  });

  it('guards a whole server, outside any context', async () => {
    const handler = answering((request) => request.user.name);
    const server = await serve(
      new ConstraintSecurityHandler({
        authenticationType: 'BASIC',
        loginService: office(),
        constraintMappings: [mapping('/*', admin)],
        handler,
      }),
    );
    expect((await server.get('/x')).status).toBe(401);
    expect((await server.get('/x', basic('ada:pw'))).text).toBe('ada');
  });
});

describe('finding the realm', () => {
  const constraintMappings = [mapping('/*', admin)];
  const twoRealms = (server) =>
    [office(), office({ ada: ['staff'] }, 'Depot')].forEach((realm) => server.addBean(realm));

  it("takes the server's realm of that name", async () => {
    const server = await guarded({ realmName: 'Depot', constraintMappings }, {}, twoRealms);
    expect((await server.get('/app/')).headers['www-authenticate']).toBe('Basic realm="Depot"');
    expect((await server.get('/app/', basic('ada:pw'))).status).toBe(403);
  });

  it.each([
    [
      { realmName: 'Ofice' },
      'there is no realm "Ofice"; set <realm-name> to one of "Office", "Depot"; did you mean "Office"?',
    ],
    [{ authenticationType: 'BASIC' }, 'no realm is named'],
    [{ realmName: 'Office', authenticationType: 'BASIK' }, 'did you mean "BASIC"?'],
    [{ realmName: 'Office', authenticationType: 'SPNEGO' }, 'Node has no Kerberos'],
    [{ realmName: 'Office', authenticationType: 'FORM' }, 'FORM needs a login page'],
    [{ authenticationType: 'OPENID' }, 'enable the module "openid"'],
  ])('does not start with %o', async (options, message) => {
    await expect(guarded({ ...options, constraintMappings }, {}, twoRealms)).rejects.toThrow(message);
  });

  it('admits nobody when nothing says how to log in', async () => {
    expect(
      await statuses(
        await guarded({ authenticationType: null, realmName: 'Office', constraintMappings }, {}, twoRealms),
        '/app/',
      ),
    ).toEqual(NONE);
  });

  it('starts without a realm when nothing needs one', async () => {
    expect(await statuses(await guarded({ authenticationType: 'BASIC' }), '/app/')).toEqual(ALL);
  });
});

describe('PathMappedSecurityHandler', () => {
  it('lets a more specific pattern override, and inherit what it leaves unsaid', async () => {
    const security = new PathMappedSecurityHandler({
      authenticationType: 'BASIC',
      loginService: office(),
      handler: answering('ok'),
    });
    security.put('/*', Constraint.from('staff'));
    security.put('*.key', Constraint.from('admin'));
    security.put('/known/*', Constraint.KNOWN_ROLE);
    security.put('/public/*', Constraint.ALLOWED);
    security.put('/any/*', Constraint.ANY_TRANSPORT);
    security.put('/pay/*', Constraint.SECURE_TRANSPORT);
    const server = await serve(security);
    const expected = {
      '/a': STAFF,
      '/public/a.key': ADMIN,
      '/known/a': BOTH,
      '/public/a': ALL,
      '/any/a': STAFF,
      '/pay/a': NONE,
    };
    for (const [path, wanted] of Object.entries(expected)) expect(await statuses(server, path), path).toEqual(wanted);
  });
});
