import type { NamedClass } from '../../core/class-finder.js';
import { ConfigError } from '../../core/errors.js';
import { types } from '../../core/value-types.js';

/**
 * A Java class whose values are JavaScript's own: `<New>` gives what `make` returns.
 * Without `make` it has only its static members.
 */
export function valueClass(
  name: string,
  make: ((...args: never[]) => unknown) | null,
  statics: object = {},
): NamedClass {
  const type = class {
    constructor(...args: never[]) {
      if (!make) throw new ConfigError(`${name} has no constructor; use <Call> or <Get> with class="${name}"`);
      // A constructor cannot return a primitive, so that travels in its wrapper as far as `construct`.
      return Object(make(...args)) as object;
    }
  };
  return Object.assign(Object.defineProperty(type, 'name', { value: name }), statics);
}

/** A Java enum. Its constants are their names. */
export function enumClass(name: string, constants: readonly string[]): NamedClass {
  return valueClass(name, null, {
    ...Object.fromEntries(constants.map((each) => [each, each])),
    values: () => [...constants],
    valueOf: (text: unknown) => argumentOf(`${name}.valueOf`, () => types.oneOf(...constants).convert(text)),
  });
}

/** Runs a conversion, and completes its objection with the name of the method that needs the value. */
export function argumentOf<T>(who: string, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw error instanceof ConfigError ? new ConfigError(`the argument of ${who} ${error.reason}`) : error;
  }
}
