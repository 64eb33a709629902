// A listener is any object with some of these methods. Each may return a promise.
import type { ServletContext } from './context.js';
import type { HttpServletRequest } from './request.js';
import type { HttpSession } from './session.js';

/** What an attribute's event adds. For a replacement, the value is the old one. */
interface AttributeChange {
  getName(): string;
  getValue(): unknown;
}

export interface ServletContextEvent {
  getServletContext(): ServletContext;
  getSource(): ServletContext;
}

export interface ServletRequestEvent extends ServletContextEvent {
  getServletRequest(): HttpServletRequest;
}

export interface HttpSessionEvent {
  getSession(): HttpSession;
  getSource(): HttpSession;
}

export type ServletContextAttributeEvent = ServletContextEvent & AttributeChange;
export type ServletRequestAttributeEvent = ServletRequestEvent & AttributeChange;
export type HttpSessionBindingEvent = HttpSessionEvent & AttributeChange;

/** Told before any filter or servlet starts, and after the last has stopped. */
export interface ServletContextListener {
  contextInitialized?(event: ServletContextEvent): unknown;
  contextDestroyed?(event: ServletContextEvent): unknown;
}

/** Told once as a request enters the application, and once as it leaves. */
export interface ServletRequestListener {
  requestInitialized?(event: ServletRequestEvent): unknown;
  requestDestroyed?(event: ServletRequestEvent): unknown;
}

export interface HttpSessionListener {
  sessionCreated?(event: HttpSessionEvent): unknown;
  sessionDestroyed?(event: HttpSessionEvent): unknown;
}

export interface HttpSessionIdListener {
  sessionIdChanged(event: HttpSessionEvent, oldId: string): unknown;
}

/** For a value, which is told when it enters and leaves a session. */
export interface HttpSessionBindingListener {
  valueBound?(event: HttpSessionBindingEvent): unknown;
  valueUnbound?(event: HttpSessionBindingEvent): unknown;
}

/** For a value, which is told when its session is stored and loaded. */
export interface HttpSessionActivationListener {
  sessionWillPassivate?(event: HttpSessionEvent): unknown;
  sessionDidActivate?(event: HttpSessionEvent): unknown;
}

interface AttributeListener<Event> {
  attributeAdded?(event: Event): unknown;
  attributeReplaced?(event: Event): unknown;
  attributeRemoved?(event: Event): unknown;
}

/** Whose attributes a listener hears of. */
export type AttributeScope = 'context' | 'request' | 'session';

/**
 * The three kinds of attribute listener have the same methods, and `implements` leaves no trace at run time.
 * So a listener extends one of the three classes; one that extends none hears of all three scopes.
 */
export abstract class ServletContextAttributeListener implements AttributeListener<ServletContextAttributeEvent> {
  readonly attributeScope?: AttributeScope = 'context';
  attributeAdded?(event: ServletContextAttributeEvent): unknown;
  attributeReplaced?(event: ServletContextAttributeEvent): unknown;
  attributeRemoved?(event: ServletContextAttributeEvent): unknown;
}

/** Extend it to hear of the attributes of requests alone. */
export abstract class ServletRequestAttributeListener implements AttributeListener<ServletRequestAttributeEvent> {
  readonly attributeScope?: AttributeScope = 'request';
  attributeAdded?(event: ServletRequestAttributeEvent): unknown;
  attributeReplaced?(event: ServletRequestAttributeEvent): unknown;
  attributeRemoved?(event: ServletRequestAttributeEvent): unknown;
}

/** Extend it to hear of the attributes of sessions alone. */
export abstract class HttpSessionAttributeListener implements AttributeListener<HttpSessionBindingEvent> {
  readonly attributeScope?: AttributeScope = 'session';
  attributeAdded?(event: HttpSessionBindingEvent): unknown;
  attributeReplaced?(event: HttpSessionBindingEvent): unknown;
  attributeRemoved?(event: HttpSessionBindingEvent): unknown;
}
