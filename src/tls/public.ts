export { AcmeManager } from './acme/acme-manager.js';
export { ALPNServerConnectionFactory } from './alpn-connection-factory.js';
export { KeyStoreScanner } from './key-store-scanner.js';
export { SecureRequestCustomizer } from './secure-request-customizer.js';
export { SslConnectionFactory } from './ssl-connection-factory.js';
export { type CertificateSummary, SslContextFactory } from './ssl-context-factory.js';
