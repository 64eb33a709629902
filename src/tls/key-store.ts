// Keystores of any format, told apart by their bytes.
import { type KeyObject, X509Certificate } from 'node:crypto';
import { ConfigError, messageOf } from '../core/errors.js';
import { decodeText, readConfigBytes } from '../core/text-file.js';
import type { Identity } from './certificates.js';
import { parsePem } from './pem.js';

/** A private key that is still locked, so that a trust store can be read without its keys' passwords. */
export interface KeyEntry {
  readonly alias: string;
  readonly chain: Identity['chain'];
  /** Throws if `password` is not the key's. */
  unlock(password: string): KeyObject;
}

export interface KeyStore {
  readonly keys: readonly KeyEntry[];
  /** The certificates that are there for their own sake, and not as the chain of a key. */
  readonly trusted: readonly X509Certificate[];
}

/** A password, and the setting to name when it is wrong. */
export interface Password {
  readonly setting: string;
  readonly value: string | null;
}

/** The password does not open a store. */
export class WrongPassword extends Error {}

const JKS_MAGIC = 'feedfeed';
const JCEKS_MAGIC = 'cececece';
const DER_SEQUENCE = 0x30;

/** Reads a PKCS12, JKS or PEM file, or one certificate in DER. */
export async function readKeyStore(file: string, password: Password): Promise<KeyStore> {
  const bytes = readConfigBytes(file);
  try {
    return await parse(bytes, file, password.value);
  } catch (error) {
    if (error instanceof WrongPassword) throw wrongPassword('this keystore', password, file);
    if (error instanceof ConfigError) throw new ConfigError(error.reason, { file });
    throw new ConfigError(`this file is damaged or incomplete (${messageOf(error)})`, { file });
  }
}

/** The key of `entry`, which must be that of its certificate. */
export function unlock(entry: KeyEntry, password: Password, file: string): Identity {
  const { alias, chain } = entry;
  let key: KeyObject;
  try {
    key = entry.unlock(password.value ?? '');
  } catch (error) {
    if (error instanceof ConfigError) throw new ConfigError(error.reason, { file });
    throw wrongPassword(`the key "${alias}"`, password, file);
  }
  if (chain[0].checkPrivateKey(key)) return { alias, key, chain, source: file };
  throw new ConfigError(`the key "${alias}" does not belong to its certificate`, { file });
}

export function wrongPassword(what: string, { setting, value }: Password, file: string): ConfigError {
  const reason =
    value === null ? `${what} needs a password; set ${setting}` : `wrong password for ${what}; check ${setting}`;
  return new ConfigError(reason, { file });
}

async function parse(bytes: Buffer, file: string, password: string | null): Promise<KeyStore> {
  const magic = bytes.toString('hex', 0, 4);
  if (magic === JKS_MAGIC) return (await import('./jks.js')).parseJks(bytes, password);
  if (magic === JCEKS_MAGIC) {
    throw new ConfigError('JCEKS is not read; convert it with keytool -importkeystore -deststoretype PKCS12');
  }
  if (isDer(bytes)) {
    const certificate = asCertificate(bytes);
    return certificate
      ? { keys: [], trusted: [certificate] }
      : (await import('./pkcs12.js')).parsePkcs12(bytes, password ?? '');
  }
  const text = decodeText(bytes, file);
  if (text.includes('-----BEGIN ')) return parsePem(text);
  throw new ConfigError(bytes.length === 0 ? 'this file is empty' : 'this is not a PKCS12, JKS or PEM file');
}

/** Text may start with `0` too, but then no length in long form follows. */
export function isDer(bytes: Buffer): boolean {
  return bytes[0] === DER_SEQUENCE && (bytes[1] ?? 0) >= 0x80;
}

function asCertificate(bytes: Buffer): X509Certificate | null {
  try {
    return new X509Certificate(bytes);
  } catch {
    return null;
  }
}
