export { HttpConnectionFactory } from './http-connection-factory.js';
export { ServerConnector } from './server-connector.js';
