// The only file that imports openid-client, and it is imported when someone first logs in.
import * as client from 'openid-client';
import { deobfuscate } from '../../core/obfuscation.js';
import type { OpenIdConfiguration } from './openid-configuration.js';

export type Claims = Readonly<Record<string, unknown>> & { readonly sub: string; readonly exp: number };

/** What ties the provider's answer to the login that this session began. */
export interface Attempt {
  readonly state: string;
  readonly nonce: string;
  readonly codeVerifier: string;
  readonly redirectUri: string;
}

/** The authorization code flow, with PKCE, at one provider. */
export class Provider {
  readonly #client: client.Configuration;
  readonly #scope: string;

  private constructor(configuration: client.Configuration, scopes: readonly string[]) {
    this.#client = configuration;
    this.#scope = [...new Set(['openid', ...scopes])].join(' ');
  }

  static async discover(settings: OpenIdConfiguration): Promise<Provider> {
    const { authorizationEndpoint, tokenEndpoint, endSessionEndpoint, clientSecret, timeout } = settings;
    const [issuer, clientId] = [settings.issuer!, settings.clientId!];
    const bySecret =
      settings.authenticationMethod === 'client_secret_basic' ? client.ClientSecretBasic : client.ClientSecretPost;
    const authentication = clientSecret ? bySecret(deobfuscate(clientSecret)) : client.None();
    // The settings allow http only for this machine.
    const execute = issuer.startsWith('http:') ? [client.allowInsecureRequests] : [];

    const discovered =
      authorizationEndpoint && tokenEndpoint
        ? { issuer }
        : (
            await client.discovery(new URL(issuer), clientId, {}, authentication, { execute, timeout })
          ).serverMetadata();
    const metadata = {
      ...discovered,
      ...(authorizationEndpoint && { authorization_endpoint: authorizationEndpoint }),
      ...(tokenEndpoint && { token_endpoint: tokenEndpoint }),
      ...(endSessionEndpoint && { end_session_endpoint: endSessionEndpoint }),
    } as client.ServerMetadata;
    const configuration = new client.Configuration(metadata, clientId, {}, authentication);
    configuration.timeout = timeout;
    for (const adjust of execute) adjust(configuration);
    return new Provider(configuration, settings.scopes);
  }

  /** Where to send the user, and what to keep until they are back. */
  async begin(redirectUri: string): Promise<{ url: string; attempt: Attempt }> {
    const [state, nonce, codeVerifier] = [client.randomState(), client.randomNonce(), client.randomPKCECodeVerifier()];
    const url = client.buildAuthorizationUrl(this.#client, {
      redirect_uri: redirectUri,
      scope: this.#scope,
      state,
      nonce,
      code_challenge: await client.calculatePKCECodeChallenge(codeVerifier),
      code_challenge_method: 'S256',
    });
    return { url: url.href, attempt: { state, nonce, codeVerifier, redirectUri } };
  }

  /** Redeems the code in `query`. Rejects if the provider refuses, or its ID token is not for this attempt. */
  async finish(attempt: Attempt, query: string): Promise<{ claims: Claims; tokens: Record<string, unknown> }> {
    const answer = await client.authorizationCodeGrant(this.#client, new URL(`${attempt.redirectUri}?${query}`), {
      expectedState: attempt.state,
      expectedNonce: attempt.nonce,
      pkceCodeVerifier: attempt.codeVerifier,
      idTokenExpected: true,
    });
    // The answer has methods, and a session takes only data.
    return { claims: { ...answer.claims()! }, tokens: JSON.parse(JSON.stringify(answer)) as Record<string, unknown> };
  }

  /** Null if the provider has no page for logging out. */
  logoutUrl(idToken: string, returnTo: string | null): string | null {
    if (!this.#client.serverMetadata().end_session_endpoint) return null;
    return client.buildEndSessionUrl(this.#client, {
      id_token_hint: idToken,
      ...(returnTo && { post_logout_redirect_uri: returnTo }),
    }).href;
  }
}
