// A base that has replaced Berth's files with those of Debian's Jetty 9.4.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { request } from '../support/http.js';
import { start } from '../support/launcher.js';
import { handshake } from '../support/pki.js';
import { fixture } from '../tls/support.js';

const NAMES = [
  'ssl',
  'ssl-context',
  'ssl-context-reload',
  'https',
  'alpn',
  'http2',
  'http2c',
  'proxy-protocol',
  'proxy-protocol-ssl',
];

it("runs Jetty's own files for TLS, HTTP/2 and the PROXY protocol", async () => {
  const originals = NAMES.map((name) => [
    `etc/jetty-${name}.xml`,
    readFileSync(`/usr/share/jetty9/etc/jetty-${name}.xml`),
  ]);
  const server = await start(
    {
      ...Object.fromEntries(originals),
      'etc/keystore': readFileSync(fixture('key-password.jks')),
      'webapps/ROOT/a.txt': 'hello',
    },
    [
      '--module=https,http2,http2c,ssl-reload,proxy-protocol,proxy-protocol-ssl,deploy',
      ...[
        'jetty.sslContext.keyStorePassword=store-secret',
        'jetty.sslContext.keyManagerPassword=key-secret',
        'jetty.ssl.stsMaxAgeSeconds=5',
      ],
    ],
  );
  await server.until(() => handshake(server.sslPort));
  const ca = readFileSync(fixture('root.pem'));
  expect((await handshake(server.sslPort, { ca, ALPNProtocols: ['h2', 'http/1.1'] })).socket.alpnProtocol).toBe('h2');
  const { text, headers } = await request(server.sslPort, '/a.txt', { tls: { ca } });
  expect([text, headers['strict-transport-security']]).toEqual(['hello', 'max-age=5']);
});
