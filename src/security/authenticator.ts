import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import type { Server } from '../core/server.js';
import { types } from '../core/value-types.js';
import type { Eventually, LoginService, UserIdentity } from './login-service.js';

/** What an authenticator learns of the security handler that it works for. */
export interface AuthenticatorConfiguration {
  readonly server: Server | null;
  readonly authenticationType: string | null;
  readonly realmName: string | null;
  readonly loginService: LoginService | null;
  /** A parameter of the security handler, or else of its context. */
  parameter(name: string): string | null;
  /** For `acceptLogin`: makes `user` the caller, has it remembered, and renews the session. */
  logIn(request: Request, response: Response, user: UserIdentity): void;
}

/** A page of the context, such as `/login.html`, to be shown in place of what was asked for. */
export interface ServeAs {
  readonly serveAs: string;
}

/** Nothing, when the authenticator has answered the request itself. */
export type Answer = Eventually<ServeAs | void>;

/**
 * A way of telling who is calling. Any object with the three required members is one.
 *
 * @example
 * const bearer: Authenticator = {
 *   authenticationType: 'BEARER',
 *   identify: (request) => tokens.userOf(request.headers.get('Authorization')),
 *   challenge(request, response) {
 *     response.headers.set('WWW-Authenticate', 'Bearer');
 *     response.sendError(401);
 *   },
 * };
 */
export interface Authenticator {
  /** What `getAuthType` returns. */
  readonly authenticationType: string;
  /** Runs before each start, and for `--check`. Throw a `ConfigError` if something is missing. */
  configure?(configuration: AuthenticatorConfiguration): void;
  /** The caller, or null. It is asked on every request, guarded or not, and sends nothing. */
  identify(request: Request, response: Response): Eventually<UserIdentity | null>;
  /** Answers a request that needs a user and has none. */
  challenge(request: Request, response: Response): Answer;

  /** Whether this path is where credentials are sent, such as `/j_security_check`. Its requests go to `acceptLogin`. */
  isLoginAction?(pathInContext: string): boolean;
  acceptLogin?(request: Request, response: Response): Answer;
  /** Whether this path is served without a login whatever the constraints say, as a login page must be. */
  isPublic?(pathInContext: string): boolean;
  /** `user` has logged in. An authenticator that keeps logins across requests keeps this one. */
  remember?(request: Request, response: Response, user: UserIdentity): void;
  /** The application has logged the caller out. */
  forget?(request: Request, response: Response): Eventually<void>;
}

/** Makes the authenticator for an `<auth-method>` of its own. Null leaves the choice to Berth. */
export interface AuthenticatorFactory {
  getAuthenticator(configuration: AuthenticatorConfiguration): Authenticator | null;
}

export const authenticatorType = types.implementing<Authenticator>('Authenticator', 'identify');
export const authenticatorFactoryType = types.implementing<AuthenticatorFactory>(
  'AuthenticatorFactory',
  'getAuthenticator',
);
