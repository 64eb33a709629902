// From the settings of an SslContextFactory to its keys and its trust in clients. Nothing here changes anything.
import { type KeyObject, type X509Certificate, createPrivateKey } from 'node:crypto';
import { closeSync, existsSync, openSync } from 'node:fs';
import { resolve } from 'node:path';
import { ConfigError, describeOrigin, reasonOf } from '../core/errors.js';
import { deobfuscate } from '../core/obfuscation.js';
import { readTextFile } from '../core/text-file.js';
import type { Identity } from './certificates.js';
import type { ClientTrust } from './client-trust.js';
import { type Password, readKeyStore, unlock, wrongPassword } from './key-store.js';
import { pemBlocks } from './pem.js';
import type { SslContextFactory } from './ssl-context-factory.js';

const USUAL_KEY_STORES = ['etc/keystore.p12', 'etc/keystore'];

/** Every file whose change would change the credentials, whether it exists yet or not. */
export function credentialFiles({
  certPath,
  keyPath,
  keyStorePath,
  trustStorePath,
  crlPath,
}: SslContextFactory): string[] {
  const keys =
    (certPath ?? keyStorePath) ? [certPath, keyPath, keyStorePath] : USUAL_KEY_STORES.map((name) => resolve(name));
  return [...new Set([...keys, trustStorePath, crlPath])].filter((file) => file !== null);
}

/** The configured keys. There are none only if no file is named or found. */
export async function readIdentities(settings: SslContextFactory): Promise<Identity[]> {
  const { certPath, keyPath } = settings;
  if (certPath)
    return [
      await readPemPair(
        readable(certPath, 'certPath'),
        readable(keyPath ?? certPath, 'keyPath'),
        keyPasswordOf(settings),
      ),
    ];
  if (keyPath) throw new ConfigError('keyPath is set and certPath is not; set both');

  const file = keyStoreOf(settings);
  if (!file) return [];
  const { keys } = await readKeyStore(readable(file, 'keyStorePath'), passwordOf(settings, 'keyStorePassword'));
  if (keys.length === 0) throw new ConfigError('this keystore holds no private key with a certificate', { file });
  return keys.map((entry) => unlock(entry, keyPasswordOf(settings), file));
}

/** Null unless clients are asked for certificates. */
export async function readClientTrust(settings: SslContextFactory): Promise<ClientTrust | null> {
  const { needClientAuth, wantClientAuth, crlPath, validatePeerCerts } = settings;
  if (!needClientAuth && !wantClientAuth) return null;
  if (validatePeerCerts && !crlPath) throw new ConfigError('validatePeerCerts needs revocation lists; set crlPath');
  const { ClientTrust } = await import('./client-trust.js');
  const trusted = await readTrusted(settings);
  return new ClientTrust(trusted, {
    required: needClientAuth,
    revocations: crlPath
      ? new (await import('./revocation-lists.js')).RevocationLists(readable(crlPath, 'crlPath'), trusted)
      : null,
    freshListsOnly: validatePeerCerts,
    maxIntermediates: settings.maxCertPathLength,
    verifiesAddress: Boolean(settings.endpointIdentificationAlgorithm),
  });
}

/** As in Jetty, the keystore stands in for a trust store that is not named. Node's public authorities never do. */
async function readTrusted(settings: SslContextFactory): Promise<X509Certificate[]> {
  const keyStore = settings.certPath ? null : keyStoreOf(settings);
  const file = settings.trustStorePath ?? keyStore;
  if (!file) throw new ConfigError('client certificates need a trust store; set trustStorePath');
  const sharesPassword = file === keyStore && settings.trustStorePassword === null;
  const store = await readKeyStore(
    readable(file, 'trustStorePath'),
    passwordOf(settings, sharesPassword ? 'keyStorePassword' : 'trustStorePassword'),
  );
  const trusted = [...store.trusted, ...store.keys.map(({ chain }) => chain[0])];
  if (trusted.length === 0) throw new ConfigError('this trust store holds no certificate', { file });
  return trusted;
}

async function readPemPair(certFile: string, keyFile: string, password: Password): Promise<Identity> {
  const { keys, trusted } = await readKeyStore(certFile, password);
  const certificates = keys[0]?.chain ?? trusted;
  const key = readPemKey(keyFile, password);
  const leaf = certificates.find((each) => each.checkPrivateKey(key));
  if (leaf)
    return { alias: '1', key, chain: [leaf, ...certificates.filter((each) => each !== leaf)], source: certFile };
  throw new ConfigError(`this key does not belong to the certificate in ${describeOrigin({ file: certFile })}`, {
    file: keyFile,
  });
}

function readPemKey(file: string, password: Password): KeyObject {
  const text = readTextFile(file);
  try {
    return createPrivateKey({ key: pemBlocks(text, 'PRIVATE KEY')[0] ?? '', passphrase: password.value ?? '' });
  } catch (error) {
    if (error instanceof ConfigError) throw new ConfigError(error.reason, { file });
    if (text.includes('ENCRYPTED')) throw wrongPassword('this key', password, file);
    throw new ConfigError('this file holds no private key in PEM form', { file });
  }
}

/** A file that cannot be opened is a mistake in the setting that names it, and is reported there. */
function readable(file: string, setting: string): string {
  try {
    closeSync(openSync(file, 'r'));
    return file;
  } catch (error) {
    throw new ConfigError(
      `cannot read ${describeOrigin({ file })}: ${reasonOf(error)}; supply it, or change ${setting}`,
    );
  }
}

function keyStoreOf({ keyStorePath }: SslContextFactory): string | null {
  return keyStorePath ?? USUAL_KEY_STORES.map((name) => resolve(name)).find((file) => existsSync(file)) ?? null;
}

function keyPasswordOf(settings: SslContextFactory): Password {
  const { value } = passwordOf(settings, settings.keyManagerPassword ? 'keyManagerPassword' : 'keyStorePassword');
  return { setting: 'keyManagerPassword', value };
}

function passwordOf(settings: SslContextFactory, setting: keyof SslContextFactory & `${string}Password`): Password {
  const stored = settings[setting];
  try {
    return { setting, value: stored === null ? null : deobfuscate(stored) };
  } catch (error) {
    throw error instanceof ConfigError ? new ConfigError(`${setting} ${error.reason}`) : error;
  }
}
