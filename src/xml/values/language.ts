// The classes of java.lang that hold text, numbers and truth.
import type { NamedClass } from '../../core/class-finder.js';
import { ConfigError } from '../../core/errors.js';
import { systemProperties } from '../../core/system-properties.js';
import { type ValueType, types } from '../../core/value-types.js';
import { toText } from './natives.js';
import { argumentOf, valueClass } from './value-class.js';

function numberClass(name: string, type: ValueType<number>, parser: string, statics: object = {}): NamedClass {
  const parse = (value: unknown, radix: unknown = 10): number =>
    argumentOf(name, () => {
      if (Number(radix) !== 10) throw new ConfigError('must be written in base 10');
      return type.convert(value);
    });
  const fromProperty = (key: string, fallback?: unknown): number | null =>
    types.optional(type).convert(systemProperties.get(key) ?? fallback);
  return valueClass(name, parse, {
    valueOf: parse,
    [parser]: parse,
    [`get${name}`]: fromProperty,
    toString: String,
    ...statics,
  });
}

const isTrue = (value: unknown): boolean => String(value).toLowerCase() === 'true';

/** The `%s` and `%d` of `String.format`. */
function format(pattern: string, ...args: unknown[]): string {
  const values = args.flat();
  return pattern.replace(/%[sdn%]/g, (code) => (code === '%%' ? '%' : code === '%n' ? '\n' : String(values.shift())));
}

export const JavaString = valueClass('String', (value: unknown) => String(value ?? ''), {
  valueOf: toText,
  format,
  join: (separator: string, ...items: unknown[]) => items.flat().join(separator),
});

export const JavaBoolean = valueClass('Boolean', isTrue, {
  TRUE: true,
  FALSE: false,
  valueOf: isTrue,
  parseBoolean: isTrue,
  toString: String,
  getBoolean: (key: string) => isTrue(systemProperties.get(key)),
});

export const Integer = numberClass('Integer', types.integer, 'parseInt', {
  MAX_VALUE: 2 ** 31 - 1,
  MIN_VALUE: -(2 ** 31),
});

// Files use the largest long to mean "no limit". The largest exact number serves as well, and stays a whole number.
export const Long = numberClass('Long', types.integer, 'parseLong', {
  MAX_VALUE: Number.MAX_SAFE_INTEGER,
  MIN_VALUE: Number.MIN_SAFE_INTEGER,
});

export const Short = numberClass('Short', types.integer, 'parseShort', { MAX_VALUE: 32767, MIN_VALUE: -32768 });
export const Double = numberClass('Double', types.decimal, 'parseDouble');
export const Float = numberClass('Float', types.decimal, 'parseFloat');

export const JavaMath = valueClass('Math', null, { min: Math.min, max: Math.max });

/** `java.lang.Class`. The interpreter answers `forName` itself, since that depends on the class path of the file. */
export const JavaClass = valueClass('Class', null);

export class StringBuilder {
  #text: string;

  constructor(initial: unknown = '') {
    // A number is a capacity.
    this.#text = typeof initial === 'number' ? '' : String(initial);
  }

  append(value: unknown): this {
    this.#text += toText(value);
    return this;
  }

  toString(): string {
    return this.#text;
  }
}
