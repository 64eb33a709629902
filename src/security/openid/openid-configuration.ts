import { Component } from '../../core/component.js';
import { ConfigError, HttpError, messageOf } from '../../core/errors.js';
import { logger } from '../../core/log.js';
import { type Options, type XmlSurface, bool, int, list, setting, text } from '../../core/settings.js';
import { type ValueType, types } from '../../core/value-types.js';
import { type LoginService, loginServiceType } from '../login-service.js';
import type { Provider } from './provider.js';

const log = logger('security.openid');

/** The client's secret and the users' tokens travel to these URLs, and TLS is what vouches for the answers. */
const endpoint: ValueType<string> = {
  name: 'https URL',
  convert(value) {
    const given = types.text.convert(value).trim();
    const url = URL.canParse(given) ? new URL(given) : null;
    const isLocal = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url?.hostname ?? '');
    if (url?.protocol === 'https:' || (url?.protocol === 'http:' && isLocal)) return given;
    throw new ConfigError(`must be an https URL, or an http URL on this machine, not "${given}"`);
  },
};

/** An OpenID Connect provider, and this server's registration with it. Add it to the server as a bean. */
export class OpenIdConfiguration extends Component {
  static override readonly settings = {
    issuer: setting(endpoint, "The provider's issuer: its URL before /.well-known/openid-configuration", {
      aliases: ['provider'],
    }),
    authorizationEndpoint: setting(endpoint, 'Where users log in; unset to ask the provider', {
      aliases: ['authEndpoint'],
    }),
    tokenEndpoint: setting(endpoint, 'Where codes are redeemed; unset to ask the provider'),
    endSessionEndpoint: setting(endpoint, 'Where users log out; unset to ask the provider'),
    clientId: text("This server's id at the provider"),
    clientSecret: text("This server's secret at the provider, plain or OBF:; unset for a public client", {
      secret: true,
    }),
    authenticationMethod: setting(types.oneOf('client_secret_post', 'client_secret_basic'), 'How the secret is sent', {
      default: 'client_secret_post',
      aliases: ['authMethod'],
    }),
    scopes: list(types.text, 'Scopes to ask for, besides openid'),
    loginService: setting(
      loginServiceType,
      'The realm that lists users and their roles, for applications that name none',
    ),
    rolesClaim: text('The claim of the ID token that lists roles, such as groups or realm_access.roles'),
    authenticateNewUsers: bool('Admit users whom the realm does not list'),
    logoutWhenIdTokenIsExpired: bool('End a login when its ID token expires'),
    timeout: int('Seconds that the provider gets for each answer', { default: 10, min: 1 }),
  };

  static override readonly xml: XmlSurface = {
    constructors: [
      ['issuer', 'clientId', 'clientSecret'],
      ['issuer', 'authorizationEndpoint', 'tokenEndpoint', 'clientId', 'clientSecret', 'httpClient'],
      [
        'issuer',
        'authorizationEndpoint',
        'tokenEndpoint',
        'clientId',
        'clientSecret',
        'authenticationMethod',
        'httpClient',
      ],
      [
        'issuer',
        'authorizationEndpoint',
        'tokenEndpoint',
        'endSessionEndpoint',
        'clientId',
        'clientSecret',
        'authenticationMethod',
        'httpClient',
      ],
    ],
    // Every certificate is verified. NODE_EXTRA_CA_CERTS adds a private authority.
    inert: ['httpClient', 'trustAll'],
  };

  declare issuer: string | null;
  declare authorizationEndpoint: string | null;
  declare tokenEndpoint: string | null;
  declare endSessionEndpoint: string | null;
  declare clientId: string | null;
  declare clientSecret: string | null;
  declare authenticationMethod: 'client_secret_post' | 'client_secret_basic';
  declare scopes: string[];
  declare loginService: LoginService | null;
  declare rolesClaim: string | null;
  declare authenticateNewUsers: boolean;
  declare logoutWhenIdTokenIsExpired: boolean;
  declare timeout: number;

  #provider: Promise<Provider> | null = null;

  constructor(options: Options<typeof OpenIdConfiguration.settings> = {}) {
    super(options);
  }

  /**
   * The provider is first asked when someone logs in, so that its outage stops no start. Rejects with 503 during one.
   * @internal
   */
  provider(): Promise<Provider> {
    return (this.#provider ??= import('./provider.js')
      .then(({ Provider }) => Provider.discover(this))
      .catch((error: unknown) => {
        this.#provider = null;
        const cause = error instanceof Error && error.cause instanceof Error ? `: ${error.cause.message}` : '';
        log.error(`Cannot read the metadata of ${this.issuer}: ${messageOf(error)}${cause}`);
        throw new HttpError(503, 'The OpenID provider cannot be reached');
      }));
  }

  protected override load(): void {
    if (!this.issuer) throw new ConfigError('OpenID needs an issuer; set jetty.openid.provider');
    if (!this.clientId) throw new ConfigError('OpenID needs a client id; set jetty.openid.clientId');
    this.#provider = null;
  }
}
