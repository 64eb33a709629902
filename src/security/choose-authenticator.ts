// From what a descriptor names, a realm and an <auth-method>, to the objects that do the work.
import { ConfigError } from '../core/errors.js';
import type { Server } from '../core/server.js';
import { didYouMean } from '../core/suggest.js';
import type { Authenticator } from './authenticator.js';
import { type LoginService, isLoginService } from './login-service.js';

const BUILT_IN: Readonly<Record<string, () => Promise<new () => Authenticator>>> = {
  BASIC: async () => (await import('./authenticators/basic-authenticator.js')).BasicAuthenticator,
  DIGEST: async () => (await import('./authenticators/digest-authenticator.js')).DigestAuthenticator,
  FORM: async () => (await import('./authenticators/form-authenticator.js')).FormAuthenticator,
  'CLIENT-CERT': async () => (await import('./authenticators/client-cert-authenticator.js')).ClientCertAuthenticator,
  OPENID: async () => (await import('./openid/openid-authenticator.js')).OpenIdAuthenticator,
};

export async function authenticatorOfType(type: string): Promise<Authenticator> {
  const name = type.trim().toUpperCase().replace('_', '-');
  if (Object.hasOwn(BUILT_IN, name)) return new (await BUILT_IN[name]!())();
  if (name === 'SPNEGO' || name === 'NEGOTIATE')
    throw new ConfigError(
      `${name} is not supported: Node has no Kerberos; use OpenID Connect, or write an Authenticator`,
    );
  const known = Object.keys(BUILT_IN);
  throw new ConfigError(
    `the authentication method must be one of ${known.join(', ')}, not "${type}"${didYouMean(name, known)}`,
  );
}

function realmsOf(server: Server | null): LoginService[] {
  return server?.parts().filter(isLoginService) ?? [];
}

/** The server's realm of that name; without a name, its only realm. */
export function findRealm(server: Server | null, name: string | null): LoginService | null {
  const realms = realmsOf(server);
  if (name !== null) return realms.find((realm) => realm.name === name) ?? null;
  return realms.length === 1 ? realms[0]! : null;
}

/** Why `findRealm` found nothing, and what to do. */
export function missingRealm(server: Server | null, name: string | null): ConfigError {
  const names = realmsOf(server).map((realm) => realm.name ?? '');
  const known = names.map((each) => `"${each}"`).join(', ');
  if (names.length > 0) {
    const problem = name === null ? 'no realm is named' : `there is no realm "${name}"`;
    return new ConfigError(`${problem}; set <realm-name> to one of ${known}${didYouMean(name ?? '', names)}`);
  }
  const property = name === null ? '' : ` with berth.realm.name=${name}`;
  return new ConfigError(`there is no realm to log in to; enable the module "realm"${property}, or set a loginService`);
}
