// What Berth needs to know about a certificate, beyond what node:crypto tells.
import type { KeyObject, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';

/** A private key and its chain, its own certificate first. */
export interface Identity {
  readonly alias: string;
  readonly key: KeyObject;
  readonly chain: readonly [X509Certificate, ...X509Certificate[]];
  /** The file that it came from, for messages. */
  readonly source: string;
}

/** The hosts that a certificate stands for. As in Jetty the common name counts, and `*.x` covers `x` too. */
export class CertificateNames {
  static readonly #known = new WeakMap<X509Certificate, CertificateNames>();

  /** Host names and addresses, in lower case. */
  readonly all: readonly string[];
  readonly #names: ReadonlySet<string>;
  readonly #certificate: X509Certificate;

  private constructor(certificate: X509Certificate) {
    // Node puts a name in quotes and escapes its commas when it holds any, so this split cannot be fooled.
    const alternatives = (certificate.subjectAltName ?? '').split(', ');
    const names = [
      ...alternatives.flatMap((each) => /^(?:DNS|IP Address):([^"]+)$/.exec(each)?.[1] ?? []),
      ...(certificate.subject ?? '').split('\n').flatMap((each) => /^CN=(.+)/.exec(each)?.[1] ?? []),
    ];
    this.#names = new Set(names.map((name) => name.toLowerCase()));
    this.#certificate = certificate;
    this.all = [...this.#names];
  }

  static of(certificate: X509Certificate): CertificateNames {
    let names = CertificateNames.#known.get(certificate);
    if (!names) CertificateNames.#known.set(certificate, (names = new CertificateNames(certificate)));
    return names;
  }

  /** Whether `host` is named as such, and not through a wildcard. */
  lists(host: string): boolean {
    return this.#names.has(host.toLowerCase());
  }

  covers(host: string): boolean {
    if (this.#names.has(host)) return true;
    const name = host.toLowerCase().replace(/^\[(.*)\]$|\.$/, '$1');
    if (this.#names.has(name)) return true;
    if (isIP(name)) return !name.includes('%') && this.#certificate.checkIP(name) !== undefined;
    return this.#names.has(`*.${name}`) || this.#names.has(`*.${name.slice(name.indexOf('.') + 1)}`);
  }
}

/** The subject on one line. */
export function subjectOf(certificate: X509Certificate): string {
  return (certificate.subject ?? certificate.subjectAltName ?? '').replaceAll('\n', ', ');
}

export function isCurrent(certificate: X509Certificate): boolean {
  const now = Date.now();
  return Date.parse(certificate.validFrom) <= now && now <= Date.parse(certificate.validTo);
}

/** The share of its life that `certificate` has left: 1 when new, and below 0 once it has expired. */
export function lifeLeft(certificate: X509Certificate): number {
  const end = Date.parse(certificate.validTo);
  return (end - Date.now()) / Math.max(1, end - Date.parse(certificate.validFrom));
}

/** `leaf`, and each of `candidates` that signed the one before it, as far as they go. Earlier candidates are preferred. */
export function chainFrom(
  leaf: X509Certificate,
  candidates: readonly X509Certificate[],
): [X509Certificate, ...X509Certificate[]] {
  const chain: [X509Certificate, ...X509Certificate[]] = [leaf];
  for (let last = leaf; ;) {
    const issuer = candidates.find((each) => last.checkIssued(each) && last.verify(each.publicKey));
    if (!issuer || chain.some(({ raw }) => raw.equals(issuer.raw))) return chain;
    chain.push((last = issuer));
  }
}
