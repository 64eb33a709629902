// Reading ASN.1, on node-forge's decoder. Each function throws when a node is missing or of the wrong shape.
import forge from 'node-forge';

export type Node = forge.asn1.Asn1;

export function decode(bytes: Buffer): Node {
  // The declared type of the second parameter lags behind the library.
  return forge.asn1.fromDer(bytes.toString('latin1'), { decodeBitStrings: false } as unknown as boolean);
}

export function encode(node: Node | undefined): Buffer {
  return Buffer.from(forge.asn1.toDer(present(node)).getBytes(), 'latin1');
}

export function childrenOf(node: Node | undefined): Node[] {
  const { value } = present(node);
  if (typeof value === 'string') throw new Error('a structure was expected');
  return value;
}

/** The node that is reached by taking the child at each of `path` in turn. */
export function at(node: Node | undefined, ...path: number[]): Node {
  return present(path.reduce((parent, index) => childrenOf(parent)[index], node));
}

/** The content of a string, which BER may have cut into pieces. */
export function bytesOf(node: Node | undefined): Buffer {
  const { value } = present(node);
  return typeof value === 'string' ? Buffer.from(value, 'latin1') : Buffer.concat(value.map(bytesOf));
}

export function oidOf(node: Node | undefined): string {
  return forge.asn1.derToOid(forge.util.createBuffer(bytesOf(node).toString('latin1')));
}

/** A whole number in hexadecimal, without leading zeros. */
export function hexOf(node: Node | undefined): string {
  return bytesOf(node)
    .toString('hex')
    .replace(/^0+(?=.)/, '');
}

function present(node: Node | undefined): Node {
  if (!node) throw new Error('a part is missing');
  return node;
}
