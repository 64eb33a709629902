// Named values for applications: what Jetty keeps in JNDI.
import { Component } from '../core/component.js';
import { ConfigError } from '../core/errors.js';
import { notices } from '../core/notices.js';
import type { Description } from './description.js';

interface Binding {
  readonly value: unknown;
  /** Whether it wins over a value that web.xml gives the same name. */
  readonly overrides: boolean;
}

const processWide = new Map<string, Binding>();
const scoped = new WeakMap<object, Map<string, Binding>>();

/**
 * Gives applications a value under a name, as soon as it is made: `new EnvEntry(scope, name, value, overrideWebXml)`.
 * The scope is a context or a server. Without one, every application sees the value.
 */
export class EnvEntry {
  constructor(...args: unknown[]) {
    const hasScope = args.length === 4 || typeof args[0] !== 'string';
    const [name, value, overrides] = args.slice(hasScope ? 1 : 0);
    bind('EnvEntry', hasScope ? args[0] : null, name, { value, overrides: String(overrides).toLowerCase() === 'true' });
  }
}

/** The same for an object, such as a connection pool: `new NamedResource(scope, name, object)`. Jetty calls it `Resource`. */
export class NamedResource {
  constructor(...args: unknown[]) {
    const [scope, name, value] = args.length === 2 ? [null, ...args] : args;
    bind('Resource', scope, name, { value, overrides: true });
  }
}

function bind(what: string, scope: unknown, name: unknown, binding: Binding): void {
  if (typeof name !== 'string' || binding.value === undefined)
    throw new ConfigError(`${what} takes a scope, a name and a value`);
  if (scope instanceof Component && !scoped.has(scope)) scoped.set(scope, new Map());
  (scope instanceof Component ? scoped.get(scope)! : processWide).set(plainName(name), binding);
}

export function plainName(name: string): string {
  return name.replace(/^java:comp\/env\//, '');
}

/** Everything that an application can name. `scopes` go from the widest to the narrowest. */
export function namedValues(description: Description, scopes: readonly object[]): Map<string, unknown> {
  const bindings = new Map([...processWide, ...scopes.flatMap((scope) => [...(scoped.get(scope) ?? [])])]);
  const values = new Map([...bindings].map(([name, { value }]) => [name, value]));
  const declared = description.names
    .entries()
    .map(([name, entry, place]) => ({ ...entry, name: plainName(name), place }));
  for (const { name, value } of declared)
    if (value !== undefined && !bindings.get(name)?.overrides) values.set(name, value);
  for (const { name, lookup, place } of declared) {
    if (lookup && values.has(plainName(lookup))) values.set(name, values.get(plainName(lookup)));
    if (!values.has(name))
      notices.differs(`nothing is bound to "${name}"; supply an EnvEntry or a Resource of that name`, place);
  }
  return values;
}
