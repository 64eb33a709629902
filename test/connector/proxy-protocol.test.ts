import tls from 'node:tls';
import { text } from 'node:stream/consumers';
import { ProxyConnectionFactory } from 'berth';
import { describe, expect, it } from 'vitest';
import { answering, serve } from '../support/embedded.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';
import { fixture, serveTls } from '../tls/support.js';

const GET = 'GET / HTTP/1.0\r\nHost: localhost\r\n\r\n';
const V1 = 'PROXY TCP4 192.0.2.10 192.0.2.1 51234 443\r\n';
const v2 = (command: string, family: string, content: string) => {
  const length = (content.length / 2).toString(16).padStart(4, '0');
  return Buffer.from(`0d0a0d0a000d0a515549540a${command}${family}${length}${content}`, 'hex').toString('latin1');
};
const handler = answering(
  ({ remoteAddress, remotePort, connection }) => `${remoteAddress} ${remotePort} ${connection.localAddress}`,
);

async function through(pieces: string[], settings = {}, idleTimeout = 30_000) {
  const { connect } = await serve(handler, (_, connector) => {
    connector.addFirstConnectionFactory(new ProxyConnectionFactory(settings));
    connector.idleTimeout = idleTimeout;
  });
  const client = await connect();
  client.socket.setNoDelay();
  for (const piece of pieces) {
    client.send(piece);
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  await eventually(() => expect(client.closed).toBe(true));
  return client.received.split('\r\n\r\n')[1] ?? 'dropped';
}

describe('the PROXY protocol', () => {
  const itself = /^127\.0\.0\.1 \d+ 127\.0\.0\.1$/;

  it.each([
    ['version 1', V1, '192.0.2.10 51234 192.0.2.1'],
    ['version 1 with IPv6', 'PROXY TCP6 2001:DB8:0::1 ::ffff:192.0.2.1 1 2\r\n', '2001:db8::1 1 192.0.2.1'],
    ['version 2 with an extension', v2('21', '11', 'c000020bc00002019c4101bb04000100'), '192.0.2.11 40001 192.0.2.1'],
    [
      'version 2 with IPv6',
      v2('21', '21', `20010db8${'0'.repeat(23)}1${'0'.repeat(31)}100010002`),
      '2001:db8::1 1 ::1',
    ],
    ['an unknown client', 'PROXY UNKNOWN\r\n', itself],
    ['a health check', v2('20', '00', ''), itself],
    ['no header', '', itself],
    ['a bad address', 'PROXY TCP4 example.test 192.0.2.1 1 2\r\n', 'dropped'],
    ['a bad port', 'PROXY TCP4 192.0.2.10 192.0.2.1 65536 2\r\n', 'dropped'],
    ['an endless line', `PROXY ${'x'.repeat(200)}`, 'dropped'],
    ['too few bytes for the addresses', v2('21', '11', 'c000020b'), 'dropped'],
    ['more than maxProxyHeader', v2('21', '11', '00'.repeat(1025)), 'dropped'],
  ])('deals with %s', async (_, header, expected) => {
    expect(await through([header + GET])).toMatch(expected);
  });

  it('reads a header that comes byte by byte', async () => {
    expect(await through([...V1, GET])).toMatch('192.0.2.10 51234');
  });

  it('drops a client that stalls inside the header', async () => {
    expect(await through(['PROXY TCP4'], {}, 100)).toBe('dropped');
  });

  it('is not believed from a peer that is not trusted, and the log names the setting', async () => {
    expect(await through([V1 + GET], { trustedProxies: ['192.0.2.0/24'] })).toMatch(itself);
    expect(logText()).toMatch(/127\.0\.0\.1 sent a PROXY header.*berth\.trustedProxies/);
  });

  it.each(['rsa.p12', 'sites.p12'])('comes before TLS (%s)', async (name) => {
    const { connect } = await serveTls(
      { keyStorePath: fixture(name), keyStorePassword: 'store-secret' },
      {
        handler,
        prepare(_, connector, keys) {
          connector.addFirstConnectionFactory(keys.newConnectionFactory('HTTP/1.1'));
          connector.addFirstConnectionFactory(new ProxyConnectionFactory());
        },
      },
    );
    const { socket, send } = await connect();
    send(V1);
    const secure = tls.connect({ socket, servername: 'localhost', rejectUnauthorized: false });
    secure.write(GET);
    expect(await text(secure)).toContain('192.0.2.10 51234');
  });
});
