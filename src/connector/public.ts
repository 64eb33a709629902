export { HttpConnectionFactory } from './http-connection-factory.js';
export { ServerConnector } from './server-connector.js';
export { HTTP2CServerConnectionFactory, HTTP2ServerConnectionFactory } from './http2-connection-factory.js';
export { ProxyConnectionFactory } from './proxy-connection-factory.js';
