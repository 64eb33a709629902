import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { request } from '../support/http.js';
import { configure, run, start } from '../support/launcher.js';
import { handshake } from '../support/pki.js';
import { fixture } from './support.js';

const ca = readFileSync(fixture('root.pem'));

it('serves HTTPS and HTTP/2 with no set-up, and redirects to them', async () => {
  const server = await start({}, [
    '--module=http,https,http2,http2c,secure-redirect,ssl-reload,proxy-protocol,proxy-protocol-ssl',
  ]);
  await server.until(() => handshake(server.sslPort));
  const trusting = { ca: server.base.read('work/tls/self-signed.pem'), ALPNProtocols: ['h2'] };
  expect((await handshake(server.sslPort, trusting)).socket.alpnProtocol).toBe('h2');
  expect((await server.get('/a?b')).headers.location).toBe(`https://localhost:${server.sslPort}/a?b`);
});

it("follows a base's own jetty-ssl-context.xml of three lines", async () => {
  const { sslPort } = await start(
    {
      'etc/keys': readFileSync(fixture('legacy.p12')),
      'etc/jetty-ssl-context.xml': configure(
        'id="sslContextFactory" class="org.eclipse.jetty.util.ssl.SslContextFactory$Server"',
        '<Set name="KeyStorePath">etc/keys</Set><Set name="KeyStorePassword">store-secret</Set>',
      ),
    },
    ['--module=https'],
  );
  expect((await request(sslPort, '/', { tls: { ca } })).status).toBe(404);
});

it('finds etc/keystore.p12 before etc/keystore, and --check reports its wrong password', async () => {
  const files = { 'etc/keystore.p12': readFileSync(fixture('rsa.p12')), 'etc/keystore': 'unread' };
  const { code, output } = await run(files, [
    '--module=https',
    'jetty.sslContext.keyStorePassword=not-this',
    '--check',
  ]);
  expect([code, output]).toEqual([1, expect.stringMatching(/etc\/keystore\.p12.*wrong password/)]);
  expect(output).not.toContain('not-this');
});

it('generates no certificate for --check', async () => {
  const { code, base } = await run({}, ['--module=https', '--check']);
  expect([code, base.list()]).toEqual([0, []]);
});
