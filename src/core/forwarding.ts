import { defaultPortOf, parseAuthority } from './authority.js';
import type { HttpFields } from './http-fields.js';
import type { Request } from './request.js';

/**
 * The items of a forwarding header, furthest first. Quotes protect no comma here: a client could open one and so
 * swallow what the proxy adds, and no address, host or scheme has a comma in it.
 */
export function hopsOf(headers: HttpFields, name: string): string[] {
  return headers.getAll(name).flatMap((value) => value.split(',').flatMap((item) => item.trim() || []));
}

/** Gives a request the scheme that a proxy saw. A port that was only implied by the old scheme follows. */
export function changeScheme(request: Request, scheme: string): void {
  if (parseAuthority(request.headers.get('Host') ?? '')?.port === null) request.serverPort = defaultPortOf(scheme);
  request.scheme = scheme;
}
