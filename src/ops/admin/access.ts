// Who may look, and who may act.
import { isIP } from 'node:net';
import { AddressSet } from '../../core/address-set.js';
import { HttpError } from '../../core/errors.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { sameSecret } from '../../core/constant-time.js';

const LOOPBACK = new AddressSet(['127.0.0.0/8', '::1']);
const PROXY_HEADERS = ['Forwarded', 'X-Forwarded-For', 'X-Forwarded-Host', 'X-Real-IP', 'Via'];

export class Access {
  readonly #token: string;
  readonly #onLoopback: boolean;

  /** `host` is the address that the admin port listens on. */
  constructor(token: string, host: string) {
    this.#token = token;
    this.#onLoopback = host === 'localhost' || LOOPBACK.has(host);
  }

  /** Throws unless the request is local or has the token, which a browser can give as the password of any user. */
  verifyLook(request: Request, response: Response): void {
    if (this.#isLocal(request) || this.#hasToken(request, 'bearer') || this.#hasToken(request, 'basic')) return;
    // A browser must not ask for the token on behalf of a site whose name has been pointed here.
    if (this.#onLoopback && !isProxied(request)) throw new HttpError(403, 'Ask for localhost, or send the admin token');
    response.headers.set('WWW-Authenticate', 'Basic realm="Berth admin: the password is the token"');
    throw new HttpError(401, 'This needs the admin token');
  }

  /** A browser never sends a bearer token of its own accord, so no other site's page can borrow one. */
  verifyAction(request: Request, response: Response): void {
    const site = request.headers.get('Sec-Fetch-Site');
    const origin = request.headers.get('Origin');
    const isOwn = site ? site === 'same-origin' : !origin || origin.endsWith(`://${request.headers.get('Host')}`);
    if (!isOwn) throw new HttpError(403, "Another site's page may not do this");
    if (this.#hasToken(request, 'bearer')) return;
    response.headers.set('WWW-Authenticate', 'Bearer');
    throw new HttpError(401, 'This needs the admin token');
  }

  /** A site that has pointed its name at 127.0.0.1 still sends that name as the host. */
  #isLocal(request: Request): boolean {
    const host = request.serverName.replace(/^\[(.*)\]$/, '$1').toLowerCase();
    return this.#onLoopback && !isProxied(request) && (host === 'localhost' || isIP(host) !== 0);
  }

  #hasToken({ headers }: Request, wanted: 'bearer' | 'basic'): boolean {
    const [scheme, credentials = ''] = (headers.get('Authorization') ?? '').split(/ +/);
    if (scheme!.toLowerCase() !== wanted) return false;
    const password = (): string =>
      Buffer.from(credentials, 'base64')
        .toString()
        .replace(/^[^:]*:/, '');
    return sameSecret(wanted === 'basic' ? password() : credentials, this.#token);
  }
}

function isProxied({ headers }: Request): boolean {
  return PROXY_HEADERS.some((name) => headers.get(name) !== null);
}
