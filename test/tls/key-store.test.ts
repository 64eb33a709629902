import { readFileSync, statSync } from 'node:fs';
import { SslContextFactory } from 'berth';
import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { logText } from '../support/log.js';
import { authority, handshake, identity, pkcs12 } from '../support/pki.js';
import { fixture, pemFiles, serveTls } from './support.js';

const root = readFileSync(fixture('root.pem'), 'utf8');
const store = (name, more = {}) => ({ keyStorePath: fixture(name), keyStorePassword: 'store-secret', ...more });
const failure = (settings) =>
  new SslContextFactory(settings).start().then(
    () => 'started',
    (error) => `${error.name}: ${error.message}`,
  );

describe('a keystore', () => {
  it.each([
    ['PKCS12 of OpenSSL 3', store('rsa.p12')],
    ['PKCS12 whose certificates are under 40-bit RC2', store('legacy.p12')],
    ['such a store with an EC key', store('ec-legacy.p12')],
    ['PKCS12 without a password', store('no-password.p12', { keyStorePassword: null })],
    ['PKCS12 with accents in its password', store('accents.p12', { keyStorePassword: 'pässwörd' })],
    ['PKCS12 of keytool, by alias', store('sites.p12', { certAlias: 'EC' })],
    ['JKS with an EC key, whatever its declared type', store('ec.jks', { keyStoreType: 'PKCS12' })],
    ['JKS whose key has its own password', store('key-password.jks', { keyManagerPassword: 'key-secret' })],
    [
      'a store with an OBF: password',
      store('rsa.p12', { keyStorePassword: 'OBF:1yta1w261xmk1v9q1t331kqh1kud1t331v8w1xmq1w1c1ytc' }),
    ],
  ])('is served with its chain from %s', async (_, settings) => {
    const { ask } = await serveTls(settings);
    expect((await ask({ ca: root, rejectUnauthorized: true })).text).toBe('hello');
  });

  it.each([
    [
      store('rsa.p12', { keyStorePassword: 'not-this' }),
      /rsa\.p12: wrong password for this keystore; check keyStorePassword$/,
    ],
    [store('legacy.p12', { keyStorePassword: 'not-this' }), /legacy\.p12: wrong password/],
    [store('ec.jks', { keyStorePassword: 'not-this' }), /ec\.jks: wrong password/],
    [store('rsa.p12', { keyStorePassword: null }), /needs a password; set keyStorePassword/],
    [store('rsa.p12', { keyStorePassword: 'OBF:!' }), /keyStorePassword is not a well-formed OBF/],
    [store('key-password.jks'), /wrong password for the key "rsa"; check keyManagerPassword/],
    [store('rsa.p12', { keyManagerPassword: 'not-this' }), /wrong password for the key "rsa"/],
    [store('absent.p12'), /cannot read .*absent\.p12: it does not exist; .*keyStorePath/],
    [store('make.sh'), /not a PKCS12, JKS or PEM file/],
    [store('trust.p12', { keyStorePassword: 'trust-secret' }), /holds no private key/],
    [store('rsa.p12', { certAlias: 'jetty' }), /no such key; it has "rsa"/],
    [store('rsa.p12', { keyStoreType: 'PKCS11' }), /PKCS11 store is not supported/],
  ])('that cannot be used is refused with the cause (%#)', async (settings, message) => {
    const reported = await failure(settings);
    expect(reported).toMatch(/^ConfigError/);
    expect(reported).toMatch(message);
    expect(reported).not.toContain('not-this');
  });

  it.each(['rsa.p12', 'ec.jks'])('that is cut short is called damaged (%s)', async (name) => {
    const dir = directory({ store: readFileSync(fixture(name)).subarray(0, 500) });
    expect(await failure({ keyStorePath: dir.path('store'), keyStorePassword: 'store-secret' })).toMatch(
      /damaged or incomplete/,
    );
  });

  it('keeps a password of digits as text, and out of the dump', async () => {
    const site = identity('localhost', { keyType: 'rsa' });
    const dir = directory({ store: pkcs12(site, '007123') });
    const { server, port } = await serveTls({ keyStorePath: dir.path('store'), keyStorePassword: '007123' });
    expect((await handshake(port)).fingerprint).toBe(site.fingerprint);
    expect(server.dump()).toContain('keyStorePassword="(hidden)"');
  });
});

describe('PEM files', () => {
  const issuer = authority('Middle', { issuer: authority('Root') });
  const site = identity('localhost', { issuer });
  const locked = site.privateKey.export({
    type: 'pkcs8',
    format: 'pem',
    cipher: 'aes-256-cbc',
    passphrase: 'pem-secret',
  });

  it.each([
    ['as they are', (text) => text],
    ['with a byte-order mark and CRLF', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['indented, with trailing blanks and no final newline', (text) => text.trim().replace(/^.*$/gm, '  $& ')],
  ])('are read %s', async (_, saved) => {
    const { settings } = pemFiles(site, { 'cert.pem': saved(site.chain), 'key.pem': saved(site.key) });
    const { ask } = await serveTls(settings);
    expect((await ask({ ca: issuer.issuer.cert, rejectUnauthorized: true })).text).toBe('hello');
  });

  it.each(['certPath', 'keyStorePath'])('may be one file, as %s', async (setting) => {
    const dir = directory({ both: site.key + site.chain });
    const { port } = await serveTls({ [setting]: dir.path('both') });
    expect((await handshake(port)).fingerprint).toBe(site.fingerprint);
  });

  it('may have an encrypted key', async () => {
    const { settings } = pemFiles(site, { 'key.pem': locked });
    expect(await failure({ ...settings, keyManagerPassword: 'pem-secret' })).toBe('started');
    expect(await failure({ ...settings, keyManagerPassword: 'other' })).toMatch(/key\.pem: wrong password/);
  });

  it.each([
    [{ 'key.pem': identity('other').key }, /key\.pem: this key does not belong to the certificate in .*cert\.pem/],
    [{ 'key.pem': site.cert }, /key\.pem: this file holds no private key/],
    [{ 'cert.pem': site.chain.slice(0, -100) }, /cert\.pem: this file is incomplete/],
    [{ 'cert.pem': '' }, /cert\.pem: this file is empty/],
  ])('that cannot be used are refused with the cause (%#)', async (files, message) => {
    expect(await failure(pemFiles(site, files).settings)).toMatch(message);
  });
});

describe('with no keystore', () => {
  it('a certificate for localhost is generated, kept for its owner alone, and replaced if damaged', async () => {
    const work = directory();
    const fingerprint = async () => {
      const { port, ask } = await serveTls({}, { prepare: (server) => (server.tempDirectory = work.root) });
      const { certificate } = await handshake(port);
      const verified = { ca: certificate.toString(), rejectUnauthorized: true };
      expect((await ask(verified, { host: '127.0.0.1' })).text).toBe('hello');
      return certificate.fingerprint256;
    };
    const first = await fingerprint();
    expect(statSync(work.path('tls/self-signed.pem')).mode & 0o777).toBe(0o600);
    expect(await fingerprint()).toBe(first);
    work.write('tls/self-signed.pem', 'damaged');
    expect(await fingerprint()).not.toBe(first);
  });
});

describe('the end of a certificate', () => {
  it.each([
    ['ending.test', [-85, 5], /ending\.test.* expires on/],
    ['ended.test', [-90, -1], /ended\.test.* expired on/],
  ])('is logged, and listed for the status page (%s)', async (name, days, message) => {
    const { server } = await serveTls(pemFiles(identity(name, { days })).settings);
    expect(logText()).toMatch(message);
    const listed = server.getContainedBeans(SslContextFactory).flatMap((factory) => factory.getCertificates());
    expect(listed).toMatchObject([{ names: [name], subject: `CN=${name}` }]);
    expect(Math.round((listed[0].notAfter - Date.now()) / 86_400_000)).toBe(days[1]);
  });

  it('is not logged for a short-lived one that is new', async () => {
    await serveTls(pemFiles(identity('brief.test', { days: [-1, 5] })).settings);
    expect(logText()).not.toContain('brief.test');
  });

  it('fails the start with validateCerts', async () => {
    const { settings } = pemFiles(identity('localhost', { days: [-9, -1] }));
    expect(await failure({ ...settings, validateCerts: true })).toMatch(/out of date \(validateCerts\)/);
  });
});
