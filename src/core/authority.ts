export interface Authority {
  /** A name, an IPv4 address, or an IPv6 address in brackets. */
  readonly host: string;
  readonly port: number | null;
}

const AUTHORITY = /^(\[[\da-f:.]+\]|[\w\-.~%]+)(?::(\d{0,5}))?$/i;

/** Parses `host` or `host:port`; null if it is neither. */
export function parseAuthority(text: string): Authority | null {
  const [, host, digits] = AUTHORITY.exec(text) ?? [];
  const port = digits ? Number(digits) : null;
  return host === undefined || port === 0 || (port ?? 0) > 65_535 ? null : { host, port };
}

export function defaultPortOf(scheme: string): number {
  return scheme === 'https' || scheme === 'wss' ? 443 : 80;
}

/** `host:port`, without the port when it is the scheme's own. */
export function formatAuthority(scheme: string, host: string, port: number): string {
  return port === defaultPortOf(scheme) ? bracketed(host) : `${bracketed(host)}:${port}`;
}

/** An address as it stands in a URL. */
export function bracketed(host: string): string {
  return host.includes(':') && !host.startsWith('[') ? `[${host}]` : host;
}
