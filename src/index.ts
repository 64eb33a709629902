// The package `berth`: the components that XML builds, for use from code.
export { Server } from './server.js';
export * from './core/public.js';
export * from './connector/public.js';
export * from './handler/public.js';
export * from './handler/edge/public.js';
export * from './tls/public.js';
export * from './rewrite/public.js';
export * from './session/public.js';
export * from './security/public.js';
export * from './proxy/public.js';
export * from './servlet/public.js';
export * from './websocket/public.js';
export * from './webapp/public.js';
export * from './nodeapp/public.js';
export * from './deploy/public.js';
export * from './ops/public.js';
