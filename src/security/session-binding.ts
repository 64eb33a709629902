// What logins keep in sessions. All of it is plain data without a password, since it outlives redeploys and goes to stores.
import { ConfigError, HttpError } from '../core/errors.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { SessionHandler } from '../session/session-handler.js';
import type { Session } from '../session/session.js';
import type { AuthenticatedUser } from './authenticated-user.js';
import type { UserIdentity } from './login-service.js';

const BOUND_TO = 'org.eclipse.jetty.security.sessionAuthenticated';
const LOGIN = 'org.eclipse.jetty.security.UserIdentity';

interface StoredLogin extends UserIdentity {
  readonly version: 1;
  readonly authType: string;
  readonly realm: string;
}

interface RenewalSettings {
  readonly sessionRenewedOnAuthentication: boolean;
  readonly sessionMaxInactiveIntervalOnAuthentication: number;
}

export function existingSession(request: Request, response: Response): Session | null {
  return SessionHandler.of(request)?.getSession(request, response, false) ?? null;
}

export function ensureSession(request: Request, response: Response): Session {
  const sessions = SessionHandler.of(request);
  if (!sessions)
    throw new ConfigError(
      'this way of logging in needs sessions; put a SessionHandler in front of the security handler',
    );
  return sessions.getSession(request, response, true);
}

/** Changes the session's id at a login, and when it first meets this user, so that an id planted beforehand is worthless. */
export function bindSession(
  request: Request,
  response: Response,
  { user, realm, isLogin }: { user: AuthenticatedUser; realm: string; isLogin: boolean },
  { sessionRenewedOnAuthentication: renew, sessionMaxInactiveIntervalOnAuthentication: idleSec }: RenewalSettings,
): void {
  if (!renew && idleSec === 0) return;
  let session: Session | null;
  try {
    session = existingSession(request, response);
  } catch (error) {
    // The store is down, so the application cannot reach the session either.
    if (error instanceof HttpError) return;
    throw error;
  }
  // Security handlers with different realms may share a session.
  const attribute = `${BOUND_TO}.${realm}`;
  if (!session || (!isLogin && session.getAttribute(attribute) === user.name)) return;
  session.setAttribute(attribute, user.name);
  if (idleSec !== 0) session.maxInactiveInterval = idleSec;
  if (renew) SessionHandler.of(request)!.changeSessionId(request, response);
}

export function storeLogin(
  session: Session,
  authType: string,
  realm: string,
  { name, roles, revision }: UserIdentity,
): void {
  const login: StoredLogin = { version: 1, authType, realm, name, roles: [...roles], ...(revision && { revision }) };
  session.setAttribute(LOGIN, login);
}

/** A login counts only for the realm that made it, which a redeploy may have replaced by another. */
export function storedLogin(session: Session, authType: string, realm: string): UserIdentity | null {
  const login = session.getAttribute(LOGIN) as StoredLogin | null;
  if (login?.version !== 1 || login.authType !== authType || login.realm !== realm) return null;
  return { name: login.name, roles: login.roles, revision: login.revision };
}

export function removeLogin(session: Session): void {
  session.removeAttribute(LOGIN);
}
