import { Component } from '../../core/component.js';
import { ConfigError } from '../../core/errors.js';
import { type Options, type XmlSurface, setting } from '../../core/settings.js';
import { types } from '../../core/value-types.js';
import { setIdentityService } from '../identity-service.js';
import { type Eventually, type LoginService, type UserIdentity, loginServiceType, then } from '../login-service.js';
import { OpenIdConfiguration } from './openid-configuration.js';
import type { Claims } from './provider.js';

/** A provider's users as a realm, which is named after the issuer. Another realm may give them roles. */
export class OpenIdLoginService extends Component implements LoginService {
  static override readonly settings = {
    configuration: setting(types.instanceOf(OpenIdConfiguration), 'The provider'),
    loginService: setting(loginServiceType, 'The realm that lists users by their sub claim, with their roles'),
    authenticateNewUsers: setting(
      types.boolean,
      "Admit users whom that realm does not list; unset for the provider's setting",
    ),
  };

  static override readonly xml: XmlSurface = {
    constructors: [['configuration'], ['configuration', 'loginService']],
    methods: { setIdentityService },
  };

  declare configuration: OpenIdConfiguration | null;
  declare loginService: LoginService | null;
  declare authenticateNewUsers: boolean | null;

  constructor(options: Options<typeof OpenIdLoginService.settings> = {}) {
    super(options);
  }

  get name(): string | null {
    return this.configuration?.issuer ?? null;
  }

  /** Only the provider sees passwords. */
  login(): null {
    return null;
  }

  /** @internal The user whom an ID token names, with the roles that they have now; null if they are not admitted. */
  userOf(claims: Claims): Eventually<UserIdentity | null> {
    const { rolesClaim, authenticateNewUsers, logoutWhenIdTokenIsExpired } = this.configuration!;
    if (logoutWhenIdTokenIsExpired && claims.exp * 1000 <= Date.now()) return null;
    const realm = this.loginService;
    return then(realm?.findUser!(claims.sub), (listed) => {
      if (realm && !listed && !(this.authenticateNewUsers ?? authenticateNewUsers)) return null;
      const user = { name: claims.sub, roles: [...(listed?.roles ?? []), ...rolesIn(claims, rolesClaim)] };
      return then(listed && realm?.validate ? realm.validate(listed) : true, (valid) => (valid ? user : null));
    });
  }

  override load(): void {
    if (!this.configuration) throw new ConfigError('OpenIdLoginService needs an OpenIdConfiguration');
    if (this.loginService && !this.loginService.findUser) {
      throw new ConfigError('the realm that gives OpenID users their roles needs a findUser method');
    }
  }
}

function rolesIn(claims: Claims, name: string | null): string[] {
  if (!name) return [];
  const nested = (): unknown =>
    name.split('.').reduce<unknown>((value, key) => (value as Claims | undefined)?.[key], claims);
  // A claim may be named by a URL, whose dots are not steps.
  return [claims[name] ?? nested()].flat().filter((role) => typeof role === 'string');
}
