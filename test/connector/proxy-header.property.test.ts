import { isIP } from 'node:net';
import { parseProxyHeader } from '#lib/connector/proxy-header.js';
import fc from 'fast-check';
import { expect, it } from 'vitest';

const port = fc.nat(65_535);
const header = fc.tuple(fc.ipV4(), fc.ipV4(), port, port, fc.boolean()).map(([from, to, fromPort, toPort, binary]) => {
  const numbers = [...`${from}.${to}`.split('.').map(Number), fromPort >> 8, fromPort, toPort >> 8, toPort];
  const bytes = binary
    ? Buffer.concat([Buffer.from('0d0a0d0a000d0a515549540a2111000c', 'hex'), Buffer.from(numbers)])
    : Buffer.from(`PROXY TCP4 ${from} ${to} ${fromPort} ${toPort}\r\n`);
  return { bytes, ends: { remoteAddress: from, remotePort: fromPort, localAddress: to, localPort: toPort } };
});

it('reads a header whatever follows it, and waits for the rest of any part of one', () => {
  fc.assert(
    fc.property(header, fc.uint8Array(), fc.nat(), ({ bytes, ends }, rest, cut) => {
      expect(parseProxyHeader(Buffer.concat([bytes, rest]), 1024)).toEqual({
        kind: 'header',
        length: bytes.length,
        ends,
      });
      expect(parseProxyHeader(bytes.subarray(0, cut % bytes.length), 1024).kind).toBe('incomplete');
    }),
  );
});

it('reads any IPv6 address', () => {
  fc.assert(
    fc.property(fc.ipV6(), (address) => {
      const parsed = parseProxyHeader(Buffer.from(`PROXY TCP6 ${address} ::1 1 2\r\n`), 1024);
      expect(isIP(parsed.ends.remoteAddress)).not.toBe(0);
    }),
  );
});

it('comes to a verdict on damaged headers within its limit, and yields only addresses', () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  fc.assert(
    fc.property(header, damage, fc.uint8Array({ minLength: 120, maxLength: 200 }), ({ bytes }, changes, rest) => {
      const input = Buffer.concat([bytes, rest]);
      for (const [at, value] of changes) input[at % bytes.length] = value;
      const parsed = parseProxyHeader(input, 100);
      expect(parsed.kind).not.toBe('incomplete');
      if (parsed.ends) expect([isIP(parsed.ends.remoteAddress), isIP(parsed.ends.localAddress)]).not.toContain(0);
    }),
  );
});
