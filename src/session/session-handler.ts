import { formatCookie } from '../core/cookies.js';
import { MAX_DELAY_MS } from '../core/deadline.js';
import { ConfigError, messageOf } from '../core/errors.js';
import { type Handled, contextOf } from '../core/handler.js';
import { type Request, RequestSlot } from '../core/request.js';
import type { Response } from '../core/response.js';
import type { Server } from '../core/server.js';
import { type Options, type XmlSurface, method, settingsOf } from '../core/settings.js';
import { encodePath } from '../core/uri.js';
import { types } from '../core/value-types.js';
import { DefaultSessionIdManager, idOf } from './id-manager.js';
import { MemorySessions } from './memory-sessions.js';
import { DefaultSessionCache } from './session-cache.js';
import { SessionSettings } from './session-settings.js';
import { type Session, type SessionHost, type SessionListener, SessionStateError, type Sessions } from './session.js';
import { SharedCookie } from './shared-cookie.js';
import { SessionDataStore } from './store.js';
import { StoredSessions } from './stored-sessions.js';
import { openMemoryStore } from './stores/memory-store.js';
import { type OfferedId, cookieFor, offeredIds, putCookie, withSessionId } from './tracking.js';
import { ValueCodec } from './value-codec.js';
import type { FindClass } from './values.js';
import { Visit } from './visit.js';

/** The session that a request asked for. */
export interface RequestedSession {
  readonly id: string | null;
  readonly fromCookie: boolean;
  /** Whether `id` names the session that the request has now. */
  readonly valid: boolean;
}

const handlers = new RequestSlot<SessionHandler>();
const visits = new RequestSlot<Visit>();

/**
 * Gives the handlers behind it sessions. It finds the requested session before passing the request on,
 * so that `getSession` never waits.
 *
 * @example
 * const session = SessionHandler.of(request)!.getSession(request, response, true);
 * session.setAttribute('visits', Number(session.getAttribute('visits')) + 1);
 */
export class SessionHandler extends SessionSettings {
  static override readonly xml: XmlSurface = {
    constructors: [[], ['sessionManager']],
    methods: {
      // Before Jetty 9.4 the settings were on a manager inside the handler.
      setSessionManager: method([types.instanceOf(SessionHandler)], (self: SessionHandler, manager) => {
        for (const [name, { default: initial }] of Object.entries(settingsOf(manager))) {
          const value: unknown = Reflect.get(manager, name);
          if (value !== null && value !== initial) Reflect.set(self, name, value);
        }
        self.houseKeeper = manager.houseKeeper;
        self.eventListeners.push(...manager.eventListeners);
      }),
      addEventListener: method([types.anything], (self: SessionHandler, each) =>
        self.eventListeners.push(each as object),
      ),
    },
  };

  /** The handler that `request` has passed through. */
  static of(request: Request): SessionHandler | null {
    return handlers.get(request);
  }

  readonly listeners: SessionListener[] = [];
  /** @internal Servlet listeners that XML added, for the servlet context to take up. */
  readonly eventListeners: object[] = [];
  /** @internal Gives stored instances their class back. */
  findClass: FindClass = () => null;

  #ids = new DefaultSessionIdManager();
  #sessions: Sessions | null = null;
  #sharedCookie: SharedCookie | null = null;
  #contextKey = '/';
  #contextPath = '/';
  #scavenger: NodeJS.Timeout | undefined;
  #scavenging: Promise<void> | undefined;

  constructor(options: Options<typeof SessionHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    const joining = this.join(request, response);
    return joining ? joining.then(() => super.handle(request, response)) : super.handle(request, response);
  }

  /**
   * Finds the requested session, once per request, and passes nothing on. There is a promise only if a store is asked.
   * @internal
   */
  join(request: Request, response: Response): Promise<unknown> | undefined {
    const previous = handlers.get(request);
    if (previous === this) return undefined;
    if (previous) visits.set(request, null);
    handlers.set(request, this);
    const offered = offeredIds(this, request);
    if (!offered) return undefined;

    const visit = new Visit(response);
    visits.set(request, visit);
    visit.requested = offered[0]!;
    // Whether a failure of the store matters is known only when something asks for the session.
    return this.#takeFirstLive(request, visit, offered, 0)?.catch((error: Error) => (visit.failure = error));
  }

  /** Throws an `HttpError` (503) if the store is down or the table is full. */
  getSession(request: Request, response: Response, create: true): Session;
  getSession(request: Request, response: Response, create: boolean): Session | null;
  getSession(request: Request, response: Response, create: boolean): Session | null {
    let visit = visits.get(request);
    if (visit?.failure) throw visit.failure;
    const current = visit?.session ?? null;
    if (current || !create) return current;
    if (response.committed && this.usingCookies)
      throw new SessionStateError('A session cannot be created once the response is committed');

    if (!visit) visits.set(request, (visit = new Visit(response)));
    const session = this.#running().create(visit.sharedId ?? this.#ids.newId(), Date.now(), this.maxInactiveInterval);
    visit.sharedId = null;
    visit.hold(session);
    this.#sendCookie(request, visit, session);
    session.notify((listener) => listener.created?.(session));
    return session;
  }

  /** Gives the request's session a new id, and returns it. The old one stops working. */
  changeSessionId(request: Request, response: Response): string {
    const session = this.getSession(request, response, false);
    if (!session) throw new SessionStateError('The request has no session');
    const id = this.#ids.newId();
    this.#inOtherContexts(session, (other) => other.changeId(id));
    session.changeId(id);
    this.#sendCookie(request, visits.get(request)!, session);
    return id;
  }

  requestedSession(request: Request): RequestedSession {
    const visit = visits.get(request);
    return {
      id: visit?.requested?.value ?? null,
      fromCookie: visit?.requested?.fromCookie ?? false,
      valid: !!visit?.session && visit.session.id === visit.joinedId,
    };
  }

  /** `url` with the session id in it, if the client is not known to return cookies. */
  encodeURL(request: Request, url: string): string {
    const visit = visits.get(request);
    if (visit?.requested?.fromCookie) return withSessionId(this, request, url, null);
    return visit?.session ? withSessionId(this, request, url, this.#ids.extendedIdOf(visit.session.id)) : url;
  }

  /** @internal Sets the session cookie again, after the response's headers were cleared. */
  restoreCookie(request: Request, response: Response): void {
    const cookie = visits.get(request)?.cookie;
    if (cookie) putCookie(response, cookie);
  }

  /** Ends the sessions that have expired. It runs by itself, as often as the house keeper says. */
  scavenge(): Promise<void> {
    return (this.#scavenging ??= this.#running()
      .scavenge(Date.now())
      .finally(() => (this.#scavenging = undefined)));
  }

  protected override load(): void {
    const context = contextOf(this);
    this.#contextPath = encodePath(context?.contextPath ?? '/');
    this.#contextKey = [this.#contextPath, ...(context?.virtualHosts.toSorted() ?? [])].join(' ');
    if (context) this.applyInitParameters(context.initParams);
    const sameSite = context?.attributes.get('org.eclipse.jetty.cookie.sameSiteDefault');
    if (sameSite && !cookieFor(this, '/', '', false).sameSite)
      this.setSessionCookieAttribute('SameSite', sameSite as string);
    try {
      formatCookie(cookieFor(this, this.#contextPath, '', false));
    } catch (error) {
      throw new ConfigError(`the session cookie cannot be sent: ${messageOf(error)}`);
    }
  }

  protected override async doStart(): Promise<void> {
    const { server } = this;
    this.#ids = this.sessionIdManager ?? server.getBeans(DefaultSessionIdManager).at(-1) ?? this.#ids;
    if (this.sessionCache) await this.startPart(this.sessionCache);
    this.#sessions = this.#openSessions(server);
    await super.doStart();
    this.#shareCookie(this.#sessions);

    const { intervalSec } = this.houseKeeper ?? this.#ids.sessionHouseKeeper;
    // A store that is down has been logged, and the next round tries again.
    const scavenge = (): void => void this.scavenge().catch(() => {});
    if (intervalSec > 0) this.#scavenger = setInterval(scavenge, Math.min(intervalSec * 1000, MAX_DELAY_MS)).unref();
  }

  protected override async doStop(): Promise<void> {
    clearInterval(this.#scavenger);
    this.#sharedCookie?.leave();
    await this.#scavenging?.catch(() => {});
    // Servlets may still use sessions as they are destroyed.
    await super.doStop();
    await this.#sessions?.close();
    this.#sessions = this.#sharedCookie = null;
  }

  #openSessions(server: Server): Sessions {
    const host: SessionHost = {
      listeners: this.listeners,
      codec: new ValueCodec((name) => this.findClass(name)),
      onInvalidate: (session) => this.#inOtherContexts(session, (other) => other.end()),
    };
    const [key, { maxSessions }] = [this.#contextKey, this.#ids];
    const cache = this.sessionCache ?? server.getBeans(DefaultSessionCache).at(-1);
    const dataStore = cache?.sessionDataStore ?? server.getBeans(SessionDataStore).at(-1);
    const store = dataStore?.open(key) ?? (server.hub.clustered ? openMemoryStore(server.hub, key, maxSessions) : null);
    if (store) return new StoredSessions(store, key, host);
    return new MemorySessions(server, key, host, { maxSessions, invalidateOnShutdown: !!cache?.invalidateOnShutdown });
  }

  #shareCookie(sessions: Sessions): void {
    const hosts = contextOf(this)?.virtualHosts.toSorted().join() ?? '';
    const scope = (): string =>
      [this.sessionCookie, this.sessionPath || this.#contextPath, this.sessionDomain ?? hosts].join(';');
    this.#sharedCookie = new SharedCookie(this.server, { context: this.#contextKey, sessions, scope });
  }

  #running(): Sessions {
    if (!this.#sessions) throw new SessionStateError('The session handler is not running');
    return this.#sessions;
  }

  /** Takes the first of the offered ids, from `index` on, that names a live session. */
  #takeFirstLive(request: Request, visit: Visit, offered: OfferedId[], index: number): Promise<void> | undefined {
    const offer = offered[index];
    if (!offer) return this.#findSharedId(visit, offered[0]!);
    const id = idOf(offer.value);
    const found = id === null ? null : this.#running().acquire(id, request.beginTime);
    const next = (session: Session | null): Promise<void> | undefined => {
      if (!session) return this.#takeFirstLive(request, visit, offered, index + 1);
      visit.requested = offer;
      visit.joinedId = id;
      visit.hold(session);
      if (offer.fromCookie && this.#isCookieStale(offer.value, session)) this.#sendCookie(request, visit, session);
    };
    return found instanceof Promise ? found.then(next) : next(found);
  }

  #isCookieStale(value: string, { id, state }: Session): boolean {
    if (value !== this.#ids.extendedIdOf(id)) return true;
    if (this.maxCookieAge <= 0 || this.refreshCookieAge <= 0) return false;
    // The first request of each period refreshes it, which every node can tell without a stored time.
    const periodOf = (time: number): number => Math.floor((time - state.created) / (this.refreshCookieAge * 1000));
    return periodOf(state.accessed) > periodOf(state.lastAccessed);
  }

  #sendCookie(request: Request, visit: Visit, session: Session): void {
    if (this.usingCookies)
      visit.sendCookie(cookieFor(this, this.#contextPath, this.#ids.extendedIdOf(session.id), request.secure));
  }

  #findSharedId(visit: Visit, { value, fromCookie }: OfferedId): Promise<void> | undefined {
    const id = fromCookie ? idOf(value) : null;
    return id === null ? undefined : this.#sharedCookie?.inOthers(id, () => (visit.sharedId = id));
  }

  #inOtherContexts(session: Session, act: (other: Session) => void): void {
    const pending = this.#sharedCookie?.inOthers(session.id, act);
    if (pending) session.waitFor(pending);
  }
}
