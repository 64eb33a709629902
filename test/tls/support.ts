import { join } from 'node:path';
import { SslContextFactory } from 'berth';
import { type Files, directory } from '../support/directory.js';
import { answering, serve } from '../support/embedded.js';
import type { Issued } from '../support/pki.js';

export const fixture = (name: string) => join(import.meta.dirname, 'fixtures', name);

/** Files with the certificate and key of `entry`, and the settings that name them. */
export function pemFiles(entry: Issued, more: Files = {}) {
  const dir = directory({ 'cert.pem': entry.chain, 'key.pem': entry.key, ...more });
  return { dir, settings: { certPath: dir.path('cert.pem'), keyPath: dir.path('key.pem') } };
}

/** An HTTPS server with these settings. `ask` is a request that trusts any server. */
export async function serveTls(settings, { handler = answering('hello'), prepare = undefined } = {}) {
  const factory = new SslContextFactory(settings);
  const served = await serve(handler, (server, connector) => {
    connector.sslContextFactory = factory;
    return prepare?.(server, connector, factory);
  });
  const ask = (tls = {}, headers = {}) => served.request('/', { tls: { rejectUnauthorized: false, ...tls }, headers });
  return { ...served, factory, ask };
}
