import { Configurable, type XmlSurface } from '../../core/settings.js';
import { setIdentityService } from '../identity-service.js';
import type { LoginService } from '../login-service.js';

/** A realm without users, for an authenticator that finds its own. */
export class EmptyLoginService extends Configurable implements LoginService {
  static override readonly xml: XmlSurface = { methods: { setIdentityService } };

  login(): null {
    return null;
  }
}
