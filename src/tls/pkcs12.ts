// PKCS12 (RFC 7292). Node's own reader sees one key and refuses the older ciphers. That of node-forge takes one password
// for store and keys, and re-encodes certificates. So the structure is walked here, and the two do the cryptography.
import { type KeyObject, X509Certificate, createHash, createHmac, createPrivateKey } from 'node:crypto';
import forge from 'node-forge';
import { ConfigError } from '../core/errors.js';
import { chainFrom } from './certificates.js';
import { type Node, at, bytesOf, childrenOf, decode, encode, hexOf, oidOf } from './der.js';
import { type KeyEntry, type KeyStore, WrongPassword } from './key-store.js';

const PLAIN_DATA = '1.2.840.113549.1.7.1';
const PLAIN_KEY_BAG = '1.2.840.113549.1.12.10.1.1';
const LOCKED_KEY_BAG = '1.2.840.113549.1.12.10.1.2';
const CERTIFICATE_BAG = '1.2.840.113549.1.12.10.1.3';
const FRIENDLY_NAME = '1.2.840.113549.1.9.20';
const LOCAL_KEY_ID = '1.2.840.113549.1.9.21';
const TRUSTED_BY_JAVA = '2.16.840.1.113894.746875.1.1';
const PBES2 = '1.2.840.113549.1.5.13';
const LEGACY_CIPHERS = ['1.2.840.113549.1.12.1.3', '1.2.840.113549.1.12.1.6'];
const MAX_ITERATIONS = 1_000_000;

const MAC_DIGESTS: Record<string, { name: string; blockSize: number }> = {
  '1.3.14.3.2.26': { name: 'sha1', blockSize: 64 },
  '2.16.840.1.101.3.4.2.4': { name: 'sha224', blockSize: 64 },
  '2.16.840.1.101.3.4.2.1': { name: 'sha256', blockSize: 64 },
  '2.16.840.1.101.3.4.2.2': { name: 'sha384', blockSize: 128 },
  '2.16.840.1.101.3.4.2.3': { name: 'sha512', blockSize: 128 },
};

interface Bag {
  readonly type: string;
  readonly content: Node;
  readonly attributes: ReadonlyMap<string, Node>;
}

/** A part of node-forge that its typings leave out. */
interface Pbe {
  getCipher(oid: string, parameters: Node, password: string): forge.cipher.BlockCipher;
}

export function parsePkcs12(bytes: Buffer, password: string): KeyStore {
  const [, authenticated, mac] = childrenOf(decode(bytes));
  const content = bytesOf(at(authenticated, 1, 0));
  if (mac) verifyMac(mac, content, password);
  const bags = childrenOf(decode(content)).flatMap((safe) => bagsOf(safe, password));

  const certificates = bags
    .filter(({ type }) => type === CERTIFICATE_BAG)
    .map((bag) => ({ bag, certificate: new X509Certificate(bytesOf(at(bag.content, 1, 0))) }));
  const all = certificates.map(({ certificate }) => certificate);

  const keyBags = bags.filter(({ type }) => type === PLAIN_KEY_BAG || type === LOCKED_KEY_BAG);
  const keys = keyBags.flatMap((bag, index): KeyEntry[] => {
    const partnerBy = (attribute: string): X509Certificate | undefined => {
      const value = bag.attributes.get(attribute)?.value;
      return certificates.find((each) => value && each.bag.attributes.get(attribute)?.value === value)?.certificate;
    };
    const leaf = partnerBy(LOCAL_KEY_ID) ?? partnerBy(FRIENDLY_NAME) ?? all[0];
    if (!leaf) return [];
    const alias = String(bag.attributes.get(FRIENDLY_NAME)?.value ?? index + 1);
    return [{ alias, chain: chainFrom(leaf, all), unlock: (keyPassword) => keyOf(bag, keyPassword) }];
  });
  // The authority that signed a server's key has not thereby been trusted to name its clients.
  const trusted = certificates.filter(({ bag }) => keys.length === 0 || bag.attributes.has(TRUSTED_BY_JAVA));
  return { keys, trusted: trusted.map(({ certificate }) => certificate) };
}

function bagsOf(safe: Node, password: string): Bag[] {
  const content = at(safe, 1, 0);
  const bags =
    oidOf(at(safe, 0)) === PLAIN_DATA
      ? decode(bytesOf(content))
      : decrypt(at(content, 1, 1), bytesOf(at(content, 1, 2)), password);
  return childrenOf(bags).map((bag) => {
    const [type, value, attributes] = childrenOf(bag);
    const pairs = (attributes ? childrenOf(attributes) : []).map(
      (each) => [oidOf(at(each, 0)), at(each, 1, 0)] as const,
    );
    return { type: oidOf(type), content: at(value, 0), attributes: new Map(pairs) };
  });
}

function keyOf({ type, content }: Bag, password: string): KeyObject {
  const key = type === PLAIN_KEY_BAG ? content : decrypt(at(content, 0), bytesOf(at(content, 1)), password);
  return createPrivateKey({ key: encode(key), format: 'der', type: 'pkcs8' });
}

function decrypt(algorithm: Node, encrypted: Buffer, password: string): Node {
  const oid = oidOf(at(algorithm, 0));
  if (oid !== PBES2 && !LEGACY_CIPHERS.includes(oid)) throw unsupported('cipher', oid);
  // The newer scheme takes the password as UTF-8, and the older ones as UTF-16.
  const secret = oid === PBES2 ? forge.util.encodeUtf8(password) : password;
  const cipher = (forge as unknown as { pbe: Pbe }).pbe.getCipher(oid, at(algorithm, 1), secret);
  cipher.update(forge.util.createBuffer(encrypted.toString('latin1')));
  try {
    if (cipher.finish()) return decode(Buffer.from(cipher.output.getBytes(), 'latin1'));
  } catch {
    // A wrong password can come to well-formed padding by chance.
  }
  throw new WrongPassword();
}

function verifyMac(mac: Node, content: Buffer, password: string): void {
  const [digestInfo, salt, count] = childrenOf(mac);
  const oid = oidOf(at(digestInfo, 0, 0));
  const digest = MAC_DIGESTS[oid];
  if (!digest) throw unsupported('checksum', oid);
  const iterations = count ? parseInt(hexOf(count), 16) : 1;
  if (!(iterations <= MAX_ITERATIONS)) throw new ConfigError(`its checksum takes more than ${MAX_ITERATIONS} rounds`);

  // RFC 7292, B.2, for a key of one digest's length. With node:crypto it takes a fraction of node-forge's time.
  const filled = (bytes: Buffer): Buffer =>
    Buffer.alloc(Math.ceil(bytes.length / digest.blockSize) * digest.blockSize, bytes.length ? bytes : 0);
  const matches = (secret: Buffer): boolean => {
    let key: Buffer = Buffer.concat([Buffer.alloc(digest.blockSize, 3), filled(bytesOf(salt)), filled(secret)]);
    for (let i = 0; i < iterations; i++) key = createHash(digest.name).update(key).digest();
    return createHmac(digest.name, key)
      .update(content)
      .digest()
      .equals(bytesOf(at(digestInfo, 1)));
  };
  // Tools differ on whether an empty password has its terminator.
  if (matches(Buffer.from(`${password}\0`, 'utf16le').swap16()) || (password === '' && matches(Buffer.alloc(0))))
    return;
  throw new WrongPassword();
}

function unsupported(what: string, oid: string): ConfigError {
  return new ConfigError(`its ${what} (${oid}) is not supported; export it again with keytool or openssl pkcs12`);
}
