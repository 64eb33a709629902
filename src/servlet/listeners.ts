import type { AttributeScope, HttpSessionEvent, HttpSessionIdListener, HttpSessionListener } from './api/listeners.js';
import type { ServletContextListener, ServletRequestListener } from './api/listeners.js';

const ATTRIBUTE_METHODS = ['attributeAdded', 'attributeReplaced', 'attributeRemoved'] as const;

/** An object with none of these is no listener. */
export const LISTENER_METHODS = [
  ...['contextInitialized', 'contextDestroyed', 'requestInitialized', 'requestDestroyed'],
  ...['sessionCreated', 'sessionDestroyed', 'sessionIdChanged', ...ATTRIBUTE_METHODS],
];

type AttributeListener = Partial<Record<(typeof ATTRIBUTE_METHODS)[number], (event: object) => unknown>>;
type Listener = ServletContextListener &
  ServletRequestListener &
  HttpSessionListener &
  Partial<HttpSessionIdListener> &
  AttributeListener & { attributeScope?: AttributeScope };

/** An application's listeners, sorted by what they listen to. */
export class Listeners {
  readonly context: ServletContextListener[] = [];
  readonly request: ServletRequestListener[] = [];
  readonly session: (HttpSessionListener & { sessionIdChanged?(event: HttpSessionEvent, oldId: string): unknown })[] =
    [];
  readonly attributes: Record<AttributeScope, AttributeListener[]> = { context: [], request: [], session: [] };

  add(listener: Listener): void {
    if (listener.contextInitialized || listener.contextDestroyed) this.context.push(listener);
    if (listener.requestInitialized || listener.requestDestroyed) this.request.push(listener);
    if (listener.sessionCreated || listener.sessionDestroyed || listener.sessionIdChanged) this.session.push(listener);
    if (!ATTRIBUTE_METHODS.some((name) => listener[name])) return;
    for (const [scope, listeners] of Object.entries(this.attributes)) {
      if ((listener.attributeScope ?? scope) === scope) listeners.push(listener);
    }
  }

  /** The calls that tell of a change of an attribute, where null stands for absent. `source` begins their event. */
  attributeCalls(
    scope: AttributeScope,
    source: object,
    name: string,
    oldValue: unknown,
    newValue: unknown,
  ): (() => unknown)[] {
    if (oldValue === null && newValue === null) return [];
    const method = oldValue === null ? 'attributeAdded' : newValue === null ? 'attributeRemoved' : 'attributeReplaced';
    const event = { ...source, getName: () => name, getValue: () => oldValue ?? newValue };
    return this.attributes[scope].map((listener) => () => listener[method]?.(event));
  }
}
