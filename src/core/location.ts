import { formatAuthority } from './authority.js';
import type { Request } from './request.js';
import { percentEncode } from './uri.js';

/**
 * The `Location` for a redirect to `location`. One with a scheme, or that starts with `//`, is the caller's choice of
 * host and stands as it is. Any other stays on this host, whatever the request's path looks like.
 */
export function resolveLocation(request: Request, location: string): string {
  // Browsers drop tabs and line breaks and read a backslash as a slash, which could turn a path into a host.
  const encoded = location.replace(/[^!-~]+|\\/g, percentEncode);
  if (/^([a-z][a-z\d+.-]*:|\/\/)/i.test(encoded)) return encoded;

  const [, path = '', rest = ''] = /^([^?#]*)(.*)$/.exec(encoded)!;
  const current = request.uri.encodedPathBelow();
  const joined =
    path === '' ? current : path.startsWith('/') ? path : current.slice(0, current.lastIndexOf('/') + 1) + path;
  const resolved = localPath(joined.includes('/.') ? new URL(`http://host${joined}`).pathname : joined) + rest;
  return request.configuration.relativeRedirectAllowed ? resolved : request.origin + resolved;
}

/** `path` with one leading slash, so that no client can take its first segment for a host. */
export function localPath(path: string): string {
  return path.replace(/^[/\\]*/, '/');
}

/** The request's URL on the secure port of its connector's configuration. */
export function secureUrlOf({ configuration, serverName, uri }: Request): string {
  const { secureScheme, securePort } = configuration;
  return `${secureScheme}://${formatAuthority(secureScheme, serverName, securePort || 443)}${uri.pathQuery}`;
}

/** Where to send a request for a directory that lacks its trailing slash. */
export function withTrailingSlash({ uri }: Request): string {
  const path = localPath(uri.encodedPathBelow()).replace(/(;[^/]*)?$/, '/$1');
  return uri.query === null ? path : `${path}?${uri.query}`;
}
