// How a value from a configuration file becomes the value that a setting or a method needs.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConfigError } from './errors.js';
import { didYouMean } from './suggest.js';

export interface ValueType<T> {
  /** As the reference shows it. */
  readonly name: string;
  /** Throws a `ConfigError` that completes "port …", such as `must be a whole number, not "x"`. */
  convert(value: unknown): T;
}

export type ClassOf<T> = abstract new (...args: never[]) => T;

function mismatch(expected: string, value: unknown, advice = ''): ConfigError {
  const found = typeof value === 'object' && value !== null ? `a ${value.constructor?.name}` : JSON.stringify(value);
  return new ConfigError(`must be ${expected}, not ${found ?? 'nothing'}${advice}`);
}

/** Scalars are text, and so are objects that say how to be text, such as a `File` or a `URI`. */
function textOf(value: unknown, expected: string): string {
  const opaque = typeof value === 'object' && (Array.isArray(value) || value?.toString === Object.prototype.toString);
  if (value === null || value === undefined || opaque) throw mismatch(expected, value);
  return String(value);
}

function numeric(name: string, expected: string, syntax: RegExp, min: number, max: number): ValueType<number> {
  return {
    name,
    convert(value) {
      const text = textOf(value, expected).trim();
      if (!syntax.test(text)) throw mismatch(expected, value);
      const number = Number(text);
      if (number < min) throw mismatch(`at least ${min}`, number);
      if (number > max) throw mismatch(`at most ${max}`, number);
      return number;
    },
  };
}

const text: ValueType<string> = { name: 'text', convert: (value) => textOf(value, 'text') };

const integerIn = (min = -Infinity, max = Infinity): ValueType<number> =>
  numeric('integer', 'a whole number', /^[-+]?\d+$/, min, max);

export const types = {
  text,
  integerIn,
  integer: integerIn(),
  decimal: numeric('number', 'a number', /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i, -Infinity, Infinity),

  boolean: {
    name: 'boolean',
    convert(value: unknown): boolean {
      const word = textOf(value, 'true or false').trim().toLowerCase();
      if (word !== 'true' && word !== 'false') throw mismatch('true or false', value);
      return word === 'true';
    },
  } as ValueType<boolean>,

  /** An absolute path, from a path or a `file:` URL. A server runs in its base, so relative paths start there. */
  path: {
    name: 'path',
    convert(value: unknown): string {
      const name = textOf(value, 'a path');
      if (!/^file:/i.test(name)) return resolve(name);
      try {
        return resolve(/^file:\//i.test(name) ? fileURLToPath(name) : decodeURI(name.slice('file:'.length)));
      } catch {
        throw mismatch('a path or the file: URL of a local file', name);
      }
    },
  } as ValueType<string>,

  /** Any value, unchanged. */
  anything: { name: 'any', convert: (value) => value } as ValueType<unknown>,

  /** One of `words`, in any case. */
  oneOf<const T extends string>(...words: T[]): ValueType<T> {
    const expected = `one of ${words.join(', ')}`;
    return {
      name: words.join(' | '),
      convert(value) {
        const given = textOf(value, expected).trim();
        const word = words.find((each) => each.toLowerCase() === given.toLowerCase());
        if (word === undefined) throw mismatch(expected, given, didYouMean(given, words));
        return word;
      },
    };
  },

  /** A new array, from an array, a set, a single item or comma-separated text. */
  listOf<T>(item: ValueType<T>): ValueType<T[]> {
    const itemsOf = (value: unknown): unknown[] => {
      if (typeof value === 'string') return value.split(',').flatMap((each) => each.trim() || []);
      if (value === null || value === undefined) return [];
      return Array.isArray(value) || value instanceof Set ? [...(value as Iterable<unknown>)] : [value];
    };
    return { name: `list of ${item.name}`, convert: (value) => itemsOf(value).map((each) => item.convert(each)) };
  },

  /** A new map with text keys, from a map or a plain object. */
  mapOf<T>(item: ValueType<T>): ValueType<Map<string, T>> {
    return {
      name: `map of ${item.name}`,
      convert(value) {
        if (typeof value !== 'object' || Array.isArray(value)) throw mismatch('a map', value);
        const entries = value instanceof Map ? [...(value as Map<unknown, unknown>)] : Object.entries(value ?? {});
        return new Map(entries.map(([key, each]) => [String(key), item.convert(each)]));
      },
    };
  },

  instanceOf<T>(type: ClassOf<T>): ValueType<T> {
    return {
      name: type.name,
      convert(value) {
        if (!(value instanceof type)) throw mismatch(`a ${type.name}`, value);
        return value;
      },
    };
  },

  /** Any object that has `method`, so that a user's class need not extend one of Berth's. */
  implementing<T>(name: string, method: keyof T & string): ValueType<T> {
    return {
      name,
      convert(value) {
        const found = (value as Record<string, unknown> | null | undefined)?.[method];
        if (typeof found !== 'function') throw mismatch(`a ${name} (an object with a ${method} method)`, value);
        return value as T;
      },
    };
  },

  /** `type`, or null for an empty element or an unset property. */
  optional<T>(type: ValueType<T>): ValueType<T | null> {
    return {
      name: type.name,
      convert: (value) => (value === null || value === undefined ? null : type.convert(value)),
    };
  },
};
