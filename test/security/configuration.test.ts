import {
  ConstraintSecurityHandler,
  HashLoginService,
  HttpConnectionFactory,
  SslConnectionFactory,
  SslContextFactory,
  UserStore,
} from 'berth';
import { X509Certificate, createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import forge from 'node-forge';
import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { answering, serve } from '../support/embedded.js';
import { HOME, configure, run, start } from '../support/launcher.js';
import { authority, identity } from '../support/pki.js';
import { eventually } from '../support/wait.js';
import { webXml, xml } from '../webapp/support.js';
import { args, environment, runIn, valueOf } from '../xml/support.js';
import { basic, mapping } from './support.js';

const CONSTRAINT = 'org.eclipse.jetty.security.Constraint';
const roles = (...names: string[]) =>
  `<Array type="String">${names.map((name) => `<Item>${name}</Item>`).join('')}</Array>`;
const from = (...contents: string[]) => `<Call class="${CONSTRAINT}" name="from">${args(...contents)}</Call>`;
const constant = (type: string, name: string) => `<Get class="${CONSTRAINT}$${type}" name="${name}"/>`;

describe('constraints in XML', () => {
  it.each([
    [from(roles('a', 'b')), { admits: 'SPECIFIC_ROLE', roles: ['a', 'b'] }],
    [from(roles()), { admits: 'FORBIDDEN' }],
    [from('name', constant('Transport', 'SECURE')), { admits: 'INHERIT', transport: 'SECURE' }],
    [from('name', constant('Authorization', 'ANY_USER')), { admits: 'ANY_USER' }],
    [from('name', 'SECURE', 'SPECIFIC_ROLE', roles('a')), { name: 'name', roles: ['a'], transport: 'SECURE' }],
    [`<Get class="${CONSTRAINT}" name="FORBIDDEN"/>`, { admits: 'FORBIDDEN' }],
    [
      `<Call class="${CONSTRAINT}" name="combine">${args(from('a'), `<Get class="${CONSTRAINT}" name="SECURE_TRANSPORT"/>`)}</Call>`,
      { roles: ['a'], transport: 'SECURE' },
    ],
    [
      `<New class="org.eclipse.jetty.util.security.Constraint">${args('BASIC', 'a')}<Set name="dataConstraint">2</Set></New>`,
      { admits: 'SPECIFIC_ROLE', transport: 'SECURE' },
    ],
    [
      '<New class="org.mortbay.jetty.security.Constraint"><Set name="authenticate">true</Set></New>',
      { admits: 'FORBIDDEN' },
    ],
  ])('reads %s', async (content, expected) => {
    const constraint = await valueOf(content);
    expect({ ...constraint, admits: constraint.admits }).toMatchObject(expected);
  });

  it("builds Jetty 12's PathMapped, with a builder, a user store and the default identity service", async () => {
    const security = await runIn(
      environment(),
      'class="org.eclipse.jetty.security.SecurityHandler$PathMapped"',
      `<Set name="identityService"><New class="org.eclipse.jetty.security.DefaultIdentityService"/></Set>
      <Set name="authenticator"><New class="org.eclipse.jetty.security.authentication.BasicAuthenticator"/></Set>
      <Set name="loginService"><New class="org.eclipse.jetty.security.HashLoginService"><Arg>Office</Arg>
        <Set name="userStore"><New class="org.eclipse.jetty.security.UserStore">
          <Call name="addUser">${args('ada', '<Call class="org.eclipse.jetty.util.security.Credential" name="getCredential"><Arg>007</Arg></Call>', roles('admin'))}</Call>
        </New></Set>
      </New></Set>
      <New class="${CONSTRAINT}$Builder"><Call name="roles"><Arg>admin</Arg><Call id="built" name="build"/></Call></New>
      <Call name="put">${args('/*', '<Ref refid="built"/>')}</Call>`,
    );
    const server = await serve(Object.assign(security, { handler: answering('ok') }));
    expect([(await server.get('/')).status, (await server.get('/', basic('ada:007'))).status]).toEqual([401, 200]);
  });

  it.each([
    ['<New class="org.eclipse.jetty.jaas.JAASLoginService"/>', 'is not supported'],
    ['<New class="org.eclipse.jetty.security.JDBCLoginService"/>', 'is not supported'],
    ['<New class="org.eclipse.jetty.security.authentication.SPNEGOAuthenticator"/>', 'is not supported'],
    [
      '<New class="ClientCertAuthenticator"><Set name="crlPath">x</Set></New>',
      "set it on the connector's SslContextFactory",
    ],
  ])('refuses %s', (content, reason) => expect(valueOf(content)).rejects.toThrow(reason));
});

it('logs in the holder of a trusted certificate, by its signature or by its subject alone', async () => {
  const issuer = authority('Devices');
  const [site, pinned, named] = [identity('localhost'), identity('pinned', { issuer }), identity('named', { issuer })];
  const files = directory({ 'site.crt': site.cert, 'site.key': site.key, 'ca.crt': issuer.cert });
  const userStore = new UserStore();
  const signature = forge.asn1.fromDer(new X509Certificate(pinned.cert).raw.toString('latin1'), {
    decodeBitStrings: false,
  }).value[2].value;
  userStore.addUser('CN=pinned', Buffer.from(signature.slice(1), 'latin1').toString('base64'));
  userStore.addUser('CN=named', '');
  const security = new ConstraintSecurityHandler({
    authenticationType: 'CLIENT-CERT',
    loginService: new HashLoginService({ userStore }),
    constraintMappings: [mapping('/*', { roles: ['**'] })],
    handler: answering((request) => request.user.name),
  });
  const server = await serve(security, (_, connector) => {
    const sslContextFactory = new SslContextFactory({
      certPath: files.path('site.crt'),
      keyPath: files.path('site.key'),
      trustStorePath: files.path('ca.crt'),
      wantClientAuth: true,
    });
    connector.connectionFactories = [new SslConnectionFactory({ sslContextFactory }), new HttpConnectionFactory()];
  });
  const as = async ({ key, cert }) => {
    const answer = await server.request('/', { tls: { rejectUnauthorized: false, key, cert } }).catch(() => null);
    return answer?.status === 200 ? answer.text : 'refused';
  };
  const callers = [pinned, named, identity('pinned', { issuer, days: 7 }), identity('named'), {}];
  expect(await Promise.all(callers.map(as))).toEqual(['CN=pinned', 'CN=named', 'refused', 'refused', 'refused']);
});

describe('modules', () => {
  const application = (login: object) => ({
    'webapps/app/pay.txt': 'the salaries',
    'webapps/app/WEB-INF/web.xml': webXml(
      xml({
        'security-constraint': {
          'web-resource-collection': { 'url-pattern': '/*' },
          'auth-constraint': { 'role-name': 'admin' },
        },
        'login-config': login,
      }),
    ),
  });

  it('realm gives every application the users of etc/realm.properties, and follows that file', async () => {
    const files = {
      ...application({ 'auth-method': 'BASIC', 'realm-name': 'Staff' }),
      'etc/realm.properties': 'ada: pw,admin',
    };
    const server = await start(files, ['--module=http,deploy,realm', 'berth.realm.name=Staff']);
    const status = async (who: string) => (await server.get('/app/pay.txt', basic(who))).status;
    expect([await status('ada:pw'), await status('bob:pw')]).toEqual([200, 401]);
    server.base.write('etc/realm.properties', 'bob: pw,admin');
    await eventually(async () => expect([await status('ada:pw'), await status('bob:pw')]).toEqual([401, 200]));
  });

  it("guards a whole server with the manual's XML, and takes DIGEST nonces in any worker", async () => {
    const [, snippet] = /```xml\n(<Call name="insertHandler">[^`]*)```/.exec(
      readFileSync(join(HOME, 'docs/security.md'), 'utf8'),
    );
    const files = {
      'etc/guard.xml': configure('id="Server" class="Server"', snippet.replace('BASIC', 'DIGEST')),
      'etc/realm.properties': 'ada: pw,admin',
      'webapps/ROOT/health': 'up',
      'webapps/ROOT/pay.txt': 'the salaries',
    };
    const server = await start(files, [
      '--module=http,deploy,realm,workers',
      'berth.workers.count=2',
      'berth.realm.name=Staff',
      'etc/guard.xml',
    ]);
    expect((await server.get('/health')).text).toBe('up');
    const nonce = /nonce="([^"]+)"/.exec((await server.get('/pay.txt')).headers['www-authenticate'])[1];
    const md5 = (text: string) => createHash('md5').update(text).digest('hex');
    const statuses = [];
    for (const nc of ['01', '02', '03', '03', '03']) {
      const response = md5([md5('ada:Staff:pw'), nonce, nc, 'c', 'auth', md5('GET:/pay.txt')].join(':'));
      const authorization = `Digest username="ada", realm="Staff", nonce="${nonce}", uri="/pay.txt", qop=auth, nc=${nc}, cnonce="c", response="${response}"`;
      statuses.push((await server.get('/pay.txt', { authorization })).status);
    }
    expect(statuses).toEqual([200, 200, 200, 401, 401]);
  });

  it('openid sends visitors to the provider of its properties', async () => {
    const provider = [
      'provider=https://id.example',
      'provider.authorizationEndpoint=https://id.example/auth',
      'provider.tokenEndpoint=https://id.example/token',
    ];
    const properties = [...provider, 'clientId=berth', 'clientSecret=hush', 'scopes=email,profile'].map(
      (each) => `jetty.openid.${each}`,
    );
    const server = await start(application({ 'auth-method': 'OPENID', 'realm-name': 'https://id.example' }), [
      '--module=http,deploy,openid',
      ...properties,
    ]);
    const { origin, searchParams } = new URL((await server.get('/app/pay.txt')).headers.location);
    expect([origin, searchParams.get('scope'), searchParams.get('code_challenge_method')]).toEqual([
      'https://id.example',
      'openid email profile',
      'S256',
    ]);
  });

  it('--check finds a realm that is missing', async () => {
    const { code, output } = await run(application({ 'auth-method': 'BASIC', 'realm-name': 'Staff' }), [
      '--module=http,deploy',
      '--check',
    ]);
    expect([code, output]).toEqual([
      1,
      expect.stringContaining('enable the module "realm" with berth.realm.name=Staff'),
    ]);
  });
});
