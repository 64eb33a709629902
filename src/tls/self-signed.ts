// The certificate of a server that has been given none.
import { generateKeyPair, randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { writeAtomically } from '../core/atomic-write.js';
import { reasonOf } from '../core/errors.js';
import { LocalHub, type SharedService } from '../core/hub.js';
import { logger } from '../core/log.js';
import type { Server } from '../core/server.js';
import { type Identity, lifeLeft } from './certificates.js';
import { pemIdentity } from './pem.js';

const log = logger('tls');
const DAY_MS = 86_400_000;
/** The longest that Apple's systems accept. */
const LIFETIME_DAYS = 825;
const ALIAS = 'self-signed';

/** The certificate for `localhost` that is kept in the server's temporary directory. */
export async function selfSignedIdentity(server: Server | null): Promise<Identity> {
  const file = join(server?.tempDirectory ?? 'work', 'tls', 'self-signed.pem');
  const link = (server?.hub ?? new LocalHub()).connect(SelfSignedCertificates);
  try {
    const pem = await link.call('obtain', file);
    return pemIdentity(ALIAS, pem, pem, file);
  } finally {
    link.close();
  }
}

interface Api {
  obtain(file: string): Promise<string>;
}

/** Shared, so that workers that start together do not each make their own. */
export class SelfSignedCertificates implements SharedService<Api> {
  static readonly url = import.meta.url;
  readonly #byFile = new Map<string, Promise<string>>();

  open(): Api {
    return {
      obtain: (file) => {
        if (!this.#byFile.has(file)) this.#byFile.set(file, readOrMake(file));
        return this.#byFile.get(file)!;
      },
    };
  }
}

async function readOrMake(file: string): Promise<string> {
  try {
    const kept = await readFile(file, 'utf8');
    if (lifeLeft(pemIdentity(ALIAS, kept, kept, file).chain[0]) > 0.1) return kept;
  } catch {
    // Whether it is absent or damaged, a new one takes its place.
  }
  const pem = await generate();
  await writeAtomically(file, pem).catch((error: unknown) => {
    log.warn(`Cannot keep the self-signed certificate in ${file}, so the next start makes another: ${reasonOf(error)}`);
  });
  return pem;
}

async function generate(): Promise<string> {
  const [{ default: forge }, { privateKey }] = await Promise.all([
    import('node-forge'),
    promisify(generateKeyPair)('rsa', { modulusLength: 2048 }),
  ]);
  const keyPem = privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  const key = forge.pki.privateKeyFromPem(keyPem);
  const name = [{ name: 'commonName', value: 'localhost' }];

  const certificate = forge.pki.createCertificate();
  certificate.publicKey = forge.pki.setRsaPublicKey(key.n, key.e);
  certificate.serialNumber = `01${randomBytes(15).toString('hex')}`;
  certificate.validity.notBefore = new Date(Date.now() - DAY_MS);
  certificate.validity.notAfter = new Date(Date.now() + (LIFETIME_DAYS - 2) * DAY_MS);
  certificate.setSubject(name);
  certificate.setIssuer(name);
  certificate.setExtensions([
    // Whoever tells a browser to trust it has trusted it for these names alone.
    { name: 'basicConstraints', cA: false },
    { name: 'extKeyUsage', serverAuth: true },
    {
      name: 'subjectAltName',
      altNames: [
        { type: 2, value: 'localhost' },
        { type: 7, ip: '127.0.0.1' },
        { type: 7, ip: '::1' },
      ],
    },
  ]);
  certificate.sign(key, forge.md.sha256.create());
  return forge.pki.certificateToPem(certificate).replaceAll('\r', '') + keyPem;
}
