import { readFileSync } from 'node:fs';
import { Duplex } from 'node:stream';
import tls from 'node:tls';
import { ConfigError } from '#lib/core/errors.js';
import { MAX_HELLO_BYTES, parseClientHello } from '#lib/tls/client-hello.js';
import { readKeyStore } from '#lib/tls/key-store.js';
import { RevocationLists } from '#lib/tls/revocation-lists.js';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { authority, identity, pkcs12, revocationList } from '../support/pki.js';
import { fixture } from './support.js';

const hello = await new Promise<Buffer>((resolve) => {
  const socket = new Duplex({ read() {}, write: (chunk) => (resolve(Buffer.from(chunk)), void socket.destroy()) });
  tls.connect({ socket, servername: 'shop.test' }).on('error', () => {});
});

const damaged = (original: Buffer) =>
  fc
    .tuple(fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 }), fc.nat(original.length * 3))
    .map(([changes, length]) => {
      const bytes = Buffer.from(original);
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      return bytes.subarray(0, length);
    });

it('finds the server name however a hello is cut into records, and waits for the rest of any part of it', () => {
  fc.assert(
    fc.property(fc.integer({ min: 40, max: hello.length }), fc.nat(), (size, cut) => {
      const records = [];
      for (let at = 5; at < hello.length; at += size) {
        const fragment = hello.subarray(at, at + size);
        records.push(Buffer.from([22, 3, 1, fragment.length >> 8, fragment.length]), fragment);
      }
      const bytes = Buffer.concat(records);
      expect(parseClientHello(bytes)).toEqual({ serverName: 'shop.test' });
      expect(parseClientHello(bytes.subarray(0, cut % bytes.length))).toBeNull();
    }),
  );
});

it('comes to a verdict on a damaged hello within its limit', () => {
  fc.assert(
    fc.property(damaged(hello), fc.nat(255), (bytes, filler) => {
      expect(parseClientHello(Buffer.concat([bytes, Buffer.alloc(MAX_HELLO_BYTES, filler)]))).toHaveProperty(
        'serverName',
      );
    }),
  );
});

const root = authority('Root');
const site = identity('localhost', { issuer: root, keyType: 'rsa' });
const asStore = (file) => readKeyStore(file, { setting: 'keyStorePassword', value: 'store-secret' });
const asLists = async (file) => new RevocationLists(file, []);

it.each([
  ['PKCS12', pkcs12(site, 'store-secret'), asStore],
  ['JKS', readFileSync(fixture('ec.jks')), asStore],
  ['PEM', Buffer.from(site.key + site.cert), asStore],
  ['a revocation list', Buffer.from(revocationList(root, [site]).replace(/-----.*?-----/g, ''), 'base64'), asLists],
])('reads damaged %s, or refuses it by name', async (_, original, read) => {
  const dir = directory();
  await fc.assert(
    fc.asyncProperty(damaged(original), async (bytes) => {
      dir.write('file', bytes);
      const outcome = await read(dir.path('file')).catch((error) => error);
      if (outcome instanceof Error)
        expect([outcome.constructor, outcome.origin]).toEqual([ConfigError, { file: dir.path('file') }]);
    }),
  );
});
