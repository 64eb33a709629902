import type { SetCookie } from '../core/cookies.js';
import type { Response } from '../core/response.js';
import type { Session } from './session.js';
import { type OfferedId, putCookie } from './tracking.js';

/** One request's dealings with sessions. It holds each session that it used until the exchange is over, however it ends. */
export class Visit {
  /** The id that named a live session, or else the first one offered. */
  requested: OfferedId | null = null;
  /** The id of the session that `requested` named. */
  joinedId: string | null = null;
  /** Why the store could not say whether there is a session. */
  failure: Error | null = null;
  /** An offered id that is live in another context with the same cookie. */
  sharedId: string | null = null;
  cookie: SetCookie | null = null;

  readonly #response: Response;
  #session: Session | null = null;

  constructor(response: Response) {
    this.#response = response;
  }

  get session(): Session | null {
    return this.#session?.valid ? this.#session : null;
  }

  hold(session: Session): void {
    this.#session = session;
    this.#response.beforeEnd(() => session.settle()?.catch((error: unknown) => this.#withdrawCookie(error)));
    this.#response.onComplete(() => session.release());
  }

  sendCookie(cookie: SetCookie): void {
    // A streamed response gives the client its cookie long before the end, and the client may use it at once.
    if (!this.cookie) this.#response.onCommit(() => void this.#session?.save()?.catch(() => {}));
    this.cookie = cookie;
    putCookie(this.#response, cookie);
  }

  /** The store does not have the new id, so the client is better off with the cookie that it has. */
  #withdrawCookie(error: unknown): never {
    const { cookie } = this;
    if (cookie)
      this.#response.headers.remove('Set-Cookie', (line) => line.startsWith(`${cookie.name}=${cookie.value}`));
    this.cookie = null;
    throw error;
  }
}
