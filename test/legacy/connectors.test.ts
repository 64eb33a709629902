import { readFileSync } from 'node:fs';
import { builtInClasses } from '#lib/classes.js';
import { notices } from '#lib/core/notices.js';
import { XmlEnvironment } from '#lib/xml/environment.js';
import { SecuredRedirectHandler } from '#lib/handler/secured-redirect-handler.js';
import { describe, expect, it } from 'vitest';
import { defer } from '../support/cleanup.js';
import { directory } from '../support/directory.js';
import { answering } from '../support/embedded.js';
import { LOOPBACK, client } from '../support/http.js';
import { fixture } from '../tls/support.js';

const ca = readFileSync(fixture('root.pem'));
const set = (settings) =>
  Object.entries(settings)
    .map(([name, value]) => `<Set name="${name}">${value}</Set>`)
    .join('');
const keys = `<New class="org.eclipse.jetty.http.ssl.SslContextFactory">${set({ keyStore: fixture('rsa.p12'), keyStorePassword: 'store-secret' })}</New>`;

async function serveWith(
  className: string,
  body: string,
  handler = answering((request) => `${request.scheme} ${request.remoteAddress}`),
) {
  const connector = `<New class="${className}">${body}${set({ host: LOOPBACK })}</New>`;
  const dir = directory({
    'jetty.xml': `<Configure id="Server" class="Server"><Call name="addConnector"><Arg>${connector}</Arg></Call></Configure>`,
  });
  const server = await new XmlEnvironment({ properties: new Map(), classes: builtInClasses }).configure(
    dir.path('jetty.xml'),
  );
  const inert = notices.take().map(({ text }) => text);
  Object.assign(server, { handler, stopTimeout: 0 });
  defer(() => server.stop());
  await server.start();
  return { inert, connector: server.connectors[0], ...client(server.connectors[0].getLocalPort()) };
}

describe('an older HTTP connector', () => {
  it.each([
    'org.mortbay.jetty.nio.SelectChannelConnector',
    'org.eclipse.jetty.server.bio.SocketConnector',
    'org.eclipse.jetty.server.nio.BlockingChannelConnector',
  ])('takes its own settings, and reports the inert ones (%s)', async (className) => {
    const settings = {
      maxIdleTime: 5000,
      confidentialPort: 9443,
      headerBufferSize: 1024,
      Acceptors: 2,
      statsOn: false,
      lowResourcesConnections: 5,
    };
    const { get, inert, connector } = await serveWith(className, set(settings), new SecuredRedirectHandler());
    expect((await get('/a')).headers.location).toBe('https://localhost:9443/a');
    expect((await get('/a', { 'x-large': 'x'.repeat(2000) })).status).toBe(431);
    expect(connector.idleTimeout).toBe(5000);
    expect(inert.join()).toMatch(/acceptors.*statsOn.*lowResourcesConnections/);
  });

  it.each([
    [{ forwarded: true }, 'https 192.0.2.7'],
    [{ forwarded: false }, 'http 127.0.0.1'],
    [{ forwardedForHeader: 'X-Client', forwarded: true }, 'https 192.0.2.8'],
    [{ forwardedForHeader: 'X-Client' }, 'http 127.0.0.1'],
  ])('with %o sees %s', async (settings, seen) => {
    const { get } = await serveWith('SelectChannelConnector', set(settings));
    expect(
      (
        await get('/', {
          forwarded: 'for=192.0.2.9',
          'x-forwarded-for': '192.0.2.7',
          'x-client': '192.0.2.8',
          'x-forwarded-proto': 'https',
        })
      ).text,
    ).toBe(seen);
  });
});

describe('HTTPS', () => {
  const own = set({ keystore: fixture('key-password.jks'), password: 'store-secret', keyPassword: 'key-secret' });

  it.each([
    ['SslSocketConnector with its own setters', 'org.mortbay.jetty.security.SslSocketConnector', own],
    [
      'SslSelectChannelConnector with a factory',
      'org.eclipse.jetty.server.ssl.SslSelectChannelConnector',
      `<Arg>${keys}</Arg>`,
    ],
    [
      'the factory of an SslSelectChannelConnector',
      'SslSelectChannelConnector',
      `<Get name="sslContextFactory">${set({ keyStorePath: fixture('ec.jks'), keyStorePassword: 'store-secret' })}</Get>`,
    ],
    ['ServerConnector(server, factory)', 'ServerConnector', `<Arg><Ref refid="Server"/></Arg><Arg>${keys}</Arg>`],
    [
      'ServerConnector(server, factory, factories)',
      'ServerConnector',
      `<Arg><Ref refid="Server"/></Arg><Arg>${keys}</Arg><Arg><New class="HttpConnectionFactory"/></Arg>`,
    ],
    [
      'ServerConnector(server, acceptors, selectors, factory)',
      'ServerConnector',
      `<Arg><Ref refid="Server"/></Arg><Arg type="int">1</Arg><Arg type="int">1</Arg><Arg>${keys}</Arg>`,
    ],
  ])('is served by %s', async (_, className, body) => {
    const { request } = await serveWith(className, body);
    expect((await request('/', { tls: { ca } })).text).toBe('https 127.0.0.1');
  });

  it('of an older connector takes any Host, and obeys needClientAuth', async () => {
    const open = await serveWith('SslSocketConnector', own);
    expect(
      (await open.request('/', { tls: { ca, servername: 'localhost' }, headers: { host: 'other.test' } })).status,
    ).toBe(200);
    const guarded = await serveWith(
      'SslSocketConnector',
      own + set({ truststore: fixture('trust.jks'), needClientAuth: true }),
    );
    await expect(guarded.request('/', { tls: { ca } })).rejects.toThrow();
  });
});
