import { ConfigError } from '../../core/errors.js';
import { parsePairs, quote } from '../../core/header-values.js';
import { splitOutsideQuotes } from '../../core/http-fields.js';
import type { Link } from '../../core/hub.js';
import { type Request, RequestSlot } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type Options, applySetting, int } from '../../core/settings.js';
import { encodePath } from '../../core/uri.js';
import type { Authenticator, AuthenticatorConfiguration } from '../authenticator.js';
import { sameSecret } from '../../core/constant-time.js';
import type { DigestProof, Eventually, UserIdentity } from '../login-service.js';
import { md5, md5Spellings } from '../md5.js';
import { DigestNonces, type NonceApi } from './digest-nonces.js';
import { LoginAuthenticator, decodeCredentials } from './login-authenticator.js';

const FIELDS = ['username', 'realm', 'nonce', 'uri', 'response', 'qop', 'nc', 'cnonce'] as const;

/** A client's answer to a challenge. Each character is a byte of the header. */
export type DigestAnswer = Readonly<Record<(typeof FIELDS)[number], string>>;

const staleNonce = new RequestSlot<true>();

/** HTTP Digest with MD5 and `qop=auth`. An answer is good for one method and URI, and only once. */
export class DigestAuthenticator extends LoginAuthenticator implements Authenticator {
  static override readonly settings = {
    maxNonceAge: int('Milliseconds for which a nonce is good', { default: 60_000, min: 1 }),
    maxNonceCount: int('Requests for which a nonce is good', { default: 1024, min: 2, max: 65_536 }),
  };

  declare maxNonceAge: number;
  declare maxNonceCount: number;
  readonly authenticationType = 'DIGEST';

  #nonces: Link<NonceApi> | null = null;

  constructor(options: Options<typeof DigestAuthenticator.settings> = {}) {
    super(options);
  }

  override configure(configuration: AuthenticatorConfiguration): void {
    super.configure(configuration);
    if (!this.realm.loginByDigest)
      throw new ConfigError(
        `DIGEST needs a login service with a loginByDigest method, and "${this.realmName}" has none`,
      );
    for (const name of ['maxNonceAge', 'maxNonceCount']) {
      const value = configuration.parameter(name);
      if (value !== null) applySetting(this, name, value);
    }
  }

  identify(request: Request): Eventually<UserIdentity | null> {
    const answer = parseDigestAnswer(request.headers.get('Authorization') ?? '');
    if (!answer || quote(answer.realm) !== this.quotedRealm) return null;
    return answer.uri === request.stream.target || answer.uri === request.uri.pathQuery
      ? this.#verify(answer, request)
      : null;
  }

  async challenge(request: Request, response: Response): Promise<void> {
    const domain = quote(encodePath(request.contextPath) || '/');
    const nonce = await this.#nonces!.call('issue');
    const stale = staleNonce.get(request) ?? false;
    response.headers.set(
      'WWW-Authenticate',
      `Digest realm=${this.quotedRealm}, domain=${domain}, nonce="${nonce}", algorithm=MD5, qop="auth", stale=${stale}`,
    );
    response.sendError(401);
  }

  protected override async doStart(): Promise<void> {
    this.#nonces = this.server.hub.connect(DigestNonces);
    await super.doStart();
  }

  protected override async doStop(): Promise<void> {
    this.#nonces?.close();
    await super.doStop();
  }

  async #verify(answer: DigestAnswer, request: Request): Promise<UserIdentity | null> {
    const username = decodeCredentials(Buffer.from(answer.username, 'latin1'));
    const user = await this.realm.loginByDigest!(
      username,
      proofOf(answer, username, this.realmName, request.stream.method),
      request,
    );
    if (!user) return null;
    const count = parseInt(answer.nc, 16);
    const verdict =
      count < this.maxNonceCount ? await this.#nonces!.call('use', answer.nonce, count, this.maxNonceAge) : 'stale';
    if (verdict === 'stale') staleNonce.set(request, true);
    return verdict === 'accepted' ? user : null;
  }
}

/** Null unless `header` is a whole answer of the kind that the challenge asks for. */
export function parseDigestAnswer(header: string): DigestAnswer | null {
  if (!/^digest /i.test(header)) return null;
  const pairs = parsePairs(splitOutsideQuotes(header.slice('digest '.length), ','));
  if (!FIELDS.every((name) => pairs.has(name))) return null;
  const answer = Object.fromEntries(FIELDS.map((name) => [name, pairs.get(name)])) as DigestAnswer;
  return answer.qop === 'auth' && /^[\da-f]{1,8}$/i.test(answer.nc) ? answer : null;
}

function proofOf(answer: DigestAnswer, username: string, realm: string, method: string): DigestProof {
  const { nonce, nc, cnonce, qop, uri, response } = answer;
  const matchesHash = (hash: string): boolean => {
    const expected = md5(
      [hash.toLowerCase(), nonce, nc, cnonce, qop, md5(`${method}:${uri}`, 'latin1')].join(':'),
      'latin1',
    );
    return sameSecret(expected, response.toLowerCase());
  };
  return {
    matchesHash,
    matchesPassword: (password) => md5Spellings(`${username}:${realm}:${password}`).some(matchesHash),
  };
}
