import { formatHttpDate, unquote } from './header-values.js';
import { type HttpFields, TOKEN } from './http-fields.js';

export interface CookiePair {
  readonly name: string;
  readonly value: string;
}

export interface SetCookie extends CookiePair {
  readonly path?: string | null;
  readonly domain?: string | null;
  /** Seconds; negative or absent for a cookie that ends with the browser. */
  readonly maxAge?: number | null;
  readonly secure?: boolean;
  readonly httpOnly?: boolean;
  readonly sameSite?: string | null;
  /** Further attributes; an empty value writes the name alone. */
  readonly attributes?: Iterable<readonly [string, string]>;
}

const COOKIE_VALUE = /^("?)[\x21\x23-\x3a\x3c-\x5b\x5d-\x7e]*\1$/;

/** The cookies of `Cookie` header lines, in order and with repeats. Pairs that make no sense are passed over. */
export function parseCookies(lines: readonly string[]): CookiePair[] {
  const cookies: CookiePair[] = [];
  for (const line of lines) {
    for (const pair of line.split(';')) {
      const equals = pair.indexOf('=');
      const name = pair.slice(0, equals).trim();
      if (equals > 0 && TOKEN.test(name)) cookies.push({ name, value: unquote(pair.slice(equals + 1).trim()) });
    }
  }
  return cookies;
}

/** The value of a `Set-Cookie` header. Throws a `TypeError` for text that would change the header's meaning. */
export function formatCookie(cookie: SetCookie): string {
  const { name, value, maxAge } = cookie;
  if (!TOKEN.test(name)) throw new TypeError(`${JSON.stringify(name)} is not a valid cookie name`);
  if (!COOKIE_VALUE.test(value)) {
    throw new TypeError(`the value of cookie ${name} holds a character that RFC 6265 forbids; encode it first`);
  }
  let header = `${name}=${value}`;
  const add = (attribute: string, text = ''): void => {
    if (!TOKEN.test(attribute) || /[;\p{Cc}]/u.test(text))
      throw new TypeError(`cookie ${name} has an invalid attribute`);
    header += text === '' ? `; ${attribute}` : `; ${attribute}=${text}`;
  };
  if (cookie.path) add('Path', cookie.path);
  if (cookie.domain) add('Domain', cookie.domain);
  if (typeof maxAge === 'number' && maxAge >= 0) {
    add('Expires', formatHttpDate(maxAge === 0 ? 0 : Date.now() + maxAge * 1000));
    add('Max-Age', String(maxAge));
  }
  if (cookie.secure) add('Secure');
  if (cookie.httpOnly) add('HttpOnly');
  if (cookie.sameSite) add('SameSite', cookie.sameSite);
  for (const [attribute, text] of cookie.attributes ?? []) add(attribute, text);
  return header;
}

/** Sets a cookie, in place of any that `headers` already sets for the same name, path and domain. */
export function replaceCookie(headers: HttpFields, cookie: SetCookie): void {
  const header = formatCookie(cookie);
  const scopeOf = (line: string): string =>
    [/; *path=([^;]*)/i, /; *domain=([^;]*)/i].map((each) => each.exec(line)?.[1]).join(';');
  headers.remove('Set-Cookie', (line) => line.startsWith(`${cookie.name}=`) && scopeOf(line) === scopeOf(header));
  headers.add('Set-Cookie', header);
}
