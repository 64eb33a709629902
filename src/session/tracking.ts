// How a session id travels: in a cookie, or in a parameter of the path.
import { type SetCookie, replaceCookie } from '../core/cookies.js';
import { formatHttpDate } from '../core/header-values.js';
import { isWithin } from '../core/path-spec.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import type { SessionSettings } from './session-settings.js';

/** An id as a client sent it. */
export interface OfferedId {
  readonly value: string;
  readonly fromCookie: boolean;
}

/** Each id costs a look-up, perhaps in a store. */
const MAX_OFFERED_IDS = 8;
const COMMENT_FLAGS = /__(?:HTTP_ONLY|PARTITIONED|SAME_SITE_(?:NONE|LAX|STRICT))__/g;
const SAME_SITE: Record<string, string> = { NONE: 'None', LAX: 'Lax', STRICT: 'Strict' };

/** The ids in a request, cookies first and in the order sent. Null if there are none. */
export function offeredIds(settings: SessionSettings, request: Request): OfferedId[] | null {
  let ids: OfferedId[] | null = null;
  if (settings.usingCookies && request.headers.has('Cookie')) {
    for (const { name, value } of request.cookies) {
      if (isNamed(name, settings.sessionCookie) && (ids ??= []).length < MAX_OFFERED_IDS)
        ids.push({ value, fromCookie: true });
    }
  }
  const prefix = request.uri.path.includes(';') && parameterPrefix(settings);
  const start = prefix ? request.uri.path.indexOf(prefix) : -1;
  if (prefix && start >= 0) {
    const value = request.uri.path.slice(start + prefix.length).split(/[;/]/, 1)[0]!;
    (ids ??= []).push({ value, fromCookie: false });
  }
  return ids;
}

/** `url` with `extendedId` in its path, in place of any id there. With null, it only loses the id that it has. */
export function withSessionId(
  settings: SessionSettings,
  request: Request,
  url: string,
  extendedId: string | null,
): string {
  const prefix = parameterPrefix(settings);
  if (!prefix || (settings.checkingRemoteSessionIdEncoding && !leadsIntoContext(request, url))) return url;
  const end = url.search(/[?#]|$/);
  let path = url.slice(0, end);
  const start = path.indexOf(prefix);
  if (start >= 0) path = path.slice(0, start) + path.slice(start + prefix.length).replace(/^[^;/]*/, '');
  if (extendedId === null) return path + url.slice(end);
  const hasNoPath = /^(?:https?:)?\/\/[^/]*$/i.test(path);
  return `${path}${hasNoPath ? '/' : ''}${prefix}${extendedId}${url.slice(end)}`;
}

/** The cookie that carries `value`. */
export function cookieFor(settings: SessionSettings, contextPath: string, value: string, secure: boolean): SetCookie {
  const comment = settings.sessionComment ?? '';
  const flags: string[] = comment.match(COMMENT_FLAGS) ?? [];
  const attributes = [...settings.sessionCookieAttributes];
  if (settings.partitioned || flags.includes('__PARTITIONED__')) attributes.push(['Partitioned', '']);
  return {
    name: settings.sessionCookie,
    value,
    path: settings.sessionPath || contextPath,
    domain: settings.sessionDomain,
    maxAge: settings.maxCookieAge,
    secure: settings.secureCookies || (settings.secureRequestOnly && secure),
    httpOnly: settings.httpOnly || flags.includes('__HTTP_ONLY__'),
    sameSite: settings.sameSite ?? SAME_SITE[/__SAME_SITE_([A-Z]+)__/.exec(comment)?.[1] ?? ''] ?? null,
    attributes,
  };
}

/** Sets the cookie, and expires the response: a cache that kept it would give the session to other clients. */
export function putCookie({ headers }: Response, cookie: SetCookie): void {
  replaceCookie(headers, cookie);
  if (!headers.has('Expires')) headers.set('Expires', formatHttpDate(0));
}

/** In any case, as in Jetty, except where a browser gives guarantees for the exact prefix: `__Host-`, `__Secure-`. */
function isNamed(name: string, wanted: string): boolean {
  if (name.length !== wanted.length) return false;
  return name === wanted || (!wanted.startsWith('__') && name.toLowerCase() === wanted.toLowerCase());
}

function parameterPrefix({ usingUriParameters, sessionIdPathParameterName: name }: SessionSettings): string | null {
  return usingUriParameters && name !== '' && name !== 'none' ? `;${name}=` : null;
}

function leadsIntoContext(request: Request, url: string): boolean {
  const here = request.origin + request.uri.path;
  if (!URL.canParse(url, here)) return false;
  const target = new URL(url, here);
  return target.origin === new URL(here).origin && isWithin(target.pathname.split(';', 1)[0]!, request.contextPath);
}
