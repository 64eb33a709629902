import { HttpError } from '../core/errors.js';
import { type Handled, HandlerWrapper, contextOf } from '../core/handler.js';
import { secureUrlOf } from '../core/location.js';
import { logFailure, logger } from '../core/log.js';
import { notices } from '../core/notices.js';
import { type Request, RequestSlot } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, bool, int, map, method, setting, text } from '../core/settings.js';
import { HttpURI, encodePath } from '../core/uri.js';
import { types } from '../core/value-types.js';
import { addWelcomeGuard } from '../core/welcome-guard.js';
import { AuthenticatedUser } from './authenticated-user.js';
import {
  type Answer,
  type Authenticator,
  type AuthenticatorConfiguration,
  type AuthenticatorFactory,
  authenticatorFactoryType,
  authenticatorType,
} from './authenticator.js';
import { callerOf, deferCaller, settleCaller } from './caller.js';
import { authenticatorOfType, findRealm } from './choose-authenticator.js';
import { type Constraints, type Demand, needsUser } from './constraint-table.js';
import { setIdentityService } from './identity-service.js';
import { type Eventually, type LoginService, type UserIdentity, loginServiceType, then } from './login-service.js';
import { bindSession, existingSession } from './session-binding.js';

const log = logger('security');

const ownPages = new RequestSlot<HttpURI>();

/** Whether the path is an authenticator's choice and not the client's, so that it may lie under `WEB-INF`. */
export function isShowingLoginPage(request: Request): boolean {
  return ownPages.get(request) === request.uri;
}

/** A lenient URI compliance mode lets these through, and a file system or another server may read them as one slash. */
const LOOSE_SEPARATORS = /[/\\]{2,}|\\/g;

/**
 * Lets a request through only if its constraints admit the caller, whom it puts in `request.user`.
 * It works in any context or in front of any handler. A subclass says what each path demands.
 */
export abstract class SecurityHandler extends HandlerWrapper {
  static override readonly settings = {
    loginService: setting(loginServiceType, "The realm; unset for the server's realm called realmName", {
      aliases: ['userRealm'],
    }),
    realmName: text("Which of the server's realms to use; unset for its only one"),
    authenticator: setting(authenticatorType, 'How callers are identified; unset for that of authenticationType'),
    authenticationType: text('BASIC, DIGEST, FORM, CLIENT-CERT or OPENID', { aliases: ['authMethod'] }),
    authenticatorFactory: setting(
      authenticatorFactoryType,
      'Makes the authenticator for an authenticationType of its own',
    ),
    parameters: map(types.text, "Parameters for the authenticator, besides the context's"),
    sessionRenewedOnAuthentication: bool('Give a session a new id when its user logs in', { default: true }),
    sessionMaxInactiveIntervalOnAuthentication: int(
      'Seconds that a session may idle after a login; 0 changes nothing, -1 is for ever',
      { default: 0 },
    ),
    ...HandlerWrapper.settings,
  };

  static override readonly xml: XmlSurface = {
    methods: {
      setIdentityService,
      setParameter: method([types.text, types.text], (self: SecurityHandler, name, value) =>
        self.parameters.set(name, value),
      ),
      setInitParameter: method([types.text, types.text], (self: SecurityHandler, name, value) =>
        self.parameters.set(name, value),
      ),
      setCheckWelcomeFiles: method([types.boolean], (self: SecurityHandler, check) => {
        if (!check) notices.differs('a constraint on a welcome file always applies to its directory', self.origin);
      }),
    },
  };

  declare loginService: LoginService | null;
  declare realmName: string | null;
  declare authenticator: Authenticator | null;
  declare authenticationType: string | null;
  declare authenticatorFactory: AuthenticatorFactory | null;
  declare parameters: Map<string, string>;
  declare sessionRenewedOnAuthentication: boolean;
  declare sessionMaxInactiveIntervalOnAuthentication: number;

  #realm: LoginService | null = null;
  #authenticator: Authenticator | null = null;

  constructor(options: Options<typeof SecurityHandler.settings> = {}) {
    super(options);
  }

  protected abstract get constraints(): Constraints;

  /** Whether `role` is one of those that `*` stands for. */
  abstract isKnownRole(role: string): boolean;

  override handle(request: Request, response: Response): Handled {
    const path = request.pathInContext || '/';
    const { method: sentMethod } = request;
    const demands = this.#demandsOn(path, sentMethod);
    if (refuseOutright(demands, request, response)) return true;
    const authenticator = this.#authenticator;
    if (!authenticator) return this.#passOn(demands, path, null, request, response);

    request.user = null;
    if (authenticator.isLoginAction?.(path)) {
      return this.#answer(authenticator.acceptLogin!(request, response), request, response);
    }
    const needed = demands.some(needsUser);
    return then(this.#identify(authenticator, request, response, needed), (identity) => {
      const user = identity ? this.#enter(identity, request, response, false) : null;
      // An authenticator that has something to forget keeps its logins in the session.
      if (user && !needed) deferCaller(request, authenticator.forget ? existingSession(request, response) : null);
      if (request.method === sentMethod) return this.#passOn(demands, path, user, request, response);
      // The authenticator has put back a request that a login interrupted.
      const restored = this.#demandsOn(path, request.method);
      return refuseOutright(restored, request, response) || this.#passOn(restored, path, user, request, response);
    });
  }

  /** Logs the caller in, as `HttpServletRequest.login` does. False if the realm refuses, or there is none. */
  async login(request: Request, response: Response, username: string, password: string): Promise<boolean> {
    const given = typeof username === 'string' && typeof password === 'string';
    const identity = this.#authenticator && given && (await this.#realm?.login(username, password, request));
    if (!identity) return false;
    this.#logIn(request, response, identity);
    // Jetty's name for a login that no authenticator has made.
    request.user = new AuthenticatedUser(identity, 'API');
    return true;
  }

  /** Logs the caller out, at once. The promise is for what follows, such as telling the login service. */
  async logout(request: Request, response: Response): Promise<void> {
    const { user } = request;
    request.user = null;
    if (!this.#authenticator) return;
    await this.#authenticator.forget?.(request, response);
    if (user instanceof AuthenticatedUser) await this.#realm?.logout?.(user.identity);
  }

  /** True if the caller is known. If not, it answers the request with a challenge, as `HttpServletRequest.authenticate` does. */
  async authenticate(request: Request, response: Response): Promise<boolean> {
    if (callerOf(request)) return true;
    if (!this.#authenticator) response.sendError(401);
    else await redirectIfPage(this.#authenticator.challenge(request, response), request, response);
    return false;
  }

  /** As `HttpServletRequest.isUserInRole`, for a role whose `<security-role-ref>` has been followed. */
  isUserInRole(request: Request, role: string): boolean {
    const user = callerOf(request);
    if (!user || role === '*') return false;
    return (role === '**' && !this.isKnownRole(role)) || user.isInRole(role);
  }

  protected override async load(): Promise<void> {
    const server = this.findServer();
    const { realmName } = this;
    const loginService = this.loginService ?? findRealm(server, realmName);
    const authenticationType = this.authenticationType?.replace(/^NONE$/i, '') || null;
    const parameter = (name: string): string | null =>
      this.parameters.get(name) ?? contextOf(this)?.initParams.get(name) ?? null;
    const configuration: AuthenticatorConfiguration = {
      server,
      authenticationType,
      realmName,
      loginService,
      parameter,
      logIn: this.#logIn,
    };

    let authenticator = this.authenticator ?? this.authenticatorFactory?.getAuthenticator(configuration) ?? null;
    // Many a web.xml has a <login-config> that nothing uses, and that is no reason to keep it from starting.
    const unused =
      !loginService && realmName === null && !this.constraints.needsUsers && !/openid/i.test(authenticationType ?? '');
    if (!authenticator && authenticationType && !unused) authenticator = await authenticatorOfType(authenticationType);
    if (!authenticator && this.constraints.needsUsers) {
      notices.differs(
        'constraints ask for a login, but no <login-config> or authenticator says how, so they answer 403',
        this.origin,
      );
    }
    authenticator?.configure?.(configuration);
    this.#realm = loginService;
    this.#authenticator = authenticator;
  }

  protected override async doStart(): Promise<void> {
    const server = this.findServer();
    // A descriptor may have added the realm to a server that was running already.
    if (this.#realm && server?.parts().includes(this.#realm)) await server.startPart(this.#realm);
    if (this.#authenticator) await this.startPart(this.#authenticator);
    await super.doStart();
  }

  /** All must be met. There is a second where the path could be read in a second way. */
  #demandsOn(path: string, httpMethod: string): Demand[] {
    const { constraints } = this;
    const demand = constraints.lookUp(path, httpMethod);
    if (!path.includes('//') && !path.includes('\\')) return [demand];
    const merged = new URL(encodePath(path.replace(LOOSE_SEPARATORS, '/')), 'http://host').pathname;
    return [demand, constraints.lookUp(decodeURIComponent(merged), httpMethod)];
  }

  /** A realm that is out of order does not take the public pages with it. */
  #identify(
    authenticator: Authenticator,
    request: Request,
    response: Response,
    needed: boolean,
  ): Eventually<UserIdentity | null> {
    if (needed) return authenticator.identify(request, response);
    const anonymous = (error: unknown): null => {
      if (!(error instanceof HttpError)) logFailure(log, 'Identifying a caller failed', error);
      return null;
    };
    try {
      const identity = authenticator.identify(request, response);
      return identity instanceof Promise ? identity.catch(anonymous) : identity;
    } catch (error) {
      return anonymous(error);
    }
  }

  readonly #logIn = (request: Request, response: Response, identity: UserIdentity): void => {
    this.#authenticator!.remember?.(request, response, identity);
    this.#enter(identity, request, response, true);
    settleCaller(request);
  };

  #enter(identity: UserIdentity, request: Request, response: Response, isLogin: boolean): AuthenticatedUser {
    const user = new AuthenticatedUser(identity, this.#authenticator!.authenticationType);
    bindSession(request, response, { user, realm: this.#realm?.name ?? '', isLogin }, this);
    return (request.user = user);
  }

  #passOn(
    demands: readonly Demand[],
    path: string,
    user: AuthenticatedUser | null,
    request: Request,
    response: Response,
  ): Handled {
    if (!this.#admits(demands, user) && !this.#isPublic(path, request)) {
      if (user || !this.#authenticator) return forbid(response);
      return this.#answer(this.#authenticator.challenge(request, response), request, response);
    }
    if (this.constraints.dependsOnPath) this.#guardWelcomeFiles(user, request);
    return super.handle(request, response);
  }

  #guardWelcomeFiles(user: AuthenticatedUser | null, request: Request): void {
    const { contextPath } = request;
    addWelcomeGuard(request, (canonicalPath, response, serve) => {
      const path = canonicalPath.slice(contextPath.length);
      const demands = this.#demandsOn(path, request.method);
      if (refuseOutright(demands, request, response)) return true;
      if (this.#admits(demands, user) || this.#isPublic(path, request)) return serve();
      if (user || !this.#authenticator) return forbid(response);
      return redirectIfPage(this.#authenticator.challenge(request, response), request, response);
    });
  }

  #admits(demands: readonly Demand[], user: AuthenticatedUser | null): boolean {
    for (const { admits, roles } of demands) {
      if (admits === 'ALLOWED' || (user && admits === 'ANY_USER')) continue;
      const fits = (role: string): boolean => (admits === 'KNOWN_ROLE' ? this.isKnownRole(role) : roles.includes(role));
      if (!user?.identity.roles.some(fits)) return false;
    }
    return true;
  }

  /** A login page is open to all, but a WebSocket endpoint whose mapping happens to cover its path is not. */
  #isPublic(path: string, request: Request): boolean {
    return !request.stream.upgradable && (this.#authenticator?.isPublic?.(path) ?? false);
  }

  /** Shows the page that the authenticator asks for, if any, under the URL of the request. */
  #answer(answer: Answer, request: Request, response: Response): Handled {
    if (request.stream.upgradable) return redirectIfPage(answer, request, response);
    return then(answer, (page) => {
      if (!page) return true;
      request.uri = HttpURI.from(encodePath(request.contextPath) + page.serveAs);
      ownPages.set(request, request.uri);
      if (request.method !== 'HEAD') request.method = 'GET';
      for (const name of ['If-Modified-Since', 'If-None-Match', 'Range']) request.headers.remove(name);
      // A cache must not keep the login page as the page that was asked for.
      response.onCommit(({ headers }) => {
        for (const name of ['ETag', 'Last-Modified', 'Expires']) headers.remove(name);
        headers.set('Cache-Control', 'no-cache, no-store');
      });
      return then(super.handle(request, response), (taken) => taken || forbid(response));
    });
  }
}

/** Answers a request that no login could get through, and says whether it did. */
function refuseOutright(demands: readonly Demand[], request: Request, response: Response): boolean {
  for (const { admits, secure } of demands) {
    if (admits === 'FORBIDDEN') return forbid(response);
    if (!secure || request.secure) continue;
    if (request.configuration.securePort > 0) response.redirect(302, secureUrlOf(request));
    else response.sendError(403, 'This needs HTTPS, and httpConfig.securePort does not say where that is');
    return true;
  }
  return false;
}

function forbid(response: Response): true {
  response.sendError(403);
  return true;
}

/** Once a request has reached the application it cannot enter it again as another, so the client is sent to the page. */
function redirectIfPage(answer: Answer, request: Request, response: Response): Handled {
  return then(answer, (page) => {
    if (page) response.redirect(303, encodePath(request.contextPath) + page.serveAs);
    return true;
  });
}
