import { Component } from '../../core/component.js';
import { ConfigError, messageOf } from '../../core/errors.js';
import { logger } from '../../core/log.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type Options, type XmlSurface, applySetting, setting } from '../../core/settings.js';
import type { HttpURI } from '../../core/uri.js';
import { types } from '../../core/value-types.js';
import type { Session } from '../../session/session.js';
import type { Authenticator, AuthenticatorConfiguration } from '../authenticator.js';
import { pageType } from '../authenticators/page.js';
import {
  type SavedRequest,
  captureRequest,
  inContext,
  maxSavedFormSize,
  resumeRequest,
  saveRequest,
  seeOther,
} from '../authenticators/saved-request.js';
import { missingRealm } from '../choose-authenticator.js';
import { type Eventually, type UserIdentity, then } from '../login-service.js';
import { ensureSession, existingSession } from '../session-binding.js';
import { OpenIdConfiguration } from './openid-configuration.js';
import { OpenIdLoginService } from './openid-login-service.js';
import type { Attempt, Claims } from './provider.js';

const log = logger('security.openid');

const PREFIX = 'org.eclipse.jetty.security.openid';
const PARAMETERS = {
  redirectPath: `${PREFIX}.redirect_path`,
  errorPage: `${PREFIX}.error_page`,
  logoutRedirectPath: `${PREFIX}.logout_redirect_path`,
  maxSavedFormSize: 'berth.security.maxSavedFormSize',
};
/** Session attributes. Applications read the first three, under Jetty's names. */
const [CLAIMS, TOKENS, ISSUER, PENDING] = [
  `${PREFIX}.claims`,
  `${PREFIX}.response`,
  `${PREFIX}.issuer`,
  `${PREFIX}.pending`,
];

/** Logins that one session may have under way, as when a browser restores its tabs. */
const MAX_PENDING = 8;

type Pending = Attempt & SavedRequest;

/** Sends visitors to an OpenID Connect provider to log in. The session keeps the login. */
export class OpenIdAuthenticator extends Component implements Authenticator {
  static override readonly settings = {
    configuration: setting(types.instanceOf(OpenIdConfiguration), "The provider; unset for the server's"),
    redirectPath: setting<HttpURI | null, string>(pageType, 'Where the provider sends users back to', {
      default: '/j_security_check',
    }),
    errorPage: setting<HttpURI | null, string>(pageType, 'Where a failed login leads; unset for 403'),
    logoutRedirectPath: setting<HttpURI | null, string>(pageType, 'Where users go after logging out'),
    maxSavedFormSize,
  };

  static override readonly xml: XmlSurface = {
    constructors: [
      ['configuration'],
      ['configuration', 'errorPage'],
      ['configuration', 'redirectPath', 'errorPage'],
      ['configuration', 'redirectPath', 'errorPage', 'logoutRedirectPath'],
    ],
    // Each attempt goes back to its own URL.
    inert: ['alwaysSaveUri'],
  };

  declare configuration: OpenIdConfiguration | null;
  declare redirectPath: HttpURI;
  declare errorPage: HttpURI | null;
  declare logoutRedirectPath: HttpURI | null;
  declare maxSavedFormSize: number;
  readonly authenticationType = 'OPENID';

  #realm = new OpenIdLoginService();
  #security: AuthenticatorConfiguration | null = null;

  constructor(options: Options<typeof OpenIdAuthenticator.settings> = {}) {
    super(options);
  }

  configure(security: AuthenticatorConfiguration): void {
    for (const [name, parameter] of Object.entries(PARAMETERS)) {
      const value = security.parameter(parameter);
      if (value) applySetting(this, name, value);
    }
    const { realmName, server } = security;
    this.#security = security;
    if (security.loginService instanceof OpenIdLoginService) return void (this.#realm = security.loginService);

    const configuration = this.configuration ?? providerOf(security);
    const loginService = security.loginService ?? configuration.loginService;
    // A misspelt realm would otherwise admit everyone whom the provider knows.
    if (!loginService && realmName !== null && realmName !== configuration.issuer)
      throw missingRealm(server, realmName);
    this.#realm = new OpenIdLoginService({ configuration, loginService });
    this.#realm.load();
  }

  isPublic(path: string): boolean {
    return path === this.errorPage?.canonicalPath;
  }

  isLoginAction(path: string): boolean {
    return path === this.redirectPath.canonicalPath;
  }

  identify(request: Request, response: Response): Eventually<UserIdentity | null> {
    const session = existingSession(request, response);
    const claims = session?.getAttribute(CLAIMS) as Claims | null | undefined;
    if (!session || !claims || session.getAttribute(ISSUER) !== this.#provider.issuer) return null;
    return then(this.#realm.userOf(claims), (user) => {
      if (!session.valid) return null;
      if (user) resumeRequest(session, request);
      else removeLogin(session);
      return user;
    });
  }

  async challenge(request: Request, response: Response): Promise<void> {
    const provider = await this.#provider.provider();
    const { url, attempt } = await provider.begin(request.origin + inContext(request, this.redirectPath.path));
    const saved = await captureRequest(request, this.maxSavedFormSize);
    const session = ensureSession(request, response);
    // One form for each session is enough, and bounds what a stranger can make it hold.
    const earlier = pendingOf(session).map((each) => (saved.form ? { ...each, form: null } : each));
    session.setAttribute(PENDING, [...earlier, { ...attempt, ...saved }].slice(-MAX_PENDING));
    response.headers.set('Cache-Control', 'no-store');
    response.redirect(303, url);
  }

  async acceptLogin(request: Request, response: Response): Promise<void> {
    const session = existingSession(request, response);
    const state = request.queryParameters().get('state')?.[0];
    const pending = session && pendingOf(session).find((each) => each.state === state);
    if (!pending) return this.#fail(request, response, 'this session did not begin that login');
    const others = pendingOf(session).filter((each) => each.state !== state);
    session.setAttribute(PENDING, others.length > 0 ? others : null);

    const provider = await this.#provider.provider();
    const answer = await provider.finish(pending, request.uri.query ?? '').catch((error: unknown) => {
      const { error: code, cause } = error as { error?: unknown; cause?: unknown };
      log.warn(
        { code, cause: cause instanceof Error ? cause.message : undefined },
        `A login at ${this.#provider.issuer} failed: ${messageOf(error)}`,
      );
    });
    if (!answer) return this.#fail(request, response, 'the provider did not confirm the login');
    const user = await this.#realm.userOf(answer.claims);
    if (!user) return this.#fail(request, response, 'the realm does not list this user');

    session.setAttribute(CLAIMS, answer.claims);
    session.setAttribute(TOKENS, answer.tokens);
    session.setAttribute(ISSUER, this.#provider.issuer);
    saveRequest(session, { location: pending.location, form: pending.form });
    this.#security!.logIn(request, response, user);
    seeOther(request, response, pending.location);
  }

  /** Also sends the user to log out at the provider, or else to `logoutRedirectPath`, where there is either. */
  async forget(request: Request, response: Response): Promise<void> {
    const session = existingSession(request, response);
    const idToken = (session?.getAttribute(TOKENS) as { id_token?: string } | null | undefined)?.id_token;
    if (session) removeLogin(session);
    const returnTo = this.logoutRedirectPath && request.origin + inContext(request, this.logoutRedirectPath.pathQuery);
    const provider = idToken ? await this.#provider.provider().catch(() => null) : null;
    const location = provider?.logoutUrl(idToken!, returnTo) ?? returnTo;
    if (location && !response.committed) response.redirect(303, location);
  }

  get #provider(): OpenIdConfiguration {
    return this.#realm.configuration!;
  }

  #fail(request: Request, response: Response, reason: string): void {
    if (!this.errorPage) return response.sendError(403, `The login failed: ${reason}`);
    const { path, query } = this.errorPage;
    const description = `error_description_jetty=${encodeURIComponent(reason)}`;
    seeOther(request, response, inContext(request, `${path}?${query ? `${query}&` : ''}${description}`));
  }
}

function providerOf({ server, realmName }: AuthenticatorConfiguration): OpenIdConfiguration {
  const all = [
    ...new Set([
      ...(server?.getBeans(OpenIdConfiguration) ?? []),
      ...(server?.getBeans(OpenIdLoginService) ?? []).flatMap((each) => each.configuration ?? []),
    ]),
  ];
  const found = all.length === 1 ? all[0] : all.find(({ issuer }) => issuer === realmName);
  if (found) return found;
  if (all.length === 0) throw new ConfigError('OPENID needs a provider; enable the module "openid"');
  throw new ConfigError(`set <realm-name> to one of the issuers ${all.map(({ issuer }) => issuer).join(', ')}`);
}

function pendingOf(session: Session): Pending[] {
  return (session.getAttribute(PENDING) as Pending[] | null) ?? [];
}

function removeLogin(session: Session): void {
  for (const name of [CLAIMS, TOKENS, ISSUER]) session.removeAttribute(name);
}
