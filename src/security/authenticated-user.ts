import type { User } from '../core/request.js';
import type { UserIdentity } from './login-service.js';

/** What a security handler puts in `request.user`. It is also the Servlet API's `Principal`. */
export class AuthenticatedUser implements User {
  readonly name: string;
  /** `BASIC`, `DIGEST`, `FORM`, `CLIENT_CERT`, `OPENID`, the type of a user's authenticator, or `API` just after `login`. */
  readonly authType: string;
  /** As the login service returned it. */
  readonly identity: UserIdentity;

  constructor(identity: UserIdentity, authType: string) {
    // Were `roles` text, "admin" would be found in "not-admin".
    if (typeof identity.name !== 'string' || !Array.isArray(identity.roles)) {
      throw new TypeError('A login service or authenticator must return { name, roles: [...] }, or null');
    }
    this.name = identity.name;
    this.authType = authType;
    this.identity = identity;
  }

  isInRole(role: string): boolean {
    return this.identity.roles.includes(role);
  }

  getName(): string {
    return this.name;
  }

  toString(): string {
    return this.name;
  }
}
