import { formatCookie } from '../core/cookies.js';
import { messageOf } from '../core/errors.js';
import type { Context } from '../core/handler.js';
import { type Cookie, isOn } from './api/cookie.js';
import { IllegalArgumentException } from './api/exceptions.js';

const SAME_SITE_DEFAULT = 'org.eclipse.jetty.cookie.sameSiteDefault';
const PARTITIONED_DEFAULT = 'org.eclipse.jetty.cookie.partitionedDefault';
const KNOWN = /^(path|domain|max-age|secure|httponly|samesite|partitioned|comment)$/i;

/** The `Set-Cookie` header for a cookie, with Jetty's comment markers and the context's defaults applied. */
export function setCookieHeader(cookie: Cookie, context: Context): string {
  const comment = cookie.getComment() ?? '';
  const byDefault = (name: string): string | null =>
    (context.attributes.get(name) ?? context.initParams.get(name))?.toString() ?? null;
  const sameSite =
    cookie.getAttribute('SameSite') ??
    /__SAME_SITE_(NONE|LAX|STRICT)__/.exec(comment)?.[1] ??
    byDefault(SAME_SITE_DEFAULT);
  const attributes = [...cookie.getAttributes()].filter(([name]) => !KNOWN.test(name));
  if (
    comment.includes('__PARTITIONED__') ||
    isOn(cookie.getAttribute('Partitioned') ?? byDefault(PARTITIONED_DEFAULT))
  ) {
    attributes.push(['Partitioned', '']);
  }
  try {
    return formatCookie({
      name: cookie.getName(),
      value: String(cookie.getValue() ?? ''),
      path: cookie.getPath(),
      domain: cookie.getDomain(),
      maxAge: cookie.getMaxAge(),
      secure: cookie.getSecure(),
      httpOnly: cookie.isHttpOnly() || comment.includes('__HTTP_ONLY__'),
      sameSite: sameSite && sameSite[0]!.toUpperCase() + sameSite.slice(1).toLowerCase(),
      attributes,
    });
  } catch (error) {
    throw new IllegalArgumentException(messageOf(error));
  }
}
