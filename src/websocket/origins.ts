// A browser lets any page open a WebSocket to any site, with that site's cookies. Only the Origin header tells who is asking.
import { ConfigError } from '../core/errors.js';
import type { Request } from '../core/request.js';
import { type ValueType, types } from '../core/value-types.js';

/** `*`, `null`, an origin, or an origin whose host starts with `*.`. */
export const originPattern: ValueType<string> = {
  name: 'origin',
  convert(value) {
    const pattern = types.text.convert(value).trim().toLowerCase().replace(/\/$/, '');
    if (/^(\*|null|[a-z][a-z\d+.-]*:\/\/(\*\.)?[^/*\s]+)$/.test(pattern)) return pattern;
    throw new ConfigError(`must be such as https://example.com, https://*.example.com or *, not "${pattern}"`);
  },
};

/** True for the site's own pages, for those that `allowed` lists, and for clients that are no page at all. */
export function isAllowedOrigin(request: Request, allowed: readonly string[]): boolean {
  const origin = request.headers.get('Origin')?.toLowerCase();
  if (origin === undefined || origin === request.origin.toLowerCase()) return true;
  // A proxy in front may have ended TLS without saying so.
  if (!request.secure && origin === `https://${request.headers.get('Host')?.toLowerCase()}`) return true;
  return allowed.some((pattern) => {
    const [scheme = '', domain] = pattern.split('*');
    if (domain === undefined) return origin === pattern;
    const subdomain = origin.slice(scheme.length, -domain.length);
    return pattern === '*' || (origin.startsWith(scheme) && origin.endsWith(domain) && /^[\w.-]+$/.test(subdomain));
  });
}
