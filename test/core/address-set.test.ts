import { expect, test } from 'vitest';
import { AddressSet } from '#lib/core/address-set.js';
import { TrustedProxies } from '#lib/core/trusted-proxies.js';
import { logText } from '../support/log.js';

test.each([
  ['192.0.2.5', ['192.0.2.5', '::ffff:192.0.2.5'], ['192.0.2.50', 'unknown']],
  ['192.0.2.0/25', ['192.0.2.127'], ['192.0.2.128']],
  ['192.0.2.250-192.0.3.2', ['192.0.2.255', '192.0.3.2'], ['192.0.3.3']],
  ['10.10.10-14.0-128', ['10.10.14.128'], ['10.10.11.129', '10.10.15.0']],
  ['[2001:db8::]/32', ['2001:DB8:0::1', '[2001:db8::2]'], ['2001:db9::1']],
  ['::/0', ['::1'], ['192.0.2.1']],
  ['localhost', ['127.0.0.1', '::1'], ['127.0.0.2']],
])('%s holds its addresses and no others', (pattern, inside, outside) => {
  const set = new AddressSet([pattern]);
  expect([...inside, ...outside].filter((address) => set.has(address))).toEqual(inside);
});

test.each(['example.com', 'my-host', '10.0.0.0/33', '10.0.0.9-10.0.0.1', '10.0.0.1-::1', '1.2.3.4-999', ''])(
  'refuses "%s"',
  (pattern) => expect(() => new AddressSet([pattern])).toThrow('is not an IP address'),
);

test('only loopback is a trusted proxy by default, and the first other peer is logged with the setting', () => {
  const proxies = new TrustedProxies();
  const peers = ['127.0.0.1', '::1', '192.0.2.1', '192.0.2.2'];
  expect(peers.map((peer) => proxies.believes(peer, 'Forwarded'))).toEqual([true, true, false, false]);
  expect(logText()).toMatch(/192\.0\.2\.1 sent Forwarded.*berth\.trustedProxies/);
  expect(logText()).not.toContain('192.0.2.2');
});
