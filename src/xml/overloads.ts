// Fits the arguments of an element to the parameters of a declared method.
import { ConfigError } from '../core/errors.js';
import type { XmlMethod } from '../core/settings.js';
import type { ValueType } from '../core/value-types.js';

/** A value on its way to a setter, a method or a constructor. */
export interface Argument {
  readonly value: unknown;
  /** From `<Arg name="…">`. */
  readonly name?: string;
  /** The value is null because a property is unset, and not because the file says so. */
  readonly unset?: boolean;
}

export interface Fit {
  readonly method: XmlMethod<never>;
  readonly values: unknown[];
}

/** The first overload that takes `values`. Failing that, the objection of the first that takes as many, or else null. */
export function chooseOverload(overloads: readonly XmlMethod<never>[], values: unknown[]): Fit | ConfigError | null {
  let objection: ConfigError | null = null;
  for (const method of overloads) {
    const grouped = method.varargs ? gatherRest(values, method.parameters.length) : values;
    if (grouped?.length !== method.parameters.length) continue;
    try {
      return { method, values: method.parameters.map((type, index) => type.convert(grouped[index])) };
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      objection ??= error;
    }
  }
  return objection;
}

/** `values` as `count` arguments, the last of which holds all that remain. Null when there are too few. */
export function gatherRest(values: unknown[], count: number): unknown[] | null {
  if (values.length === count) return values;
  return values.length < count - 1 ? null : [...values.slice(0, count - 1), values.slice(count - 1)];
}

/** Whether `type` can convert `value`. */
export function accepts(type: ValueType<unknown>, value: unknown): boolean {
  try {
    type.convert(value);
    return true;
  } catch (error) {
    if (error instanceof ConfigError) return false;
    throw error;
  }
}

/** `(text, integer) or (Handler)` */
export function describeOverloads(overloads: readonly XmlMethod<never>[]): string {
  return overloads.map(({ parameters }) => `(${parameters.map(({ name }) => name).join(', ')})`).join(' or ');
}
