// Against Debian's pebble. It, its DNS and the servers that it validates are all on 127.0.0.1.
import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { LOOPBACK, connect, freePort, request } from '../support/http.js';
import { spawned, start } from '../support/launcher.js';
import { handshake, identity } from '../support/pki.js';
import { eventually } from '../support/wait.js';

const itsOwn = identity(LOOPBACK);
const local = (port: number) => `${LOOPBACK}:${port}`;

async function setting(pebbleConfig = {}) {
  const [port, management, httpPort, tlsPort, dns, dnsManagement] = await Promise.all(
    Array.from({ length: 6 }, freePort),
  );
  const pebble = {
    listenAddress: local(port),
    managementListenAddress: local(management),
    httpPort,
    tlsPort,
    ...pebbleConfig,
  };
  const base = directory({
    'pebble/config.json': JSON.stringify({ pebble: { ...pebble, certificate: 'cert.pem', privateKey: 'key.pem' } }),
    'pebble/cert.pem': itsOwn.cert,
    'pebble/key.pem': itsOwn.key,
  });
  const resolver = spawned('pebble-challtestsrv', [
    ...['-dns01', local(dns), '-management', local(dnsManagement), '-defaultIPv4', LOOPBACK],
    ...['-defaultIPv6', '-http01', '-https01', '-tlsalpn01'].flatMap((option) => [option, '']),
  ]);
  await resolver.until(() => connect(dnsManagement));

  return {
    base,
    async startAuthority() {
      const options = { cwd: base.path('pebble'), env: { PEBBLE_VA_NOSLEEP: '1', PEBBLE_AUTHZREUSE: '0' } };
      const authority = spawned('pebble', ['-config', 'config.json', '-dnsserver', local(dns)], options);
      await authority.until(() => Promise.all([connect(port), connect(management)]));
      const root = (await request(management, '/roots/0', { tls: { rejectUnauthorized: false } })).text;
      const issued = () => authority.output.split('Issued certificate').length - 1;
      return Object.assign(authority, { root, issued });
    },
    startBerth: (...args: string[]) =>
      start(base, [
        '--module=acme',
        `berth.acme.directoryUrl=https://${local(port)}/dir`,
        'berth.acme.directoryTrustPath=pebble/cert.pem',
        ...['domains=shop.test,www.shop.test', 'email=ops@shop.test', 'agreeToTerms=true', 'retryDelay=200'].map(
          (each) => `berth.acme.${each}`,
        ),
        `jetty.http.port=${httpPort}`,
        ...args,
      ]),
  };
}

/** The certificate, once `server` has one that `authority` has issued. */
const certified = (server, authority) =>
  eventually(
    async () => (await handshake(server.sslPort, { servername: 'www.shop.test', ca: authority.root })).certificate,
    40_000,
  );

describe('the acme module', () => {
  it('obtains a certificate ahead of a redirect, and has it again after kill -9 without the authority', async () => {
    const { startAuthority, startBerth } = await setting();
    const authority = await startAuthority();
    const server = await startBerth('--module=secure-redirect');
    const { fingerprint256 } = await certified(server, authority);
    const tls = { servername: 'shop.test', ca: authority.root };
    expect((await request(server.sslPort, '/', { tls, headers: { host: 'shop.test' } })).status).toBe(404);

    await server.stop('SIGKILL');
    await authority.stop();
    const again = await startBerth();
    expect((await handshake(again.sslPort, tls)).fingerprint).toBe(fingerprint256);
    expect(await again.stop()).toBe(0);
  });

  it('renews without a restart, with an RSA key and a bound account', async () => {
    const key = Buffer.alloc(32, 7).toString('base64url');
    const { startAuthority, startBerth } = await setting({
      certificateValidityPeriod: 9,
      externalAccountBindingRequired: true,
      externalAccountMACKeys: { berth: key },
    });
    const authority = await startAuthority();
    const server = await startBerth(
      'berth.acme.keyType=rsa',
      'berth.acme.eabKeyId=berth',
      `berth.acme.eabHmacKey=${key}`,
    );
    const first = await certified(server, authority);
    expect(first.publicKey.asymmetricKeyType).toBe('rsa');
    await eventually(
      async () => expect((await certified(server, authority)).serialNumber).not.toBe(first.serialNumber),
      40_000,
    );
  });

  it('serves a self-signed certificate while the authority is down, and orders when it is back', async () => {
    const { startAuthority, startBerth } = await setting();
    const server = await startBerth();
    await server.until(() => expect(server.output).toMatch(/Cannot obtain a certificate.*ECONNREFUSED/));
    expect((await handshake(server.sslPort)).certificate.subject).toBe('CN=localhost');
    expect((await certified(server, await startAuthority())).subjectAltName).toContain('DNS:shop.test');
  });

  it('says why a challenge failed', async () => {
    const { startAuthority, startBerth } = await setting();
    await startAuthority();
    const server = await startBerth(`jetty.http.port=${await freePort()}`);
    await server.until(() =>
      expect(server.output).toMatch(/shop\.test: .*port 80 of each domain must lead to this server/),
    );
  });

  it('orders once for all workers, and each serves the certificate', async () => {
    const { startAuthority, startBerth } = await setting();
    const authority = await startAuthority();
    const server = await startBerth('--module=workers', 'berth.workers.count=2');
    const seen = new Set();
    for (let i = 0; i < 8; i++) seen.add((await certified(server, authority)).serialNumber);
    expect([seen.size, authority.issued()]).toEqual([1, 1]);
  });
});
