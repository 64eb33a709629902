import { canDecode, decode } from '../../core/charset.js';
import { ConfigError } from '../../core/errors.js';
import { quote } from '../../core/header-values.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type Options, text } from '../../core/settings.js';
import type { Authenticator, AuthenticatorConfiguration } from '../authenticator.js';
import type { Eventually, UserIdentity } from '../login-service.js';
import { LoginAuthenticator, decodeCredentials } from './login-authenticator.js';

/** HTTP Basic: the name and password come with every request. */
export class BasicAuthenticator extends LoginAuthenticator implements Authenticator {
  static override readonly settings = {
    charset: text(
      'The charset of credentials, which the challenge then names; unset for UTF-8, or failing that Latin-1',
    ),
  };

  declare charset: string | null;
  readonly authenticationType = 'BASIC';

  constructor(options: Options<typeof BasicAuthenticator.settings> = {}) {
    super(options);
  }

  override configure(configuration: AuthenticatorConfiguration): void {
    super.configure(configuration);
    if (this.charset && !canDecode(this.charset))
      throw new ConfigError(`unknown charset "${this.charset}"`, this.origin);
  }

  identify(request: Request): Eventually<UserIdentity | null> {
    const encoded = /^basic +([\w+/]+=*)$/i.exec(request.headers.get('Authorization') ?? '')?.[1];
    if (!encoded) return null;
    const bytes = Buffer.from(encoded, 'base64');
    const credentials = this.charset ? decode(bytes, this.charset) : decodeCredentials(bytes);
    const colon = credentials.indexOf(':');
    return colon > 0 ? this.realm.login(credentials.slice(0, colon), credentials.slice(colon + 1), request) : null;
  }

  challenge(_request: Request, response: Response): void {
    const charset = this.charset ? `, charset=${quote(this.charset)}` : '';
    response.headers.set('WWW-Authenticate', `Basic realm=${this.quotedRealm}${charset}`);
    response.sendError(401);
  }
}
