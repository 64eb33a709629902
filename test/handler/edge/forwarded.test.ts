import { ForwardedRequestCustomizer, HostHeaderCustomizer } from 'berth';
import { expect, test } from 'vitest';
import { answering, httpConfigurationOf, serve } from '../../support/embedded.js';
import { eventually } from '../../support/wait.js';

const behind = (customizer) =>
  serve(
    answering((request) => `${request.remoteAddress} ${request.origin} ${request.secure}`),
    (_, connector) => httpConfigurationOf(connector).addCustomizer(customizer),
  );

const FOR = 'x-forwarded-for';
const PROTO = 'x-forwarded-proto';
const HOST = 'x-forwarded-host';
const listed = { trustedProxies: ['127.0.0.1', '10.0.0.0/8'] };

test.each([
  [
    'without a list the leftmost address is the client',
    {},
    { [FOR]: '192.0.2.1, 192.0.2.2' },
    '192.0.2.1 http://in false',
  ],
  [
    'with a list it is the rightmost that is not in it',
    listed,
    { [FOR]: ['192.0.2.1', '192.0.2.2, 10.0.0.1:99'] },
    '192.0.2.2 http://in false',
  ],
  [
    'with a list, what the client put first is passed over',
    listed,
    { [FOR]: 'junk!, 192.0.2.2', [PROTO]: 'https, http' },
    '192.0.2.2 http://in false',
  ],
  [
    'the same holds for Forwarded',
    listed,
    { forwarded: 'for=10.0.0.9;host=evil, for=192.0.2.2;proto=https, for=10.0.0.1' },
    '192.0.2.2 https://in true',
  ],
  [
    'another peer is not believed',
    { trustedProxies: ['10.0.0.1'] },
    { [FOR]: '192.0.2.1', [PROTO]: 'https' },
    '127.0.0.1 http://in false',
  ],
  ['an implied port follows the scheme', {}, { [PROTO]: 'HTTPS' }, '127.0.0.1 https://in true'],
  [
    'a port in the host outranks the port header',
    {},
    { [HOST]: 'out:81', 'x-forwarded-port': '82' },
    '127.0.0.1 http://out:81 false',
  ],
  [
    'Forwarded outranks the older headers',
    {},
    { forwarded: 'for="[2001:DB8::1]:5";host=out', [FOR]: '192.0.2.1', [HOST]: 'x:9' },
    '2001:db8::1 http://out false',
  ],
  ['a hidden client leaves the address', {}, { forwarded: 'for=_hidden;proto=wss' }, '127.0.0.1 https://in true'],
  ['X-Proxied-Https switches to HTTPS', {}, { 'x-proxied-https': 'on' }, '127.0.0.1 https://in true'],
  ['a TLS session id means HTTPS', {}, { 'proxy-ssl-id': 'abc' }, '127.0.0.1 https://in true'],
  [
    'forwardedOnly ignores the older headers',
    { forwardedOnly: true },
    { forwarded: 'host=out', [FOR]: '192.0.2.1' },
    '127.0.0.1 http://out false',
  ],
  [
    'a header can be switched off',
    { forwardedHeader: '' },
    { forwarded: 'for=192.0.2.9', [FOR]: '192.0.2.1' },
    '192.0.2.1 http://in false',
  ],
  ['forcedHost outranks all', { forcedHost: 'fixed:8' }, { [HOST]: 'out' }, '127.0.0.1 http://fixed:8 false'],
  ['a bad host is refused', {}, { [HOST]: 'out/evil' }, 400],
  ['a bad port is refused', {}, { 'x-forwarded-port': '99999' }, 400],
])('%s', async (_, options, headers, expected) => {
  const { status, text } = await (
    await behind(new ForwardedRequestCustomizer(options))
  ).get('/', { host: 'in', ...headers });
  expect(status === 200 ? text : status).toBe(expected);
});

test('HostHeaderCustomizer names the host of an HTTP/1.0 request', async () => {
  const connection = await (await behind(new HostHeaderCustomizer({ serverName: 'site', serverPort: 80 }))).connect();
  connection.send('GET / HTTP/1.0\r\n\r\n');
  await eventually(() => expect(connection.received).toContain('127.0.0.1 http://site false'));
});
