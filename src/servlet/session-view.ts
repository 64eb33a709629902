// The Servlet API's view of sessions.
import type { SessionHandler } from '../session/session-handler.js';
import { type Session, type SessionListener, SessionStateError, UnstorableValueError } from '../session/session.js';
import type { ServletContext } from './api/context.js';
import { IllegalArgumentException, IllegalStateException } from './api/exceptions.js';
import type { HttpSessionActivationListener, HttpSessionBindingListener, HttpSessionEvent } from './api/listeners.js';
import type { HttpSession } from './api/session.js';
import type { ServletContextHandler } from './servlet-context-handler.js';
import { type Step, inTurn } from './steps.js';

class ContainerSession implements HttpSession {
  readonly #session: Session;
  readonly #context: ServletContextHandler;

  constructor(session: Session, context: ServletContextHandler) {
    this.#session = session;
    this.#context = context;
  }

  getId(): string {
    return this.#session.id;
  }

  isNew(): boolean {
    return this.#valid().isNew;
  }

  getCreationTime(): number {
    return this.#valid().creationTime;
  }

  getLastAccessedTime(): number {
    return this.#valid().lastAccessedTime;
  }

  getMaxInactiveInterval(): number {
    return this.#session.maxInactiveInterval;
  }

  setMaxInactiveInterval(seconds: number): void {
    this.#session.maxInactiveInterval = seconds;
  }

  getServletContext(): ServletContext {
    return this.#context.servletContext;
  }

  getAttribute<T>(name: string): T | null {
    return this.#valid().getAttribute(name) as T | null;
  }

  getAttributeNames(): string[] {
    return this.#valid().attributeNames();
  }

  setAttribute(name: string, value: unknown): void {
    translated(() => this.#session.setAttribute(name, value));
  }

  removeAttribute(name: string): void {
    this.setAttribute(name, null);
  }

  invalidate(): void {
    this.#valid().invalidate();
  }

  #valid(): Session {
    if (!this.#session.valid) throw new IllegalStateException('The session has been invalidated');
    return this.#session;
  }
}

export function httpSessionOf(session: Session, context: ServletContextHandler): HttpSession {
  return (session.facade ??= new ContainerSession(session, context)) as HttpSession;
}

/** The session handler, for what cannot be done without one. */
export function sessionsOf({ sessionHandler }: ServletContextHandler): SessionHandler {
  if (!sessionHandler) throw new IllegalStateException('The context has no sessions; set its "sessions" to true');
  return sessionHandler;
}

/** Runs `work`, and turns the session layer's errors into those that the Servlet API promises. */
export function translated<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof SessionStateError) throw new IllegalStateException(error.message);
    throw error instanceof UnstorableValueError ? new IllegalArgumentException(error.message) : error;
  }
}

/** Passes what happens to sessions on to the application's listeners, and to values that listen. */
export function sessionEvents(context: ServletContextHandler): SessionListener {
  const { listeners } = context;
  const eventOf = (session: Session): HttpSessionEvent => {
    const source = (): HttpSession => httpSessionOf(session, context);
    return { getSession: source, getSource: source };
  };
  // The caller does not wait, so each is called at once, while the session is as the event says.
  const callAll = (calls: (() => unknown)[]): Step => {
    const steps = calls.flatMap((call) => context.shielded('A session listener', call) ?? []);
    return inTurn(steps, (step) => step);
  };
  return {
    created: (session) => callAll(listeners.session.map((each) => () => each.sessionCreated?.(eventOf(session)))),
    destroyed: (session) =>
      callAll(listeners.session.toReversed().map((each) => () => each.sessionDestroyed?.(eventOf(session)))),
    idChanged: (session, oldId) =>
      callAll(listeners.session.map((each) => () => each.sessionIdChanged?.(eventOf(session), oldId))),
    attributeChanged(session, name, oldValue, newValue) {
      if (oldValue === newValue) return undefined;
      const binding = (method: keyof HttpSessionBindingListener, value: unknown) => () =>
        (value as HttpSessionBindingListener | null)?.[method]?.({
          ...eventOf(session),
          getName: () => name,
          getValue: () => value,
        });
      const calls = listeners.attributeCalls('session', eventOf(session), name, oldValue, newValue);
      return callAll([binding('valueUnbound', oldValue), binding('valueBound', newValue), ...calls]);
    },
    passivating: (session, _name, value: HttpSessionActivationListener) =>
      value.sessionWillPassivate?.(eventOf(session)),
    activated: (session, _name, value: HttpSessionActivationListener) => value.sessionDidActivate?.(eventOf(session)),
  };
}
