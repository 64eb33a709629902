import type { LoginService } from '../login-service.js';

/** A realm without users, for an authenticator that finds its own. */
export class EmptyLoginService implements LoginService {
  login(): null {
    return null;
  }
}
