import type { SessionHandler } from '../session/session-handler.js';
import type { SessionCookieConfig } from './api/session.js';

/** The cookie settings of `handler`. `verifyOpen` throws once they are past changing. */
export function sessionCookieConfigOf(handler: SessionHandler, verifyOpen: () => void): SessionCookieConfig {
  const setter =
    <Name extends keyof SessionHandler>(name: Name) =>
    (value: SessionHandler[Name]): void => {
      verifyOpen();
      handler[name] = value;
    };
  return {
    getName: () => handler.sessionCookie,
    setName: setter('sessionCookie'),
    getDomain: () => handler.sessionDomain,
    setDomain: setter('sessionDomain'),
    getPath: () => handler.sessionPath,
    setPath: setter('sessionPath'),
    getComment: () => handler.sessionComment,
    setComment: setter('sessionComment'),
    getMaxAge: () => handler.maxCookieAge,
    setMaxAge: setter('maxCookieAge'),
    isHttpOnly: () => handler.httpOnly,
    setHttpOnly: setter('httpOnly'),
    isSecure: () => handler.secureCookies,
    setSecure: setter('secureCookies'),
    getAttribute: (name) => handler.getSessionCookieAttribute(name),
    getAttributes: () => handler.cookieAttributes(),
    setAttribute(name, value) {
      verifyOpen();
      handler.setSessionCookieAttribute(name, value);
    },
  };
}
