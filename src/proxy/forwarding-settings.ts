import { bool, int } from '../core/settings.js';

/** The settings that hosting and proxying share. */
export const forwardingSettings = {
  keepPrefix: bool('Pass on the whole path, and not only the part below the context'),
  sticky: bool('Send all requests from one client address to the same upstream, and not to the least busy'),
  connectTimeout: int('Milliseconds for a connection to an upstream', { default: 10_000, min: 1 }),
  timeout: int('Milliseconds for an upstream to begin its answer; 0 is no limit', { default: 60_000, min: 0 }),
  idleTimeout: int('Milliseconds that an answer or a WebSocket may pause; 0 is no limit', { default: 300_000, min: 0 }),
};
