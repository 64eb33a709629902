// Where `<Property>`, `<SystemProperty>` and `<Env>` look.
import type { Origin } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { systemProperties } from '../core/system-properties.js';

type Properties = ReadonlyMap<string, string>;

const SOURCES: Record<string, (name: string, properties: Properties) => string | undefined> = {
  Property: (name, properties) => properties.get(name),
  SystemProperty(name, properties) {
    // `-Dname=value` is among the properties too, and asking them marks the name as read.
    properties.has(name);
    return systemProperties.get(name);
  },
  Env: (name) => (Object.hasOwn(process.env, name) ? process.env[name] : undefined),
};

/** Whether `element` names one of the three. */
export function isLookup(element: string): boolean {
  return Object.hasOwn(SOURCES, element);
}

/** The value of the first of `names` that has one. The names after the first are older ones, and draw a notice. */
export function lookUp(
  element: string,
  names: readonly string[],
  properties: Properties,
  origin: Origin,
): string | null {
  const values = names.map((name) => SOURCES[element]!(name, properties));
  const index = values.findIndex((value) => value !== undefined);
  if (index > 0) notices.differs(`the property ${names[index]} works, and is now called ${names[0]}`, origin);
  return values[index] ?? null;
}
