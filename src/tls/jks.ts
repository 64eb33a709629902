import { X509Certificate, createPrivateKey } from 'node:crypto';
import jks from 'jks-js';
import { messageOf } from '../core/errors.js';
import { type KeyEntry, type KeyStore, WrongPassword } from './key-store.js';

/** Reads a Java keystore. As in Java, without a password its certificates are read and its checksum is not verified. */
export function parseJks(bytes: Buffer, password: string | null): KeyStore {
  const keys: KeyEntry[] = [];
  const trusted: X509Certificate[] = [];
  for (const entry of entriesOf(bytes, password ?? '')) {
    if ('cert' in entry) {
      trusted.push(new X509Certificate(entry.cert.value));
      continue;
    }
    const [leaf, ...rest] = entry.chain.map(({ value }) => new X509Certificate(value));
    if (!leaf) continue;
    keys.push({
      alias: entry.alias,
      chain: [leaf, ...rest],
      unlock: (keyPassword) => createPrivateKey(jks.decrypt(entry.protectedPrivateKey, keyPassword)),
    });
  }
  return { keys, trusted };
}

function entriesOf(bytes: Buffer, password: string): ReturnType<typeof jks.parseJks> {
  try {
    return jks.parseJks(bytes, password);
  } catch (error) {
    throw messageOf(error) === 'Password verification failed' ? new WrongPassword() : error;
  }
}
