// What ACME keeps on disk. Each record is one file that is replaced in one step, so a key never parts from its certificate.
import { createPrivateKey } from 'node:crypto';
import { readFile, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isUnfinishedWrite, writeAtomically } from '../../core/atomic-write.js';
import { ConfigError, codeOf, messageOf, reasonOf } from '../../core/errors.js';
import { logger } from '../../core/log.js';
import { pemIdentity } from '../pem.js';

const log = logger('tls.acme');
const VERSION = 1;

export interface Account {
  /** PEM. The authority knows the account by it. */
  readonly privateKey: string;
  /** The authority has asked not to be called before this time, in ISO 8601. */
  readonly notBefore?: string;
}

export interface StoredCertificate {
  readonly domains: readonly string[];
  /** PEM, the server's own certificate first. */
  readonly chain: string;
  readonly privateKey: string;
}

/** The records of one authority, so that a staging certificate is never taken for a real one. */
export class AcmeStore {
  readonly certificateFile: string;
  readonly #directory: string;
  readonly #accountFile: string;

  constructor(storeDir: string, directoryUrl: string, firstDomain: string) {
    const { host, pathname } = new URL(directoryUrl);
    this.#directory = join(storeDir, `${host}${pathname}`.replace(/[^\w.-]/g, '_'));
    this.#accountFile = join(this.#directory, 'account.json');
    this.certificateFile = join(this.#directory, `${firstDomain}.certificate.json`);
  }

  readAccount(): Promise<Account | null> {
    return read<Account>(this.#accountFile, ({ privateKey }) => createPrivateKey(privateKey));
  }

  readCertificate(): Promise<StoredCertificate | null> {
    return read<StoredCertificate>(this.certificateFile, ({ domains, chain, privateKey }) => {
      if (!Array.isArray(domains)) throw new Error('it lists no domains');
      pemIdentity('', chain, privateKey, '');
    });
  }

  writeAccount(account: Account): Promise<void> {
    return write(this.#accountFile, account);
  }

  writeCertificate(certificate: StoredCertificate): Promise<void> {
    return write(this.certificateFile, certificate);
  }

  /** Removes the drafts that a crash has left. */
  async tidy(): Promise<void> {
    const names = await readdir(this.#directory).catch(() => []);
    for (const name of names.filter(isUnfinishedWrite))
      await rm(join(this.#directory, name), { force: true }).catch(() => {});
  }
}

/** Null if there is no such record. One that is damaged is set aside, so that a new one can take its place. */
async function read<Content>(file: string, verify: (content: Content) => unknown): Promise<Content | null> {
  const text = await readFile(file, 'utf8').catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return null;
    throw new ConfigError(`cannot read this file: ${reasonOf(error)}`, { file });
  });
  if (text === null) return null;
  try {
    const { version, ...content } = JSON.parse(text) as { version: number };
    if (version > VERSION)
      throw new ConfigError(`a newer Berth wrote this file (version ${version}); upgrade, or move it away`, { file });
    verify(content as Content);
    return content as Content;
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    const aside = `${file}.damaged-${Date.now()}`;
    await rename(file, aside).catch((cause: unknown) => {
      throw new ConfigError(`this file is damaged, and cannot be set aside: ${reasonOf(cause)}`, { file });
    });
    // The parser's message would quote the file, which holds a key.
    log.warn(
      `${file} is damaged (${error instanceof SyntaxError ? 'it is not JSON' : messageOf(error)}), and is now ${aside}`,
    );
    return null;
  }
}

async function write(file: string, content: object): Promise<void> {
  try {
    await writeAtomically(file, `${JSON.stringify({ version: VERSION, ...content }, null, 2)}\n`);
  } catch (error) {
    throw new Error(`cannot write ${file}: ${reasonOf(error)}`, { cause: error });
  }
}
