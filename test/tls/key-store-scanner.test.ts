import { once } from 'node:events';
import { KeyStoreScanner } from 'berth';
import { expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { logText } from '../support/log.js';
import { authority, handshake, identity, revocationList } from '../support/pki.js';
import { eventually } from '../support/wait.js';
import { pemFiles, serveTls } from './support.js';

const [first, second, third] = [1, 2, 3].map(() => identity('localhost'));
const scanned = (settings) =>
  serveTls(settings, {
    prepare: (server, _, sslContextFactory) => server.addBean(new KeyStoreScanner({ sslContextFactory })),
  });
const comesToServe = (port, expected) =>
  eventually(async () => expect((await handshake(port)).fingerprint).toBe(expected.fingerprint));

it('serves each renewal of a mounted secret, keeps open connections, and outlasts an unreadable one', async () => {
  const dir = directory();
  const mount = (version, content) => {
    dir.write(`${version}/store`, content);
    dir.link('..data', version);
  };
  mount('v1', first.key + first.cert);
  dir.link('store', '..data/store');
  const { port } = await scanned({ keyStorePath: dir.path('store') });
  const { socket } = await handshake(port);

  mount('v2', second.key + second.cert);
  await comesToServe(port, second);
  mount('v3', 'unreadable');
  await eventually(() =>
    expect(logText()).toMatch(/The last good certificates stay in use: .*store: this is not a PKCS12/),
  );
  expect((await handshake(port)).fingerprint).toBe(second.fingerprint);
  mount('v4', third.key + third.cert);
  await comesToServe(port, third);

  socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
  expect(String(await once(socket, 'data'))).toContain('200 OK');
});

it('keeps the old pair while only the certificate has been renewed', async () => {
  const { dir, settings } = pemFiles(first);
  const { port } = await scanned(settings);
  dir.write('cert.pem', second.cert);
  await eventually(() => expect(logText()).toContain('this key does not belong'));
  expect((await handshake(port)).fingerprint).toBe(first.fingerprint);
  dir.write('key.pem', second.key);
  await comesToServe(port, second);
});

it('notices a new revocation list', async () => {
  const root = authority('Root');
  const { key, cert, ...ann } = identity('ann', { issuer: root });
  const { dir, settings } = pemFiles(first, { trust: root.cert, crl: revocationList(root, []) });
  const { ask } = await scanned({
    ...settings,
    needClientAuth: true,
    trustStorePath: dir.path('trust'),
    crlPath: dir.path('crl'),
  });
  expect((await ask({ key, cert })).status).toBe(200);
  dir.write('crl', revocationList(root, [ann]));
  await eventually(() => expect(ask({ key, cert })).rejects.toThrow());
});
