// Password hashes of the form SCRYPT:cost:blockSize:parallelism:salt:hash. The cost is a power of two; the last two are base64url.
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { ConfigError, HttpError } from '../../core/errors.js';

export interface ScryptHash {
  readonly cost: number;
  readonly blockSize: number;
  readonly parallelism: number;
  readonly salt: Buffer;
  readonly hash: Buffer;
}

const MAX_MEMORY_BYTES = 512 * 1024 * 1024;
/** Node has four threads for hashes and files alike, and a flood of wrong passwords must not take them all. */
const MAX_RUNNING = 2;
const MAX_WAITING = 128;

let running = 0;
const waiting: (() => void)[] = [];

/** A hash of `password` for a realm file. It takes 32 MiB and a fraction of a second to check. */
export async function hashPassword(password: string): Promise<string> {
  const [cost, blockSize, parallelism, salt] = [15, 8, 3, randomBytes(16)];
  const hash = await derive(password, { cost, blockSize, parallelism, salt, hash: Buffer.alloc(32) });
  return ['SCRYPT', cost, blockSize, parallelism, salt.toString('base64url'), hash.toString('base64url')].join(':');
}

export function parseScrypt(stored: string): ScryptHash {
  const fields = /^SCRYPT:([1-9]\d?):([1-9]\d?):([1-9]\d?):([\w-]{11,}):([\w-]{22,})$/.exec(stored);
  if (!fields) throw new ConfigError('is not a well-formed SCRYPT: hash; make one with berth --hash-password');
  const [cost, blockSize, parallelism] = fields.slice(1, 4).map(Number) as [number, number, number];
  if (128 * blockSize * 2 ** cost > MAX_MEMORY_BYTES || cost >= 16 * blockSize) {
    throw new ConfigError('is a SCRYPT: hash that costs too much to check; make one with berth --hash-password');
  }
  return {
    cost,
    blockSize,
    parallelism,
    salt: Buffer.from(fields[4]!, 'base64url'),
    hash: Buffer.from(fields[5]!, 'base64url'),
  };
}

/** Throws an `HttpError` (503) when too many checks are waiting. */
export async function verifyScrypt(password: string, known: ScryptHash): Promise<boolean> {
  return timingSafeEqual(await derive(password, known), known.hash);
}

async function derive(password: string, { cost, blockSize, parallelism, salt, hash }: ScryptHash): Promise<Buffer> {
  if (waiting.length >= MAX_WAITING)
    throw new HttpError(503, `More than ${MAX_WAITING} passwords are waiting to be checked`);
  if (running < MAX_RUNNING) running++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    const options = { N: 2 ** cost, r: blockSize, p: parallelism, maxmem: 2 * MAX_MEMORY_BYTES };
    return await new Promise((resolve, reject) => {
      // Keyboards differ in how they compose an accented letter.
      scrypt(password.normalize('NFC'), salt, hash.length, options, (error, key) =>
        error ? reject(error) : resolve(key),
      );
    });
  } finally {
    const next = waiting.shift();
    if (next) next();
    else running--;
  }
}
