import { Component } from '../../core/component.js';
import { type XmlSurface, method } from '../../core/settings.js';
import { types } from '../../core/value-types.js';
import type { UserIdentity } from '../login-service.js';
import { Credential } from './credential.js';

export interface StoredUser {
  readonly identity: UserIdentity;
  readonly credential: Credential;
}

const roleList = types.listOf(types.text);

/**
 * Users held in memory, for a `HashLoginService`.
 *
 * @example store.addUser('ann', await hashPassword('primrose'), ['staff']);
 */
export class UserStore extends Component {
  static override readonly xml: XmlSurface = {
    methods: {
      addUser: method([types.text, Credential.type, roleList], (self: UserStore, ...user) => self.addUser(...user)),
    },
  };

  /** @internal What an unknown user's password is checked against, so that the time taken does not tell who exists. */
  decoy: Credential | null = null;
  readonly #users = new Map<string, StoredUser>();

  /** Replaces a user of the same name. */
  addUser(name: string, password: Credential | string, roles: readonly string[] = []): void {
    const credential = Credential.type.convert(password);
    const identity = Object.freeze({
      name,
      roles: Object.freeze(roleList.convert(roles)),
      revision: credential.revision,
    });
    this.#users.set(name, { identity, credential });
    if (!this.decoy?.slow) this.decoy = credential;
  }

  removeUser(name: string): void {
    this.#users.delete(name);
  }

  getUser(name: string): StoredUser | null {
    return this.#users.get(name) ?? null;
  }
}
