import { domainToASCII } from 'node:url';
import type { Request } from './request.js';

interface Entry {
  /** Lower case; `.example.com` for `*.example.com`; empty for any host. */
  readonly host: string;
  readonly connector: string | null;
}

/** A list of `host`, `*.domain` (one label), `@connector` and `host@connector`. An empty list matches every request. */
export class VirtualHosts {
  readonly #entries: readonly Entry[];

  constructor(declarations: readonly string[]) {
    this.#entries = declarations.map((declaration) => {
      const [name = '', connector = null] = declaration.trim().split('@');
      const wildcard = name.startsWith('*.');
      const host = normalizeHost(wildcard ? name.slice(2) : name);
      const ascii = /[^ -~]/.test(host) ? domainToASCII(host) : host;
      return { host: wildcard ? `.${ascii}` : ascii, connector };
    });
  }

  /** The hosts, if all are named in full; otherwise null. */
  get exactHosts(): string[] | null {
    const hosts = this.#entries.map(({ host }) => host);
    return hosts.length > 0 && hosts.every((host) => /^[^.]/.test(host)) ? hosts : null;
  }

  matches(request: Request): boolean {
    if (this.#entries.length === 0) return true;
    const name = normalizeHost(request.serverName);
    const domain = name.slice(Math.max(0, name.indexOf('.')));
    return this.#entries.some(
      ({ host, connector }) =>
        (host === '' || host === name || (host[0] === '.' && host === domain)) &&
        (connector === null || connector === request.connection.connector.name),
    );
  }
}

export function normalizeHost(host: string): string {
  return (host.endsWith('.') ? host.slice(0, -1) : host).toLowerCase();
}
