// Throw-away certificates, made without openssl or keytool.
import { type KeyObject, X509Certificate, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { once } from 'node:events';
import { isIP } from 'node:net';
import tls from 'node:tls';
import forge from 'node-forge';
import { defer } from './cleanup.js';
import { LOOPBACK } from './http.js';

const { asn1, pki } = forge;
const { Type } = asn1;
const DAY_MS = 86_400_000;

export interface Issued {
  /** PEM. `chain` is `cert` and its intermediates. */
  key: string;
  cert: string;
  chain: string;
  fingerprint: string;
  issuer?: Issued;
  privateKey: KeyObject;
  draft: forge.pki.Certificate;
}

interface Details {
  /** Unset for a self-signed one. */
  issuer?: Issued;
  hosts?: string[];
  keyType?: 'ec' | 'rsa';
  /** Start and end, in days from now. */
  days?: [number, number];
  /** In place of the usual ones, in node-forge's form. */
  extensions?: object[];
}

/** A certificate for a server or a client. It is valid for the host `name` unless `hosts` says otherwise. */
export function identity(name: string, { hosts = [name], ...details }: Details = {}): Issued {
  const altNames = hosts.map((host) => (isIP(host) ? { type: 7, ip: host } : { type: 2, value: host }));
  const extensions = [
    { name: 'basicConstraints', cA: false },
    { name: 'subjectAltName', altNames },
  ];
  return issue(name, { extensions, ...details });
}

/** A root, or with `issuer` an intermediate. */
export function authority(name: string, details: Details = {}): Issued {
  const extensions = [
    { name: 'basicConstraints', cA: true, critical: true },
    { name: 'keyUsage', keyCertSign: true, cRLSign: true },
  ];
  return issue(name, { extensions, ...details });
}

/** A revocation list in PEM, which is due to be replaced in `days`. */
export function revocationList(issuer: Issued, revoked: Issued[], days = 30): string {
  const entries = revoked.map(({ draft }) =>
    sequence(primitive(Type.INTEGER, forge.util.hexToBytes(draft.serialNumber)), time(-2)),
  );
  const content = sequence(
    primitive(Type.INTEGER, '\x01'),
    algorithmOf(issuer.privateKey),
    pki.distinguishedNameToAsn1(issuer.draft.subject),
    time(-2),
    time(days),
    ...(entries.length > 0 ? [sequence(...entries)] : []),
  );
  return `-----BEGIN X509 CRL-----\n${signed(content, issuer.privateKey)
    .toString('base64')
    .replace(/.{1,64}/g, '$&\n')}-----END X509 CRL-----\n`;
}

/** A PKCS12 store with the key of `entry`, which must be RSA, and its chain. */
export function pkcs12(entry: Issued, password: string): Buffer {
  const chain = forge.pem.decode(entry.chain).map(({ body }) => pki.certificateFromAsn1(asn1.fromDer(body)));
  return der(forge.pkcs12.toPkcs12Asn1(pki.privateKeyFromPem(entry.key), chain, password, { count: 8 }));
}

/** Shakes hands as a client that trusts anyone, unless `options` has a `ca`. The socket stays open until the test ends. */
export async function handshake(port: number, options: tls.ConnectionOptions = {}) {
  const socket = tls.connect({
    host: LOOPBACK,
    port,
    servername: 'localhost',
    rejectUnauthorized: 'ca' in options,
    ...options,
  });
  defer(() => socket.destroy());
  await once(socket, 'secureConnect');
  socket.on('error', () => {});
  // A resumed session shows no certificate.
  const { raw, fingerprint256: fingerprint } = socket.getPeerCertificate();
  return { socket, fingerprint, certificate: raw && new X509Certificate(raw) };
}

function issue(name: string, { issuer, keyType = 'ec', days = [-1, 90], extensions = [] }: Details): Issued {
  const { privateKey, publicKey } =
    keyType === 'rsa'
      ? generateKeyPairSync('rsa', { modulusLength: 2048 })
      : generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const draft = pki.createCertificate();
  draft.serialNumber = `01${randomBytes(8).toString('hex')}`;
  draft.setSubject([{ name: 'commonName', value: name }]);
  draft.setExtensions(extensions);
  // node-forge knows no EC keys, so it only encodes, and node:crypto signs.
  const signer = issuer?.privateKey ?? privateKey;
  const content = sequence(
    asn1.create(asn1.Class.CONTEXT_SPECIFIC, 0, true, [primitive(Type.INTEGER, '\x02')]),
    primitive(Type.INTEGER, forge.util.hexToBytes(draft.serialNumber)),
    algorithmOf(signer),
    pki.distinguishedNameToAsn1((issuer?.draft ?? draft).subject),
    sequence(time(days[0]), time(days[1])),
    pki.distinguishedNameToAsn1(draft.subject),
    asn1.fromDer(publicKey.export({ type: 'spki', format: 'der' }).toString('latin1'), { decodeBitStrings: false }),
    ...(extensions.length > 0 ? [pki.certificateExtensionsToAsn1(draft.extensions)] : []),
  );
  const certificate = new X509Certificate(signed(content, signer));
  const cert = certificate.toString();
  return {
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
    cert,
    chain: cert + (issuer?.issuer ? issuer.chain : ''),
    fingerprint: certificate.fingerprint256,
    issuer,
    privateKey,
    draft,
  };
}

const der = (node) => Buffer.from(asn1.toDer(node).getBytes(), 'latin1');
const primitive = (type, value: string) => asn1.create(asn1.Class.UNIVERSAL, type, false, value);
const sequence = (...items) => asn1.create(asn1.Class.UNIVERSAL, Type.SEQUENCE, true, items);
const oid = (dotted: string) => primitive(Type.OID, asn1.oidToDer(dotted).getBytes());
const time = (days: number) => primitive(Type.UTCTIME, asn1.dateToUtcTime(new Date(Date.now() + days * DAY_MS)));

function algorithmOf(key: KeyObject) {
  if (key.asymmetricKeyType === 'ec') return sequence(oid('1.2.840.10045.4.3.2'));
  return sequence(oid(pki.oids.sha256WithRSAEncryption), primitive(Type.NULL, ''));
}

function signed(content, key: KeyObject): Buffer {
  const signature = primitive(Type.BITSTRING, `\0${sign('sha256', der(content), key).toString('latin1')}`);
  return der(sequence(content, algorithmOf(key), signature));
}
