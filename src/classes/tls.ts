import { type ClassTable, exported } from '../core/class-finder.js';

const http2 = (): Promise<typeof import('../connector/http2-connection-factory.js')> =>
  import('../connector/http2-connection-factory.js');

export const tlsClasses: ClassTable = {
  ...exported(() => import('../tls/ssl-context-factory.js'), 'SslContextFactory', 'SslContextFactory.Server'),
  ...exported(() => import('../tls/ssl-connection-factory.js'), 'SslConnectionFactory'),
  ...exported(() => import('../tls/alpn-connection-factory.js'), 'ALPNServerConnectionFactory'),
  ...exported(() => import('../tls/secure-request-customizer.js'), 'SecureRequestCustomizer'),
  ...exported(() => import('../tls/key-store-scanner.js'), 'KeyStoreScanner'),
  ...exported(() => import('../tls/cipher-suites.js'), 'HTTP2Cipher'),
  ...exported(() => import('../tls/acme/acme-manager.js'), 'AcmeManager'),
  ...exported(() => import('../handler/secured-redirect-handler.js'), 'SecuredRedirectHandler'),
  ...exported(http2, 'HTTP2ServerConnectionFactory'),
  ...exported(http2, 'HTTP2CServerConnectionFactory'),
  ...exported(http2, 'WindowRateControlFactory', 'WindowRateControl.Factory'),
  ...exported(() => import('../connector/proxy-connection-factory.js'), 'ProxyConnectionFactory'),
  ...exported(
    () => import('../legacy/select-channel-connector.js'),
    'SelectChannelConnector',
    'SocketConnector',
    'BlockingChannelConnector',
  ),
  ...exported(
    () => import('../legacy/ssl-select-channel-connector.js'),
    'SslSelectChannelConnector',
    'SslSocketConnector',
  ),
};
