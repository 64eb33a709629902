import { BlockList, isIP } from 'node:net';
import { ConfigError } from './errors.js';
import type { ValueType } from './value-types.js';

type Family = 'ipv4' | 'ipv6';
type OctetRanges = readonly (readonly [number, number])[];

const LOCALHOST = ['127.0.0.1', '::1'];
const REMEMBERED_ANSWERS = 1024;

/**
 * IP addresses, written as Jetty writes them: `192.0.2.1`, `[::1]`, `10.0.0.0/8`, `10.0.0.5-10.0.0.9`,
 * or with a range for each octet, `10.10.10-14.0-128`. The only host name is `localhost`: DNS never decides access.
 */
export class AddressSet {
  /** Completes a setting whose value is one such pattern. */
  static readonly patternType: ValueType<string> = {
    name: 'address, CIDR or range',
    convert: (value) => new AddressSet([String(value)]).patterns[0]!,
  };

  readonly patterns: string[] = [];

  // One list would let an IPv6 range such as ::/0 take in every IPv4 address.
  readonly #lists = { ipv4: new BlockList(), ipv6: new BlockList() };
  readonly #octetRanges: OctetRanges[] = [];
  // BlockList makes a native object for each question, and the same few addresses ask again and again.
  readonly #answers = new Map<string, boolean>();

  constructor(patterns: Iterable<string> = []) {
    for (const pattern of patterns) this.add(pattern);
  }

  add(pattern: string): void {
    const text = pattern.trim();
    if (
      !(text.includes('/') ? this.#addSubnet(text) : text.includes('-') ? this.#addRange(text) : this.#addOne(text))
    ) {
      throw new ConfigError(
        `has "${text}", which is not an IP address (192.0.2.1), a network (192.0.2.0/24) or a range (192.0.2.1-192.0.2.9)`,
      );
    }
    this.patterns.push(text);
    this.#answers.clear();
  }

  /** False for text that is not an address. */
  has(address: string): boolean {
    let answer = this.#answers.get(address);
    if (answer === undefined) {
      if (this.#answers.size >= REMEMBERED_ANSWERS) this.#answers.clear();
      this.#answers.set(address, (answer = this.#contains(parseAddress(address))));
    }
    return answer;
  }

  #contains(address: string | null): boolean {
    if (address === null) return false;
    const family = familyOf(address);
    if (this.#lists[family].check(address, family)) return true;
    const octets = address.split('.').map(Number);
    const within = (ranges: OctetRanges): boolean =>
      ranges.every(([min, max], i) => min <= octets[i]! && octets[i]! <= max);
    return family === 'ipv4' && this.#octetRanges.some(within);
  }

  #addOne(text: string): boolean {
    const addresses = text.toLowerCase() === 'localhost' ? LOCALHOST : [parseAddress(text) ?? []].flat();
    for (const address of addresses) this.#lists[familyOf(address)].addAddress(address, familyOf(address));
    return addresses.length > 0;
  }

  #addSubnet(text: string): boolean {
    const [, base = '', bits] = /^([^/]+)\/\s*(\d{1,3})$/.exec(text) ?? [];
    const address = parseAddress(base);
    if (address === null) return false;
    const family = familyOf(address);
    if (Number(bits) > (family === 'ipv4' ? 32 : 128)) return false;
    this.#lists[family].addSubnet(address, Number(bits), family);
    return true;
  }

  #addRange(text: string): boolean {
    const [min, max, ...more] = text.split('-').map(parseAddress);
    if (!min || !max || more.length > 0) return this.#addOctetRanges(text);
    if (familyOf(min) !== familyOf(max)) return false;
    try {
      this.#lists[familyOf(min)].addRange(min, max, familyOf(min));
      return true;
    } catch {
      return false; // The ends are the wrong way round.
    }
  }

  #addOctetRanges(text: string): boolean {
    const ranges = text.split('.').map((part): [number, number] => {
      const [, min, dash, max] = /^(?=.)(\d*)(-?)(\d*)$/.exec(part.trim()) ?? [];
      return min === undefined ? [1, 0] : [Number(min), dash ? Number(max || 255) : Number(min)];
    });
    if (ranges.length !== 4 || ranges.some(([min, max]) => min > max || max > 255)) return false;
    this.#octetRanges.push(ranges);
    return true;
  }
}

/** The IP address in `text`, without brackets or zone, and as IPv4 if it only wraps one; null if there is none. */
export function parseAddress(text: string): string | null {
  let address = text.trim();
  if (address.startsWith('[') && address.endsWith(']')) address = address.slice(1, -1);
  const version = isIP(address);
  if (version !== 6) return version === 4 ? address : null;
  // One spelling for each address, since addresses become the keys of tables.
  const url = `http://[${address.replace(/%.*/, '')}]`;
  if (!URL.canParse(url)) return null;
  address = new URL(url).hostname.slice(1, -1);
  const mapped = /^::ffff:([\da-f]+):([\da-f]+)$/.exec(address);
  if (!mapped) return address;
  return mapped
    .slice(1)
    .flatMap((hex) => [parseInt(hex, 16) >> 8, parseInt(hex, 16) & 255])
    .join('.');
}

function familyOf(address: string): Family {
  return address.includes(':') ? 'ipv6' : 'ipv4';
}
