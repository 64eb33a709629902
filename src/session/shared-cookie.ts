import type { Server } from '../core/server.js';
import type { Session, Sessions } from './session.js';

/** A running version of a context. */
export interface CookieUser {
  readonly context: string;
  readonly sessions: Sessions;
  /** The cookie's name, path and domain. It is asked late, because an application may set them as it starts. */
  scope(): string;
}

interface Users {
  readonly all: Set<CookieUser>;
  /** Made when first needed after a deployment. */
  byScope: Map<string, CookieUser[]> | null;
}

const usersByServer = new WeakMap<Server, Users>();

/**
 * Contexts that are configured to use the very same cookie must agree on the id in it, or each would overwrite
 * the other's. They keep separate sessions under that id, which change it together and are invalidated together.
 */
export class SharedCookie {
  readonly #users: Users;
  readonly #self: CookieUser;

  constructor(server: Server, self: CookieUser) {
    this.#self = self;
    this.#users = usersByServer.get(server) ?? { all: new Set(), byScope: null };
    usersByServer.set(server, this.#users);
    this.#users.all.add(self);
    this.#users.byScope = null;
  }

  leave(): void {
    this.#users.all.delete(this.#self);
    this.#users.byScope = null;
  }

  /** Acts on the session `id` of each other context that has one, without a promise if all of them are in memory. */
  inOthers(id: string, act: (session: Session) => void): Promise<void> | undefined {
    const use = (session: Session | null): Promise<void> | undefined => {
      if (!session) return undefined;
      act(session);
      const saved = session.settle();
      session.release();
      return saved;
    };
    const pending = this.#others().flatMap(({ sessions }) => {
      const found = sessions.acquire(id, Date.now());
      return (found instanceof Promise ? found.then(use) : use(found)) ?? [];
    });
    return pending.length > 0 ? Promise.all(pending).then(() => {}) : undefined;
  }

  #others(): CookieUser[] {
    const byScope = (this.#users.byScope ??= groupByScope(this.#users.all));
    return byScope.get(this.#self.scope())?.filter(({ context }) => context !== this.#self.context) ?? [];
  }
}

function groupByScope(users: Set<CookieUser>): Map<string, CookieUser[]> {
  const groups = new Map<string, CookieUser[]>();
  const newestVersions = new Map([...users].map((user) => [user.context, user]));
  for (const user of newestVersions.values()) groups.set(user.scope(), [...(groups.get(user.scope()) ?? []), user]);
  return groups;
}
