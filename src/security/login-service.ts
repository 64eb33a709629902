import type { Request } from '../core/request.js';
import { types } from '../core/value-types.js';

/** A value that may take a while. */
export type Eventually<T> = T | Promise<T>;

/** A user, as plain data: this is what a session keeps of a login. */
export interface UserIdentity {
  readonly name: string;
  readonly roles: readonly string[];
  /** Differs once the user's password has changed, which ends the logins made before. It must not give the password away. */
  readonly revision?: string;
}

/** What DIGEST offers in place of a password: proof that the client knows it. */
export interface DigestProof {
  matchesPassword(password: string): boolean;
  /** `hash` is the MD5 of `user:realm:password`, in hexadecimal. */
  matchesHash(hash: string): boolean;
}

/**
 * A realm: it knows users, their passwords and their roles. Any object with a `login` method is one.
 *
 * @example
 * const staff: LoginService = {
 *   name: 'Staff',
 *   login: async (name, password) => ((await directory.verify(name, password)) ? { name, roles: ['staff'] } : null),
 * };
 */
export interface LoginService {
  /** What `<realm-name>` calls it, and what a challenge shows. */
  readonly name?: string | null;
  /** The user, or null if the name is unknown or the password is wrong. */
  login(username: string, password: string, request: Request): Eventually<UserIdentity | null>;
  /** The same for DIGEST, which a realm without this method cannot serve. */
  loginByDigest?(username: string, proof: DigestProof, request: Request): Eventually<UserIdentity | null>;
  /** The same for CLIENT-CERT. Without this method, `login` is asked, with the signature as the password. */
  loginByCertificate?(subject: string, signature: string, request: Request): Eventually<UserIdentity | null>;
  /** The user as they are now. Asked on each request of a session that has logged in, and for the roles of an OpenID user. */
  findUser?(username: string): Eventually<UserIdentity | null>;
  /** Asked on each request of a session that has logged in. False ends the login. */
  validate?(user: UserIdentity): Eventually<boolean>;
  logout?(user: UserIdentity): Eventually<void>;
}

export const loginServiceType = types.implementing<LoginService>('LoginService', 'login');

export function isLoginService(candidate: object): candidate is LoginService {
  // A security handler has a method of that name too.
  return typeof (candidate as Partial<LoginService>).login === 'function' && !('handle' in candidate);
}

/** Goes on with `next` once `step` is done, without a promise if it is done already. A user's code may give any thenable. */
export function then<T, U>(step: T | PromiseLike<T>, next: (value: T) => Eventually<U>): Eventually<U> {
  const pending = typeof (step as Partial<PromiseLike<T>> | null)?.then === 'function';
  return pending ? Promise.resolve(step).then(next) : next(step as T);
}
