import { ConfigError, HttpError } from '../../core/errors.js';
import { type Parameters, parseForm } from '../../core/form.js';
import { parseParameterised } from '../../core/header-values.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type Options, type XmlSurface, applySetting, bool, setting } from '../../core/settings.js';
import type { HttpURI } from '../../core/uri.js';
import type { Session } from '../../session/session.js';
import type { Authenticator, AuthenticatorConfiguration, ServeAs } from '../authenticator.js';
import { type Eventually, type UserIdentity, then } from '../login-service.js';
import { ensureSession, existingSession, removeLogin, storeLogin, storedLogin } from '../session-binding.js';
import { LoginAuthenticator } from './login-authenticator.js';
import { pageType } from './page.js';
import {
  captureRequest,
  inContext,
  isFormPost,
  maxSavedFormSize,
  resumeRequest,
  saveRequest,
  savedRequest,
  seeOther,
} from './saved-request.js';

const PARAMETERS = {
  loginPage: 'org.eclipse.jetty.security.form_login_page',
  errorPage: 'org.eclipse.jetty.security.form_error_page',
  dispatch: 'org.eclipse.jetty.security.dispatch',
  maxSavedFormSize: 'berth.security.maxSavedFormSize',
};

/** For a context without a limit of its own, and outside any. */
const MAX_LOGIN_FORM_SIZE = 200_000;

/**
 * A login page that posts `j_username` and `j_password` to `j_security_check`. The session keeps the login.
 *
 * @example new FormAuthenticator({ loginPage: '/login.html', errorPage: '/login.html?failed' })
 */
export class FormAuthenticator extends LoginAuthenticator implements Authenticator {
  static override readonly settings = {
    loginPage: setting<HttpURI | null, string>(pageType, 'Where a visitor is sent to log in'),
    errorPage: setting<HttpURI | null, string>(pageType, 'Where a wrong password leads; unset for 403'),
    dispatch: bool('Show those pages under the URL that was asked for, without a redirect'),
    alwaysSaveUri: bool('After the login, go back to the last URL that was asked for, not the first'),
    maxSavedFormSize,
  };

  static override readonly xml: XmlSurface = { constructors: [[], ['loginPage', 'errorPage', 'dispatch']] };

  declare loginPage: HttpURI | null;
  declare errorPage: HttpURI | null;
  declare dispatch: boolean;
  declare alwaysSaveUri: boolean;
  declare maxSavedFormSize: number;
  readonly authenticationType = 'FORM';

  constructor(options: Options<typeof FormAuthenticator.settings> = {}) {
    super(options);
  }

  override configure(configuration: AuthenticatorConfiguration): void {
    super.configure(configuration);
    for (const [name, parameter] of Object.entries(PARAMETERS)) {
      const value = configuration.parameter(parameter);
      if (value !== null) applySetting(this, name, value);
    }
    if (!this.loginPage)
      throw new ConfigError('FORM needs a login page; add <form-login-config>, or set loginPage', this.origin);
  }

  isPublic(path: string): boolean {
    return path === this.loginPage?.canonicalPath || path === this.errorPage?.canonicalPath;
  }

  /** A login page posts to a relative URL, so it may lie in any directory. */
  isLoginAction(path: string): boolean {
    return path.endsWith('/j_security_check') || path.includes('/j_security_check/');
  }

  identify(request: Request, response: Response): Eventually<UserIdentity | null> {
    const session = existingSession(request, response);
    const login = session && storedLogin(session, this.authenticationType, this.realmName);
    if (!login) return null;
    return then(this.#asNow(login), (user) => {
      if (!session.valid) return null;
      if (user) resumeRequest(session, request);
      else removeLogin(session);
      return user;
    });
  }

  async challenge(request: Request, response: Response): Promise<ServeAs | void> {
    // A page cannot follow a WebSocket to a login, nor go back to one afterwards.
    if (!request.stream.upgradable) await this.#save(request, ensureSession(request, response));
    return this.#show(this.loginPage!, request, response);
  }

  async acceptLogin(request: Request, response: Response): Promise<ServeAs | void> {
    const fields = new Map([...(await formOf(request)), ...request.queryParameters()]);
    const [username, password] = [fields.get('j_username')?.[0], fields.get('j_password')?.[0]];
    const user = username && password !== undefined ? await this.realm.login(username, password, request) : null;
    if (!user) return this.errorPage ? this.#show(this.errorPage, request, response) : response.sendError(403);

    this.configuration.logIn(request, response, user);
    seeOther(request, response, savedRequest(ensureSession(request, response))?.location ?? inContext(request, ''));
  }

  remember(request: Request, response: Response, user: UserIdentity): void {
    storeLogin(ensureSession(request, response), this.authenticationType, this.realmName, user);
  }

  forget(request: Request, response: Response): void {
    const session = existingSession(request, response);
    if (!session) return;
    removeLogin(session);
    saveRequest(session, null);
  }

  /** The user with the roles that they have now. Null if they are gone, or their password has changed. */
  #asNow(login: UserIdentity): Eventually<UserIdentity | null> {
    const { realm } = this;
    return then(realm.findUser ? realm.findUser(login.name) : login, (user) => {
      if (!user || user.revision !== login.revision) return null;
      return then(realm.validate ? realm.validate(user) : true, (valid) => (valid ? user : null));
    });
  }

  async #save(request: Request, session: Session): Promise<void> {
    if (savedRequest(session) && !this.alwaysSaveUri) return;
    const saved = await captureRequest(request, this.maxSavedFormSize);
    if (session.valid) saveRequest(session, saved);
  }

  #show(page: HttpURI, request: Request, response: Response): ServeAs | void {
    if (this.dispatch) return { serveAs: page.pathQuery };
    seeOther(request, response, inContext(request, page.pathQuery));
  }
}

async function formOf(request: Request): Promise<Parameters> {
  if (!isFormPost(request)) return new Map();
  const contextLimit = request.context?.maxFormContentSize ?? -1;
  const limit = contextLimit < 0 ? MAX_LOGIN_FORM_SIZE : contextLimit;
  const body = await request.peekBody(limit);
  if (!body) throw new HttpError(413, `The login form has more than ${limit} bytes (maxFormContentSize)`);
  return parseForm(body, {
    charset: parseParameterised(request.headers.get('Content-Type')!).parameters.get('charset'),
  });
}
