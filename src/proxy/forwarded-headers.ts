// The headers of a message as it is passed on, in each direction.
import type { IncomingHttpHeaders } from 'node:http';
import { formatAuthority } from '../core/authority.js';
import type { HttpFields } from '../core/http-fields.js';
import { isWithin } from '../core/path-spec.js';
import type { Request } from '../core/request.js';

const HOP_BY_HOP = new Set([
  ...['connection', 'keep-alive', 'proxy-connection', 'proxy-authenticate', 'proxy-authorization'],
  ...['te', 'trailer', 'transfer-encoding', 'upgrade', 'http2-settings', 'expect'],
]);

/** What an upstream believes about the client, and so must not come from it. CGI reads `_` as `-`, and `Proxy` as its proxy. */
const CLAIMS = /^(x[-_]forwarded[-_]|x[-_]real[-_]ip$|forwarded$|proxy$)/;

/** How public paths and the upstream's correspond. Both prefixes are encoded, and have no trailing slash. */
export interface PathMapping {
  readonly publicPrefix: string;
  readonly upstreamPrefix: string;
}

/** Name, value, name, value… for the upstream. A null `host` passes on the one that the client asked for. */
export function requestHeaders(request: Request, host: string | null, publicPrefix: string): string[] {
  const { headers, scheme, serverName, serverPort, remoteAddress, user } = request;
  const authority = formatAuthority(scheme, serverName, serverPort);
  const named = namedIn(headers.has('Connection') ? headers.getList('Connection') : []);
  const passed = ['Host', host ?? authority];
  let cookies: string | null = null;
  for (let i = 0; i < headers.raw.length; i += 2) {
    const [name, value] = [headers.raw[i]!, headers.raw[i + 1]!];
    const lower = name.toLowerCase();
    if (lower === 'host' || HOP_BY_HOP.has(lower) || named.includes(lower) || CLAIMS.test(lower)) continue;
    // HTTP/2 sends cookies one by one, and HTTP/1.1 wants them on one line.
    if (lower === 'cookie') cookies = cookies === null ? value : `${cookies}; ${value}`;
    else passed.push(name, value);
  }
  if (cookies !== null) passed.push('Cookie', cookies);
  passed.push('X-Forwarded-For', remoteAddress, 'X-Real-IP', remoteAddress, 'X-Forwarded-Proto', scheme);
  passed.push('X-Forwarded-Host', authority, 'X-Forwarded-Port', String(serverPort));
  if (publicPrefix !== '') passed.push('X-Forwarded-Prefix', publicPrefix);
  if (user) passed.push('X-Forwarded-User', user.name.replace(/[^ -$&-~]+/gu, encodeURIComponent));
  return passed;
}

/** Adds the upstream's headers to `target`, with its locations and cookie paths as the client must see them. */
export function copyResponseHeaders(
  received: IncomingHttpHeaders,
  target: HttpFields,
  publicLocation: (location: string) => string,
  mapping: PathMapping,
): void {
  const named = namedIn(received.connection === undefined ? [] : String(received.connection).split(','));
  // What a rule or a handler in front has set is the operator's word, and wins.
  const preset = target.raw.length === 0 ? [] : namedIn(target.names());
  for (const name in received) {
    if (HOP_BY_HOP.has(name) || named.includes(name)) continue;
    if (preset.includes(name) && name !== 'set-cookie' && name !== 'vary') continue;
    const values = received[name]!;
    for (const value of typeof values === 'string' ? [values] : values) {
      if (name === 'location' || name === 'content-location') target.add(name, publicLocation(value));
      else target.add(name, name === 'set-cookie' ? publicCookie(value, mapping) : value);
    }
  }
}

/** A `Location` that leads to the upstream, by a path or by one of `origins`, as one that leads here. Others stand. */
export function toPublicLocation(
  location: string,
  origins: readonly string[],
  here: string,
  mapping: PathMapping,
): string {
  const [, origin = '', path = '', rest = ''] = /^((?:https?:)?\/\/[^/?#]*)?([^?#]*)(.*)$/is.exec(location)!;
  const hostOf = (each: string): string => each.slice(each.indexOf('//')).toLowerCase();
  if (origin === '') return path.startsWith('/') ? toPublicPath(path, mapping) + rest : location;
  if (!origins.some((each) => hostOf(each) === hostOf(origin))) return location;
  // A redirect from http to https on the public host is the application's own decision.
  const isOwnChoice = hostOf(origin) === hostOf(here) && /^https:/i.test(origin);
  return (isOwnChoice ? origin : here) + toPublicPath(path || '/', mapping) + rest;
}

function toPublicPath(path: string, { publicPrefix, upstreamPrefix }: PathMapping): string {
  if (!isWithin(path, upstreamPrefix)) return path;
  // An application that heeds X-Forwarded-Prefix has put the prefix there itself.
  if (upstreamPrefix === '' && isWithin(path, publicPrefix)) return path;
  return (publicPrefix + path.slice(upstreamPrefix.length)).replace(/^[/\\]*/, '/');
}

function publicCookie(cookie: string, mapping: PathMapping): string {
  // Browsers refuse a __Host- cookie with any path but /.
  if (cookie.startsWith('__Host-')) return cookie;
  return cookie.replace(/(;\s*path\s*=\s*)(\/[^;]*)/i, (_, attribute: string, path: string) => {
    return attribute + toPublicPath(path === '/' ? mapping.upstreamPrefix : path.trim(), mapping);
  });
}

function namedIn(items: readonly string[]): string[] {
  return items.map((item) => item.trim().toLowerCase());
}
