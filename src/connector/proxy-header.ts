// The header of HAProxy's PROXY protocol, versions 1 and 2.
import { SocketAddress, isIP } from 'node:net';

const V1_SIGNATURE = Buffer.from('PROXY ');
const V1_MAX_BYTES = 107;
const V2_SIGNATURE = Buffer.from('\r\n\r\n\0\r\nQUIT\n');
const V2_HEAD_BYTES = 16;
const V2_LOCAL = 0x20;
const V2_PROXY = 0x21;
/** Bytes of an address, by family. The other two, unspecified and Unix, name no client. */
const V2_ADDRESS_BYTES = [0, 4, 16, 0];

/** The two ends of the connection that the proxy accepted. */
export interface ProxiedEnds {
  readonly remoteAddress: string;
  readonly remotePort: number;
  readonly localAddress: string;
  readonly localPort: number;
}

export type ProxyHeader =
  | { readonly kind: 'incomplete' | 'absent' }
  | { readonly kind: 'malformed'; readonly reason: string }
  /** Without `ends`, the proxy speaks for itself, as in a health check. */
  | { readonly kind: 'header'; readonly length: number; readonly ends: ProxiedEnds | null };

const INCOMPLETE = { kind: 'incomplete' } as const;

/** What the first `bytes` of a connection hold. `maxBytes` bounds what follows the fixed head of version 2. */
export function parseProxyHeader(bytes: Buffer, maxBytes: number): ProxyHeader {
  const mayStart = (signature: Buffer): boolean =>
    bytes.subarray(0, signature.length).equals(signature.subarray(0, bytes.length));
  if (mayStart(V1_SIGNATURE)) return parseText(bytes);
  return mayStart(V2_SIGNATURE) ? parseBinary(bytes, maxBytes) : { kind: 'absent' };
}

function parseText(bytes: Buffer): ProxyHeader {
  const end = bytes.subarray(0, V1_MAX_BYTES).indexOf('\r\n');
  if (end < 0) return bytes.length < V1_MAX_BYTES ? INCOMPLETE : malformed(`its line exceeds ${V1_MAX_BYTES} bytes`);
  const length = end + 2;
  const [, family, source = '', target = '', ...ports] = bytes.toString('latin1', 0, end).split(' ');
  if (family === 'UNKNOWN') return { kind: 'header', length, ends: null };

  if (family !== 'TCP4' && family !== 'TCP6') return malformed('its protocol is not TCP4, TCP6 or UNKNOWN');
  if (![source, target].every((address) => `TCP${isIP(address)}` === family && !address.includes('%'))) {
    return malformed(`it does not have two ${family} addresses`);
  }
  if (ports.length !== 2 || !ports.every((port) => /^\d{1,5}$/.test(port) && Number(port) <= 65_535)) {
    return malformed('it does not end in two ports');
  }
  return { kind: 'header', length, ends: endsOf(source, target, Number(ports[0]), Number(ports[1])) };
}

function parseBinary(bytes: Buffer, maxBytes: number): ProxyHeader {
  if (bytes.length < V2_HEAD_BYTES) return INCOMPLETE;
  const command = bytes[12];
  const [family, transport] = [bytes[13]! >> 4, bytes[13]! & 0xf];
  const size = bytes.readUInt16BE(14);
  if (command !== V2_LOCAL && command !== V2_PROXY) return malformed('its version or command is unknown');
  if (size > maxBytes) return malformed(`it has ${size} bytes, and maxProxyHeader is ${maxBytes}`);
  const length = V2_HEAD_BYTES + size;
  if (bytes.length < length) return INCOMPLETE;
  if (command === V2_LOCAL) return { kind: 'header', length, ends: null };

  const width = V2_ADDRESS_BYTES[family];
  if (width === undefined || transport > 1) return malformed('it is not for a stream of a known address family');
  if (width === 0 || transport === 0) return { kind: 'header', length, ends: null };
  if (size < 2 * width + 4) return malformed('it is too short for its addresses');
  const address = (index: number): string => {
    const raw = bytes.subarray(V2_HEAD_BYTES + index * width, V2_HEAD_BYTES + (index + 1) * width);
    return width === 4 ? raw.join('.') : raw.toString('hex').replace(/.{4}(?!$)/g, '$&:');
  };
  const ports = V2_HEAD_BYTES + 2 * width;
  return {
    kind: 'header',
    length,
    ends: endsOf(address(0), address(1), bytes.readUInt16BE(ports), bytes.readUInt16BE(ports + 2)),
  };
}

function endsOf(source: string, target: string, remotePort: number, localPort: number): ProxiedEnds {
  return { remoteAddress: canonical(source), remotePort, localAddress: canonical(target), localPort };
}

/** As a socket would report it, so that limits and access rules see one client under one name. */
function canonical(address: string): string {
  if (!address.includes(':')) return address;
  return new SocketAddress({ address, family: 'ipv6' }).address.replace(/^::ffff:(?=.*\.)/, '');
}

function malformed(reason: string): ProxyHeader {
  return { kind: 'malformed', reason };
}
