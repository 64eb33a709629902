import { X509Certificate } from 'node:crypto';
import type { DetailedPeerCertificate, TLSSocket } from 'node:tls';
import { LRUCache } from 'lru-cache';
import { chainFrom, isCurrent, subjectOf } from './certificates.js';
import type { RevocationLists } from './revocation-lists.js';

/** Clients whose intermediates are remembered, since a resumed session brings only the client's own certificate. */
const MAX_REMEMBERED_CHAINS = 10_000;
const MAX_PRESENTED = 10;
/** OpenSSL's mark for "trusted to vouch for clients". With it an intermediate is an anchor without its root, as in Java. */
const TRUSTED_FOR_CLIENTS = Buffer.from('300c300a06082b06010505070302', 'hex');

const CLIENT_AUTH = '1.3.6.1.5.5.7.3.2';
const KEY_USAGE_EXTENSION = Buffer.from('0603551d0f', 'hex');

export interface TrustPolicy {
  readonly required: boolean;
  readonly revocations: RevocationLists | null;
  /** Whether an overdue list refuses the clients of its issuer. */
  readonly freshListsOnly: boolean;
  /** Intermediates between a client and the trust store; -1 is no limit. */
  readonly maxIntermediates: number;
  /** Whether a certificate must name the address that its client comes from. */
  readonly verifiesAddress: boolean;
}

/** The client's chain, which is empty if it showed none and needs none; or why it is refused. */
export type Verdict = { readonly chain: readonly X509Certificate[] } | { readonly refusal: string };

/** Decides on clients after the handshake. OpenSSL has validated the path by then; this adds what Node cannot be told. */
export class ClientTrust {
  readonly policy: TrustPolicy;
  readonly #trusted: readonly X509Certificate[];
  readonly #fingerprints: ReadonlySet<string>;
  readonly #intermediates = new LRUCache<string, X509Certificate[]>({ max: MAX_REMEMBERED_CHAINS });

  constructor(trusted: readonly X509Certificate[], policy: TrustPolicy) {
    this.policy = policy;
    this.#trusted = trusted;
    this.#fingerprints = new Set(trusted.map(({ fingerprint256 }) => fingerprint256));
  }

  /** For Node's `ca` option. Clients' own certificates are in it too, because it is also the list that clients choose by. */
  get anchors(): string[] {
    return this.#trusted.map((certificate) => {
      if (!isAuthority(certificate)) return certificate.toString();
      const base64 = Buffer.concat([certificate.raw, TRUSTED_FOR_CLIENTS]).toString('base64');
      return `-----BEGIN TRUSTED CERTIFICATE-----\n${base64.replace(/.{1,64}/g, '$&\n')}-----END TRUSTED CERTIFICATE-----\n`;
    });
  }

  /** Authorities that may have been meant as clients: nothing in them tells which they are. */
  get doubtful(): X509Certificate[] {
    return this.#trusted.filter((each) => isAuthority(each) && isUnmarked(each));
  }

  judge(socket: TLSSocket, address: string): Verdict {
    const [leaf, ...presented] = presentedBy(socket);
    if (!leaf) return this.policy.required ? { refusal: 'it showed no certificate' } : { chain: [] };

    const sent = (socket.isSessionReused() && this.#intermediates.get(leaf.fingerprint256)) || presented;
    // Only an authority is ever a link, so a client's own certificate vouches for nobody else.
    const path = chainFrom(
      leaf,
      [...this.#trusted, ...sent].filter((each) => isAuthority(each) && isCurrent(each)),
    );
    const problem = this.#problemWith(path, socket, address);
    if (problem) return { refusal: `the certificate of ${subjectOf(leaf)} ${problem}` };

    const intermediates = path
      .slice(1)
      .filter((each) => !this.#fingerprints.has(each.fingerprint256) || !each.checkIssued(each));
    if (intermediates.length > 0) this.#intermediates.set(leaf.fingerprint256, intermediates);
    return { chain: [leaf, ...intermediates] };
  }

  isRevoked(chain: readonly X509Certificate[]): boolean {
    return chain.some((each) => this.policy.revocations?.statusOf(each) === 'revoked');
  }

  #problemWith(
    path: readonly [X509Certificate, ...X509Certificate[]],
    socket: TLSSocket,
    address: string,
  ): string | null {
    const { revocations, freshListsOnly, maxIntermediates, verifiesAddress } = this.policy;
    const anchor = path.findIndex(({ fingerprint256 }) => this.#fingerprints.has(fingerprint256));
    if (!isCurrent(path[0])) return 'has expired, or is not valid yet';
    if (anchor < 0) return 'is not in the trust store, and no authority there has issued it';
    if (anchor > 0 && !socket.authorized) return `is not valid (${String(socket.authorizationError)})`;
    if (maxIntermediates >= 0 && anchor - 1 > maxIntermediates) return 'has too long a chain (maxCertPathLength)';
    const statuses = path.map((each) => revocations?.statusOf(each));
    if (statuses.includes('revoked')) return 'is revoked';
    if (freshListsOnly && statuses.includes('stale'))
      return 'is under a revocation list that is overdue (validatePeerCerts)';
    if (verifiesAddress && !path[0].checkIP(address))
      return `does not name ${address} (endpointIdentificationAlgorithm)`;
    return null;
  }
}

/** `openssl req -x509` marks all that it makes as an authority. One made for a client, and not for signing, is not. */
function isAuthority(certificate: X509Certificate): boolean {
  if (!certificate.ca) return false;
  // Node's `keyUsage` is the extended one.
  const forClients = (certificate.keyUsage as readonly string[] | undefined)?.includes(CLIENT_AUTH);
  return !forClients || !isUnmarked(certificate);
}

/** Self-signed, and silent on whether its key is for signing certificates. */
function isUnmarked(certificate: X509Certificate): boolean {
  return certificate.checkIssued(certificate) && !certificate.raw.includes(KEY_USAGE_EXTENSION);
}

function presentedBy(socket: TLSSocket): X509Certificate[] {
  const seen = new Set<DetailedPeerCertificate>();
  let next: DetailedPeerCertificate | undefined = socket.getPeerCertificate(true);
  for (; next?.raw && !seen.has(next) && seen.size < MAX_PRESENTED; next = next.issuerCertificate) seen.add(next);
  return [...seen].map(({ raw }) => new X509Certificate(raw));
}
