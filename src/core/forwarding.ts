import { defaultPortOf, parseAuthority } from './authority.js';
import type { Request } from './request.js';

/** Gives a request the scheme that a proxy saw. A port that was only implied by the old scheme follows. */
export function changeScheme(request: Request, scheme: string): void {
  if (parseAuthority(request.headers.get('Host') ?? '')?.port === null) request.serverPort = defaultPortOf(scheme);
  request.scheme = scheme;
}
