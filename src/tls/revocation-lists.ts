// Certificate revocation lists (RFC 5280). Node's `crl` option would also refuse every client whose issuer has no list.
// Signatures are not verified: the file is the operator's, like the trust store, and a list can only refuse.
import type { X509Certificate } from 'node:crypto';
import forge from 'node-forge';
import { ConfigError, messageOf } from '../core/errors.js';
import { decodeText, readConfigBytes } from '../core/text-file.js';
import { type Node, at, bytesOf, childrenOf, decode, hexOf, oidOf } from './der.js';
import { isDer } from './key-store.js';
import { pemBlocks } from './pem.js';

const { Class, Type } = forge.asn1;

/** What one issuer has revoked. */
interface Revoked {
  readonly serials: Set<string>;
  /** When its newest list is due to be replaced, in milliseconds since the epoch. */
  nextUpdate: number;
}

/** The lists in one file: any number in PEM, or one in DER. */
export class RevocationLists {
  readonly #byIssuer = new Map<string, Revoked>();

  constructor(file: string) {
    const bytes = readConfigBytes(file);
    try {
      const lists = isDer(bytes) ? [bytes] : pemBlocks(decodeText(bytes, file), 'X509 CRL').map(contentOf);
      if (lists.length === 0) throw new ConfigError('this file holds no revocation list');
      for (const list of lists) this.#add(decode(list));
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
    const [serial, , issuer] = childrenOf(at(decode(certificate.raw), 0)).filter(isUniversal);
    const revoked = this.#byIssuer.get(nameOf(issuer));
    if (!revoked) return 'good';
    return revoked.serials.has(hexOf(serial)) ? 'revoked' : revoked.nextUpdate < Date.now() ? 'stale' : 'good';
  }

  #add(list: Node): void {
    const fields = childrenOf(at(list, 0)).filter((field) => isUniversal(field) && field.type !== Type.INTEGER);
    const [, issuer, thisUpdate, ...optional] = fields;
    if (timeOf(thisUpdate) === null) throw new Error('it has no date');
    const revoked = this.#byIssuer.get(nameOf(issuer)) ?? { serials: new Set<string>(), nextUpdate: 0 };
    revoked.nextUpdate = Math.max(revoked.nextUpdate, timeOf(optional[0]) ?? Infinity);
    const entries = optional.find(({ type }) => type === Type.SEQUENCE);
    for (const entry of entries ? childrenOf(entries) : []) revoked.serials.add(hexOf(at(entry, 0)));
    this.#byIssuer.set(nameOf(issuer), revoked);
  }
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
