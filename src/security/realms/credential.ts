import { createHash, createHmac, randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import { ConfigError } from '../../core/errors.js';
import { deobfuscate } from '../../core/obfuscation.js';
import { type ValueType, types } from '../../core/value-types.js';
import { sameSecret } from '../../core/constant-time.js';
import type { DigestProof, Eventually } from '../login-service.js';
import { md5Spellings } from '../md5.js';
import { parseScrypt, verifyScrypt } from './scrypt.js';

interface Checks {
  readonly password: (given: string) => Eventually<boolean>;
  readonly digest?: (proof: DigestProof) => boolean;
}

/**
 * A stored password: plain, `OBF:`, `MD5:`, `CRYPT:` or `SCRYPT:`. Every check takes constant time.
 *
 * @example if (await new Credential(row.passwordHash).check(password)) …
 */
export class Credential {
  /** For settings: an instance, or the stored form. */
  static readonly type: ValueType<Credential> = {
    name: 'Credential',
    convert: (value) => (value instanceof Credential ? value : new Credential(types.text.convert(value))),
  };

  /** @internal No password matches an empty one. It is for users who log in by certificate or through OpenID. */
  readonly empty: boolean;
  /** @internal Whether a check takes long enough for a client to notice. */
  readonly slow: boolean;
  /** Changes with the password. It is too short to tell which password that is. */
  readonly revision: string;
  readonly #checks: Checks;

  /** Throws a `ConfigError` that completes "the password …". */
  constructor(stored: string) {
    this.empty = stored === '';
    this.slow = stored.startsWith('SCRYPT:');
    this.revision = createHash('sha256').update(stored).digest('hex').slice(0, 5);
    this.#checks = checksOf(stored);
  }

  static getCredential(stored: string): Credential {
    return Credential.type.convert(stored);
  }

  check(password: string): Eventually<boolean> {
    return this.#checks.password(password);
  }

  /** DIGEST needs the password itself, or `MD5:` of `user:realm:password`. Other hashes never match. */
  checkDigest(proof: DigestProof): boolean {
    return this.#checks.digest?.(proof) ?? false;
  }
}

function checksOf(stored: string): Checks {
  if (stored.startsWith('MD5:')) return md5Checks(stored.slice('MD5:'.length).toLowerCase());
  if (stored.startsWith('CRYPT:')) return cryptChecks(stored.slice('CRYPT:'.length));
  if (stored.startsWith('SCRYPT:')) return scryptChecks(stored);
  // Were a hash of another kind taken for plain text, whoever read the file could log in with it.
  if (/^(MD:[\w-]+:|PBKDF2:|\$(2[aby]|argon2\w+|apr1|[156])\$)/.test(stored)) {
    throw new ConfigError('is a kind of hash that Berth cannot check; make one with berth --hash-password');
  }
  const password = deobfuscate(stored);
  return {
    password: (given) => sameSecret(given, password) && password !== '',
    digest: (proof) => proof.matchesPassword(password) && password !== '',
  };
}

function md5Checks(hash: string): Checks {
  if (!/^[\da-f]{32}$/.test(hash))
    throw new ConfigError('is not a well-formed MD5: hash, which has 32 hexadecimal digits');
  return {
    password: (given) => md5Spellings(given).some((each) => sameSecret(each, hash)),
    digest: (proof) => proof.matchesHash(hash),
  };
}

function cryptChecks(hash: string): Checks {
  if (hash.length !== 13) throw new ConfigError('is not a well-formed CRYPT: hash, which has 13 characters');
  const crypt = createRequire(import.meta.url)('unix-crypt-td-js') as (password: string, salt: string) => string;
  return { password: (given) => sameSecret(crypt(given.slice(0, 8), hash.slice(0, 2)), hash) };
}

/** BASIC sends the password with every request, so the right one is remembered, under a key that dies with the process. */
function scryptChecks(stored: string): Checks {
  const known = parseScrypt(stored);
  const key = randomBytes(32);
  let remembered = '';
  return {
    password(given) {
      const mark = createHmac('sha256', key).update(given).digest('hex');
      if (sameSecret(mark, remembered)) return true;
      return verifyScrypt(given, known).then((right) => {
        if (right) remembered = mark;
        return right;
      });
    },
  };
}
