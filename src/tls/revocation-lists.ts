// Certificate revocation lists (RFC 5280). Node's `crl` option would also refuse every client whose issuer has no list.
import { type X509Certificate, constants, verify } from 'node:crypto';
import forge from 'node-forge';
import { ConfigError, messageOf } from '../core/errors.js';
import { decodeText, readConfigBytes } from '../core/text-file.js';
import { subjectOf } from './certificates.js';
import { type Node, at, bytesOf, childrenOf, decode, encode, hexOf, oidOf } from './der.js';
import { isDer } from './key-store.js';
import { pemBlocks } from './pem.js';

const { Class, Type } = forge.asn1;
/** Null is for keys that have a digest of their own, such as Ed25519. */
const DIGESTS = ['sha256', 'sha384', 'sha512', 'sha224', 'sha1', null];
const PADDINGS = [undefined, constants.RSA_PKCS1_PSS_PADDING];

/** What one issuer has revoked. */
interface Revoked {
  readonly serials: Set<string>;
  /** When its newest list is due to be replaced, in milliseconds since the epoch. */
  nextUpdate: number;
}

/** The lists in one file: any number in PEM, or one in DER. */
export class RevocationLists {
  readonly #byIssuer = new Map<string, Revoked>();

  /** A list in the name of one of `trusted` must have its signature. The keys of other issuers are not known yet. */
  constructor(file: string, trusted: readonly X509Certificate[]) {
    const bytes = readConfigBytes(file);
    try {
      const lists = isDer(bytes) ? [bytes] : pemBlocks(decodeText(bytes, file), 'X509 CRL').map(contentOf);
      if (lists.length === 0) throw new ConfigError('this file holds no revocation list');
      for (const list of lists) this.#add(decode(list), trusted);
    } catch (error) {
      const reason =
        error instanceof ConfigError ? error.reason : `this is not a whole revocation list (${messageOf(error)})`;
      throw new ConfigError(reason, { file });
    }
  }

  /** When the first list is due to be replaced. */
  get nextUpdate(): number {
    return Math.min(...[...this.#byIssuer.values()].map(({ nextUpdate }) => nextUpdate));
  }

  /** `stale` when the issuer's list does not name it, but is overdue. An issuer without a list has revoked nothing. */
  statusOf(certificate: X509Certificate): 'good' | 'stale' | 'revoked' {
    const { serial, issuer } = fieldsOf(certificate);
    const revoked = this.#byIssuer.get(issuer);
    if (!revoked) return 'good';
    return revoked.serials.has(serial) ? 'revoked' : revoked.nextUpdate < Date.now() ? 'stale' : 'good';
  }

  #add(list: Node, trusted: readonly X509Certificate[]): void {
    const fields = childrenOf(at(list, 0)).filter((field) => isUniversal(field) && field.type !== Type.INTEGER);
    const [, issuer, thisUpdate, ...optional] = fields;
    if (timeOf(thisUpdate) === null) throw new Error('it has no date');
    const signers = trusted.filter((each) => each.ca && fieldsOf(each).subject === nameOf(issuer));
    if (signers[0] && !signers.some((each) => isSignedBy(list, each))) {
      throw new ConfigError(
        `the list of ${subjectOf(signers[0])} was not signed by that authority's key in the trust store; get its current list`,
      );
    }
    const revoked = this.#byIssuer.get(nameOf(issuer)) ?? { serials: new Set<string>(), nextUpdate: 0 };
    revoked.nextUpdate = Math.max(revoked.nextUpdate, timeOf(optional[0]) ?? Infinity);
    const entries = optional.find(({ type }) => type === Type.SEQUENCE);
    for (const entry of entries ? childrenOf(entries) : []) revoked.serials.add(hexOf(at(entry, 0)));
    this.#byIssuer.set(nameOf(issuer), revoked);
  }
}

function fieldsOf({ raw }: X509Certificate): { serial: string; issuer: string; subject: string } {
  const [serial, , issuer, , subject] = childrenOf(at(decode(raw), 0)).filter(isUniversal);
  return { serial: hexOf(serial), issuer: nameOf(issuer), subject: nameOf(subject) };
}

/** Any algorithm proves the key, so each is tried in place of reading which one the list names. */
function isSignedBy(list: Node, { publicKey: key }: X509Certificate): boolean {
  // The first byte of a string of bits counts the unused ones.
  const [content, signature] = [encode(at(list, 0)), bytesOf(at(list, 2)).subarray(1)];
  const fits = (digest: string | null, padding: number | undefined): boolean => {
    try {
      return verify(digest, content, { key, padding }, signature);
    } catch {
      return false;
    }
  };
  return DIGESTS.some((digest) => PADDINGS.some((padding) => fits(digest, padding)));
}

function contentOf(pemBlock: string): Buffer {
  return Buffer.from(pemBlock.replace(/-----[A-Z\d ]+-----/g, ''), 'base64');
}

function isUniversal({ tagClass }: Node): boolean {
  return tagClass === Class.UNIVERSAL;
}

function timeOf(node: Node | undefined): number | null {
  if (node?.type === Type.UTCTIME) return forge.asn1.utcTimeToDate(node.value as string).getTime();
  if (node?.type === Type.GENERALIZEDTIME) return forge.asn1.generalizedTimeToDate(node.value as string).getTime();
  return null;
}

/** A name that is the same in whichever string type and case it was written. */
function nameOf(name: Node | undefined): string {
  const attributes = childrenOf(name).flatMap(childrenOf);
  return JSON.stringify(attributes.map((each) => [oidOf(at(each, 0)), bytesOf(at(each, 1)).toString().toLowerCase()]));
}
