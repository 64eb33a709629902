import { isUtf8 } from 'node:buffer';
import { Component } from '../../core/component.js';
import { quote } from '../../core/header-values.js';
import type { AuthenticatorConfiguration } from '../authenticator.js';
import { missingRealm } from '../choose-authenticator.js';
import type { LoginService } from '../login-service.js';

/** An authenticator that asks a realm. Without one, its security handler does not start. */
export abstract class LoginAuthenticator extends Component {
  #configuration: AuthenticatorConfiguration | null = null;

  configure(configuration: AuthenticatorConfiguration): void {
    const { loginService, realmName, server } = configuration;
    if (!loginService) throw missingRealm(server, realmName);
    this.#configuration = configuration;
  }

  protected get configuration(): AuthenticatorConfiguration {
    return this.#configuration!;
  }

  protected get realm(): LoginService {
    return this.configuration.loginService!;
  }

  protected get realmName(): string {
    return this.realm.name ?? this.configuration.realmName ?? 'Restricted';
  }

  /** The realm's name as a challenge has it. A header is Latin-1, so a name beyond that goes as the bytes of its UTF-8. */
  protected get quotedRealm(): string {
    const name = this.realmName;
    return quote(/[\u0100-\uffff]/.test(name) ? Buffer.from(name).toString('latin1') : name);
  }
}

/** Browsers send credentials as UTF-8, and older clients as Latin-1. */
export function decodeCredentials(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}
