import { createHmac, randomBytes } from 'node:crypto';
import type { SharedService } from '../../core/hub.js';
import { sameSecret } from '../../core/constant-time.js';

/** `stale` asks the client to try again with a new nonce, without asking its user. */
export type NonceVerdict = 'accepted' | 'stale' | 'replayed';

export interface NonceApi {
  issue(): string;
  /** Call it only for an answer that proves a password, so that strangers cannot fill the table. */
  use(nonce: string, count: number, maxAgeMs: number): NonceVerdict;
}

export const MAX_NONCES = 10_000;

/**
 * The nonces of DIGEST, for all processes of a server. A nonce carries its time and a signature, so issuing one
 * stores nothing. What is stored is which counts have been used with it.
 */
export class DigestNonces implements SharedService<NonceApi>, NonceApi {
  static readonly url = import.meta.url;

  readonly #key = randomBytes(32);
  /** A bit for each count, in the order of first use. */
  readonly #used = new Map<string, bigint>();
  #lastSerial = 0;
  /** A nonce up to this one that is not in the table may have been dropped from it, and could be replayed. */
  #forgottenSerial = 0;

  open(): NonceApi {
    return { issue: () => this.issue(), use: (...args) => this.use(...args) };
  }

  issue(): string {
    // The serial is the time in microseconds, kept rising so that no two are the same.
    this.#lastSerial = Math.max(this.#lastSerial + 1, Date.now() * 1000);
    return this.#signed(this.#lastSerial);
  }

  use(nonce: string, count: number, maxAgeMs: number): NonceVerdict {
    const serial = parseInt(nonce, 36);
    if (!sameSecret(nonce, this.#signed(serial)) || Date.now() - serial / 1000 > maxAgeMs) return 'stale';
    const used = this.#used.get(nonce);
    if (used === undefined && serial <= this.#forgottenSerial) return 'stale';
    const bit = 1n << BigInt(count);
    if ((used ?? 0n) & bit) return 'replayed';
    // The client's text is a slice of its whole header, which it would keep alive.
    this.#used.set(used === undefined ? this.#signed(serial) : nonce, (used ?? 0n) | bit);
    if (this.#used.size > MAX_NONCES) this.#forgetOldest();
    return 'accepted';
  }

  #signed(serial: number): string {
    const text = serial.toString(36);
    return `${text}.${createHmac('sha256', this.#key).update(text).digest('base64url').slice(0, 24)}`;
  }

  #forgetOldest(): void {
    const [oldest = ''] = this.#used.keys();
    this.#used.delete(oldest);
    this.#forgottenSerial = Math.max(this.#forgottenSerial, parseInt(oldest, 36));
  }
}
