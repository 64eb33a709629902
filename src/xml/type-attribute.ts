// The conversions that `type="…"` asks for.
import { ConfigError } from '../core/errors.js';
import { didYouMean } from '../core/suggest.js';
import { type ValueType, types } from '../core/value-types.js';
import { Uri } from './values/locations.js';

const collection = types.listOf(types.anything);
const set = { convert: (value: unknown) => new Set(collection.convert(value)) };
const character = { convert: (value: unknown) => types.text.convert(value).charAt(0) };
const signed = (bits: number): ValueType<number> => types.integerIn(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1);

const TYPES = new Map<string, Pick<ValueType<unknown>, 'convert'>>(
  Object.entries({
    String: { convert: String },
    Object: types.anything,
    boolean: types.boolean,
    byte: signed(8),
    short: signed(16),
    int: signed(32),
    Integer: signed(32),
    long: types.integer,
    float: types.decimal,
    double: types.decimal,
    char: character,
    Character: character,
    URL: { convert: (value: unknown) => new Uri(value) },
    URI: { convert: (value: unknown) => new Uri(value) },
    InetAddress: types.text,
    List: collection,
    ArrayList: collection,
    Collection: collection,
    Set: set,
    HashSet: set,
  }).map(([name, type]) => [name.toLowerCase(), type]),
);

const keyOf = (type: string): string =>
  type
    .replace(/^java\.(lang|net|util)\./, '')
    .replace(/\.TYPE$/, '')
    .toLowerCase();

/** `value` as the type that an element names. */
export function convertTo(type: string, value: unknown): unknown {
  const converter = TYPES.get(keyOf(type));
  if (!converter) throw new ConfigError(`unknown type "${type}"${didYouMean(keyOf(type), TYPES.keys())}`);
  try {
    return converter.convert(value);
  } catch (error) {
    throw error instanceof ConfigError ? new ConfigError(`a value of type ${type} ${error.reason}`) : error;
  }
}

/** `value` as an item of an `<Array>`. Its type may be any class, and then says nothing that the setter will not check. */
export function convertItem(type: string | null, value: unknown): unknown {
  if (type === null || !TYPES.has(keyOf(type))) return value;
  if (value !== null) return convertTo(type, value);
  return type === 'boolean' ? false : /^(byte|short|int|long|float|double)$/.test(type) ? 0 : null;
}
