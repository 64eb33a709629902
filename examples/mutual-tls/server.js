// An embedded server that admits only clients with a certificate from a private authority, and greets them by name.
// Run it where server.pem, server.key, ca.pem and ca.crl are; docs/https.md shows how to make them.
import { KeyStoreScanner, Server, ServerConnector, SslContextFactory } from 'berth';

const sslContextFactory = new SslContextFactory({
  certPath: 'server.pem',
  keyPath: 'server.key',
  needClientAuth: true,
  trustStorePath: 'ca.pem',
  crlPath: 'ca.crl',
});

const greeter = {
  handle(request, response) {
    const [certificate] = request.connection.tls.peerCertificates;
    response.headers.set('Content-Type', 'text/plain;charset=utf-8');
    response.end(`Hello, ${certificate.subject}\n`);
    return true;
  },
};

const server = new Server({ handler: greeter });
server.addConnector(new ServerConnector({ host: '127.0.0.1', port: process.env.PORT ?? 8443, sslContextFactory }));
// A new revocation list or a renewed certificate takes effect without a restart.
server.addBean(new KeyStoreScanner({ sslContextFactory }));
await server.start();
