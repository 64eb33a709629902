// Protocols and cipher suites, from Java's names and Jetty's patterns to Node's options.
import { constants } from 'node:crypto';
import { type SecureContextOptions, type SecureVersion, getCiphers } from 'node:tls';
import { ConfigError } from '../core/errors.js';
import { compileJavaRegex } from '../core/java-regex.js';
import { notices } from '../core/notices.js';

/** Older versions are never spoken. */
const PROTOCOLS: readonly SecureVersion[] = ['TLSv1.2', 'TLSv1.3'];
const TLS13_SUITES = ['TLS_AES_256_GCM_SHA384', 'TLS_AES_128_GCM_SHA256', 'TLS_CHACHA20_POLY1305_SHA256'];

/** Standard names with OpenSSL's, the strongest first. */
const KEY_EXCHANGES = [
  ['ECDHE_ECDSA', 'ECDHE-ECDSA-'],
  ['ECDHE_RSA', 'ECDHE-RSA-'],
  ['DHE_RSA', 'DHE-RSA-'],
  ['RSA', ''],
] as const;
const BULK_CIPHERS = [
  ['AES_256_GCM_SHA384', 'AES256-GCM-SHA384'],
  ['AES_128_GCM_SHA256', 'AES128-GCM-SHA256'],
  ['CHACHA20_POLY1305_SHA256', 'CHACHA20-POLY1305'],
  ['AES_256_CBC_SHA384', 'AES256-SHA384'],
  ['AES_256_CBC_SHA256', 'AES256-SHA256'],
  ['AES_128_CBC_SHA256', 'AES128-SHA256'],
  ['AES_256_CBC_SHA', 'AES256-SHA'],
  ['AES_128_CBC_SHA', 'AES128-SHA'],
] as const;

export interface Selection {
  readonly includeProtocols: readonly string[];
  readonly excludeProtocols: readonly string[];
  readonly includeCipherSuites: readonly string[];
  readonly excludeCipherSuites: readonly string[];
  readonly cipherComparator: CipherComparator | null;
}

/** Orders cipher suites by their standard names. */
export interface CipherComparator {
  compare(a: string, b: string): number;
}

/** Jetty's `HTTP2Cipher`, whose comparator puts first the suites that HTTP/2 clients accept. */
export class HTTP2Cipher {
  static readonly COMPARATOR: CipherComparator = { compare: (a, b) => Number(isWeak(a)) - Number(isWeak(b)) };
}

function isWeak(suite: string): boolean {
  return suite.startsWith('TLS_RSA_') || suite.includes('_CBC_');
}

/** Node's options for what `selection` leaves. */
export function negotiationOptions(selection: Selection): SecureContextOptions {
  const supported = supportedSuites();
  const suites = select(
    [...supported.keys()],
    selection.includeCipherSuites,
    selection.excludeCipherSuites,
    'includeCipherSuites',
  );
  const { cipherComparator } = selection;
  if (cipherComparator) suites.sort((a, b) => cipherComparator.compare(a, b));

  const allowed = select(PROTOCOLS, selection.includeProtocols, selection.excludeProtocols, 'includeProtocols');
  if (allowed.length === 0) {
    throw new ConfigError(
      `includeProtocols and excludeProtocols leave no protocol; Berth speaks ${PROTOCOLS.join(' and ')}`,
    );
  }
  // Node falls back on its own suites for a version that has none, so such a version is switched off.
  const versions = PROTOCOLS.filter(
    (version) =>
      allowed.includes(version) && suites.some((suite) => TLS13_SUITES.includes(suite) === (version === 'TLSv1.3')),
  );
  if (versions.length === 0) {
    throw new ConfigError(
      `includeCipherSuites and excludeCipherSuites leave no cipher suite for ${allowed.join(' or ')}`,
    );
  }
  return {
    minVersion: versions[0],
    maxVersion: versions.at(-1),
    ciphers: suites.map((suite) => supported.get(suite)).join(':'),
    dhparam: 'auto',
    secureOptions: constants.SSL_OP_NO_RENEGOTIATION,
  };
}

/** From standard names to OpenSSL's, for the suites that this Node has. */
function supportedSuites(): Map<string, string> {
  const available = new Set(getCiphers());
  const older = BULK_CIPHERS.flatMap(([bulk, theirBulk]) =>
    KEY_EXCHANGES.map(
      ([exchange, theirExchange]) => [`TLS_${exchange}_WITH_${bulk}`, theirExchange + theirBulk] as const,
    ),
  ).sort(([a], [b]) => HTTP2Cipher.COMPARATOR.compare(a, b));
  const all = [...TLS13_SUITES.map((suite) => [suite, suite] as const), ...older];
  return new Map(all.filter(([, theirs]) => available.has(theirs.toLowerCase())));
}

/** In the order of `included`, if there is any. An exclusion always wins. */
function select<Name extends string>(
  supported: readonly Name[],
  included: readonly string[],
  excluded: readonly string[],
  setting: string,
): Name[] {
  const matching = (pattern: string): Name[] => {
    const regex = compileJavaRegex(pattern);
    return supported.filter((name) => regex.test(name));
  };
  const unknown = included.filter((pattern) => matching(pattern).length === 0);
  if (unknown.length > 0) notices.differs(`${setting}: Berth does not offer ${unknown.join(', ')}`);
  const banned = new Set(excluded.flatMap(matching));
  return [...new Set(included.length > 0 ? included.flatMap(matching) : supported)].filter((name) => !banned.has(name));
}
