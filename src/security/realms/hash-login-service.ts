import { Component } from '../../core/component.js';
import { type Options, type XmlSurface, method, setting, text } from '../../core/settings.js';
import { types } from '../../core/value-types.js';
import { setIdentityService } from '../identity-service.js';
import { type DigestProof, type Eventually, type LoginService, type UserIdentity, then } from '../login-service.js';
import { Credential } from './credential.js';
import { PropertyUserStore, REALM_FILE_SETTINGS, setHotReload } from './property-user-store.js';
import { UserStore } from './user-store.js';

/**
 * A realm whose users are in a file, or in a `UserStore`.
 *
 * @example server.addBean(new HashLoginService({ name: 'Staff', config: 'etc/realm.properties', reloadInterval: 1 }));
 */
export class HashLoginService extends Component implements LoginService {
  static override readonly settings = {
    name: text('What <realm-name> calls it, and what a challenge shows'),
    ...REALM_FILE_SETTINGS,
    userStore: setting(types.instanceOf(UserStore), 'Its users, in place of a realm file'),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['name'], ['name', 'config']],
    methods: {
      setIdentityService,
      setHotReload,
      // Jetty 7 to 9.2.
      putUser: method([types.text, Credential.type, types.listOf(types.text)], (self: HashLoginService, ...user) =>
        self.#putUser(...user),
      ),
      update: method([types.text, Credential.type, types.listOf(types.text)], (self: HashLoginService, ...user) =>
        self.#putUser(...user),
      ),
    },
    // A login that a session keeps is always checked against the realm.
    inert: ['fullValidate'],
    refused: {
      users: 'add each user with putUser, or set a userStore',
      SSORealm: 'logins are not shared between contexts; use OpenID Connect for single sign-on',
    },
  };

  declare name: string | null;
  declare config: string | null;
  declare reloadInterval: number;
  declare userStore: UserStore | null;

  readonly #ownStore = new PropertyUserStore();
  #hasOwnUsers = false;

  constructor(options: Options<typeof HashLoginService.settings> = {}) {
    super(options);
  }

  login(username: string, password: string): Eventually<UserIdentity | null> {
    const user = this.#store.getUser(username);
    if (user) return then(user.credential.check(password), (right) => (right ? user.identity : null));
    // The decoy remembers its own password, and must not be quicker to refuse that one.
    return then(this.#store.decoy?.check(`${password}\n`), () => null);
  }

  loginByDigest(username: string, proof: DigestProof): UserIdentity | null {
    const user = this.#store.getUser(username);
    const right = (user?.credential ?? this.#store.decoy)?.checkDigest(proof);
    return user && right ? user.identity : null;
  }

  loginByCertificate(subject: string, signature: string): Eventually<UserIdentity | null> {
    const user = this.#store.getUser(subject);
    return user?.credential.empty ? user.identity : this.login(subject, signature);
  }

  findUser(username: string): UserIdentity | null {
    return this.#store.getUser(username)?.identity ?? null;
  }

  override parts(): object[] {
    const readsFile = !this.userStore && (this.config !== null || !this.#hasOwnUsers);
    return readsFile ? [...super.parts(), this.#ownStore] : super.parts();
  }

  protected override load(): void {
    Object.assign(this.#ownStore, { config: this.config, reloadInterval: this.reloadInterval, origin: this.origin });
  }

  get #store(): UserStore {
    return this.userStore ?? this.#ownStore;
  }

  #putUser(name: string, credential: Credential, roles: string[]): void {
    this.#store.addUser(name, credential, roles);
    this.#hasOwnUsers = true;
  }
}
