import { type KeyObject, X509Certificate, createPrivateKey } from 'node:crypto';
import { ConfigError } from '../core/errors.js';
import type { Identity } from './certificates.js';
import type { KeyStore } from './key-store.js';

/** The blocks of `text` whose label ends in `kind`, without the indentation and blanks that OpenSSL trips over. */
export function pemBlocks(text: string, kind: 'CERTIFICATE' | 'PRIVATE KEY' | 'X509 CRL'): string[] {
  const blocks = text
    .split(/(?=-----BEGIN )/)
    .filter((block) => /^-----BEGIN ([A-Z\d ]+)-----/.exec(block)?.[1]?.endsWith(kind));
  return blocks.map((block) => {
    const end = /-----END [A-Z\d ]+-----/.exec(block);
    if (!end) throw new ConfigError(`this file is incomplete: a ${kind} has no END line`);
    const lines = block.slice(0, end.index + end[0].length).split('\n');
    return `${lines.map((line) => line.trim()).join('\n')}\n`;
  });
}

export function pemCertificates(text: string): X509Certificate[] {
  return pemBlocks(text, 'CERTIFICATE').map((block) => new X509Certificate(block));
}

/** Certificates alone are trusted ones. With a private key they are its chain. */
export function parsePem(text: string): KeyStore {
  const [first, ...rest] = pemCertificates(text);
  const [key] = pemBlocks(text, 'PRIVATE KEY');
  if (!first) throw new ConfigError('this file holds no certificate');
  if (!key) return { keys: [], trusted: [first, ...rest] };
  const unlock = (passphrase: string): KeyObject => createPrivateKey({ key, passphrase });
  return { keys: [{ alias: '1', chain: [first, ...rest], unlock }], trusted: [] };
}

/** An identity from PEM text that Berth itself has stored. Throws if the two do not make one. */
export function pemIdentity(alias: string, certificates: string, privateKey: string, source: string): Identity {
  const [leaf, ...rest] = pemCertificates(certificates);
  const key = createPrivateKey(privateKey);
  if (!leaf?.checkPrivateKey(key)) throw new Error('the key does not belong to the certificate');
  return { alias, key, chain: [leaf, ...rest], source };
}
