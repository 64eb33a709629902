import { once } from 'node:events';
import { SecureRequestCustomizer, SecuredRedirectHandler, ServerConnector, SslContextFactory } from 'berth';
import { describe, expect, it } from 'vitest';
import { answering, httpConfigurationOf, serve } from '../support/embedded.js';
import { LOOPBACK } from '../support/http.js';
import { logText } from '../support/log.js';
import { handshake, identity } from '../support/pki.js';
import { eventually } from '../support/wait.js';
import { fixture, pemFiles, serveTls } from './support.js';

const sites = { keyStorePath: fixture('sites.p12'), keyStorePassword: 'store-secret' };
const rsa = { keyStorePath: fixture('rsa.p12'), keyStorePassword: 'store-secret' };
const shop = pemFiles(identity('shop.example')).settings;
const customized = (settings) => ({
  prepare: (_, connector) => httpConfigurationOf(connector).addCustomizer(new SecureRequestCustomizer(settings)),
});
const subjectFor = async (port, options) => (await handshake(port, options)).certificate.subject;

describe('SNI', () => {
  it('chooses by name across RSA and EC keys, an exact name before a wildcard', async () => {
    const { port } = await serveTls({ ...sites, certAlias: 'blogs' });
    const expected = {
      'WWW.shop.test': 'shop',
      'bob.blogs.test': 'blogs',
      'ann.blogs.test': 'ann',
      'other.test': 'blogs',
      '': 'blogs',
    };
    for (const maxVersion of ['TLSv1.2', 'TLSv1.3']) {
      for (const [servername, name] of Object.entries(expected)) {
        expect(await subjectFor(port, { servername, maxVersion }), servername).toBe(`CN=${name}`);
      }
    }
  });

  it('offers both the RSA and the EC key of one host', async () => {
    const { port, ask } = await serveTls(sites);
    expect(await subjectFor(port, { sigalgs: 'rsa_pss_rsae_sha256' })).toBe('CN=rsa');
    expect(await subjectFor(port, { sigalgs: 'ecdsa_secp256r1_sha256' })).toBe('CN=ec');
    expect((await ask()).text).toBe('hello');
  });

  it('reads a hello that spans several records', async () => {
    const { port } = await serveTls(sites);
    const ALPNProtocols = Array.from({ length: 120 }, (_, i) => String(i).padEnd(150, 'x'));
    expect(await subjectFor(port, { servername: 'x.blogs.test', ALPNProtocols })).toBe('CN=blogs');
  });

  it('ends the handshake for an unknown name or none, with sniRequired', async () => {
    const { port } = await serveTls({ ...shop, sniRequired: true });
    for (const servername of ['other.test', '']) await expect(handshake(port, { servername })).rejects.toThrow();
    expect(await subjectFor(port, { servername: 'shop.example' })).toBe('CN=shop.example');
  });
});

describe('SecureRequestCustomizer', () => {
  it('refuses a Host that the certificate lacks, and logs the host, the names and the setting', async () => {
    const { ask } = await serveTls(shop);
    expect(await ask()).toMatchObject({ status: 400, text: expect.stringContaining('Invalid SNI') });
    expect(logText()).toMatch(
      /for localhost, and the certificate is for shop\.example; .*jetty\.ssl\.sniHostCheck=false/,
    );
    expect((await ask({}, { host: 'SHOP.example:8443' })).status).toBe(200);
  });

  it.each([
    [{ sniHostCheck: false }, 'localhost', 200],
    [{ sniHostCheck: false, sniRequired: true }, 'shop.example', 200],
    [{ sniHostCheck: false, sniRequired: true }, 'localhost', 400],
    [{ sniHostCheck: false, sniRequired: true }, '', 400],
  ])('with %o and the server name "%s" answers %i', async (settings, servername, status) => {
    const { ask } = await serveTls(shop, customized(settings));
    expect((await ask({ servername })).status).toBe(status);
  });

  it('sends HSTS and describes the session', async () => {
    const handler = answering((request) =>
      JSON.stringify({ origin: request.origin, ...Object.fromEntries(request.attributes) }),
    );
    const { ask, port } = await serveTls(rsa, {
      handler,
      ...customized({ stsMaxAge: 60, stsIncludeSubDomains: true }),
    });
    const { headers, text } = await ask({ maxVersion: 'TLSv1.2', ciphers: 'ECDHE-RSA-AES128-GCM-SHA256' });
    expect(headers['strict-transport-security']).toBe('max-age=60; includeSubDomains');
    expect(JSON.parse(text)).toEqual({
      origin: `https://localhost:${port}`,
      'jakarta.servlet.request.secure_protocol': 'TLSv1.2',
      'jakarta.servlet.request.cipher_suite': 'TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256',
      'jakarta.servlet.request.key_size': 128,
      'jakarta.servlet.request.ssl_session_id': expect.stringMatching(/^[\da-f]{64}$/),
    });
  });
});

describe('protocols and cipher suites', () => {
  const agreed = (port, options) =>
    handshake(port, options).then(
      ({ socket }) => socket.getCipher().standardName,
      () => null,
    );
  const older = { maxVersion: 'TLSv1.2' };

  it.each([
    [{}, { ...older, ciphers: 'AES128-GCM-SHA256:ECDHE-RSA-AES128-SHA' }, null],
    [{ excludeCipherSuites: [] }, { ...older, ciphers: 'AES128-SHA' }, 'TLS_RSA_WITH_AES_128_CBC_SHA'],
    [{ excludeProtocols: ['TLSv1\\.[012]'] }, older, null],
    [{ includeProtocols: ['TLSv1.1', 'TLSv1.2'] }, {}, 'TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384'],
    [
      { includeCipherSuites: ['TLS_ECDHE.*CHACHA.*', 'TLS_ECDHE.*'] },
      {},
      'TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256',
    ],
    [{ includeCipherSuites: ['TLS_AES_128_GCM_SHA256'] }, {}, 'TLS_AES_128_GCM_SHA256'],
    [{ includeCipherSuites: ['TLS_AES_128_GCM_SHA256'] }, older, null],
    [{ excludeCipherSuites: ['.*_AES_.*'] }, {}, 'TLS_CHACHA20_POLY1305_SHA256'],
  ])('with %o a client with %o gets %s', async (settings, client, suite) => {
    const { port } = await serveTls({ ...rsa, ...settings });
    expect(await agreed(port, client)).toBe(suite);
  });

  it.each([
    [{ includeProtocols: ['SSLv3'] }, /leave no protocol/],
    [{ excludeCipherSuites: ['.*'] }, /leave no cipher suite/],
  ])('%o fails the start', async (settings, message) => {
    await expect(serveTls({ ...rsa, ...settings })).rejects.toThrow(message);
  });

  it('never renegotiates', async () => {
    const { socket } = await handshake((await serveTls(rsa)).port, older);
    socket.resume().renegotiate({}, () => {});
    expect((await once(socket, 'error'))[0].code).toBe('ERR_SSL_NO_RENEGOTIATION');
  });
});

describe.each([
  ['one key', rsa],
  ['several keys', sites],
])('with %s, a client that does not finish its handshake', (_, settings) => {
  it.each([
    ['speaks plain HTTP', 0, (client) => client.send('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n')],
    ['stalls', 200, (client) => client.send('\x16\x03\x01\x02\x00\x01')],
    ['ends its side', 0, (client) => client.socket.end('\x16\x03')],
  ])('is dropped when it %s', async (_, idleTimeout, act) => {
    const { connect, connector } = await serveTls(settings, {
      prepare: (_, connector) => (connector.idleTimeout = idleTimeout),
    });
    const client = await connect();
    act(client);
    await eventually(() => expect([client.closed, connector.getConnectedEndPoints()]).toEqual([true, []]));
  });
});

it('no port is bound until the keys of every connector have loaded', async () => {
  const failed = serve(answering('hello'), (server, plain) => {
    const secure = new ServerConnector({
      host: LOOPBACK,
      sslContextFactory: new SslContextFactory({ ...rsa, keyStorePassword: 'other' }),
    });
    server.addConnector(secure);
    secure.addBean({ start: () => expect(plain.getLocalPort()).toBe(-1), stop() {} });
  });
  await expect(failed).rejects.toThrow(/wrong password/);
});

describe('SecuredRedirectHandler', () => {
  const guarded = (redirectCode?) => new SecuredRedirectHandler({ handler: answering('hello'), redirectCode });

  it.each([
    [8443, undefined, 302, 'https://shop.test:8443/a%20b;p?q=%26'],
    [443, 308, 308, 'https://shop.test/a%20b;p?q=%26'],
    [0, undefined, 403, undefined],
  ])('with the secure port %i and the code %s answers %i', async (securePort, code, status, location) => {
    const { get } = await serve(
      guarded(code),
      (_, connector) => (httpConfigurationOf(connector).securePort = securePort),
    );
    const response = await get('/a%20b;p?q=%26', { host: 'shop.test:8080' });
    expect([response.status, response.headers.location]).toEqual([status, location]);
  });

  it('lets a secure request through', async () => {
    expect((await (await serveTls(rsa, { handler: guarded() })).ask()).text).toBe('hello');
  });
});
