// The classes of java.util that make lists, sets and maps.
import { ConfigError } from '../../core/errors.js';
import { types } from '../../core/value-types.js';
import { enumClass, valueClass } from './value-class.js';

/** The items of a collection. Anything else that Java's constructors take is a capacity. */
function itemsOf(source: unknown): unknown[] {
  return Array.isArray(source) || source instanceof Set ? [...(source as Iterable<unknown>)] : [];
}

/** Varargs, which may arrive as one array. */
const spread = (args: unknown[]): unknown[] => (args.length === 1 && Array.isArray(args[0]) ? itemsOf(args[0]) : args);
const copyOfMap = (source: unknown): Map<unknown, unknown> => new Map(source instanceof Map ? source : []);
const same = (value: unknown): unknown => value;

export const ArrayList = valueClass('ArrayList', itemsOf);
export const HashSet = valueClass('HashSet', (source: unknown) => new Set(itemsOf(source)));
export const HashMap = valueClass('HashMap', copyOfMap);

export const JavaList = valueClass('List', null, { of: (...args: unknown[]) => spread(args), copyOf: itemsOf });
export const JavaSet = valueClass('Set', null, { of: (...args: unknown[]) => new Set(spread(args)) });
export const JavaMap = valueClass('Map', null, {
  of: (...args: unknown[]) => new Map(args.flatMap((key, index) => (index % 2 ? [] : [[key, args[index + 1]]]))),
});

export const Arrays = valueClass('Arrays', null, { asList: (...args: unknown[]) => spread(args) });

export const Collections = valueClass('Collections', null, {
  emptyList: () => [],
  emptySet: () => new Set(),
  emptyMap: () => new Map(),
  singletonList: (item: unknown) => [item],
  singleton: (item: unknown) => new Set([item]),
  singletonMap: (key: unknown, value: unknown) => new Map([[key, value]]),
  unmodifiableList: same,
  unmodifiableSet: same,
  unmodifiableMap: same,
});

const DISPATCHER_TYPES = ['FORWARD', 'INCLUDE', 'REQUEST', 'ASYNC', 'ERROR'];

export const DispatcherType = enumClass('DispatcherType', DISPATCHER_TYPES);
export const SessionTrackingMode = enumClass('SessionTrackingMode', ['COOKIE', 'URL', 'SSL']);

/** A set of names. A name does not tell its enum, so what needs all constants is for `DispatcherType` alone. */
export const EnumSet = valueClass('EnumSet', null, {
  of: (...args: unknown[]) => new Set(args.flat().sort((a, b) => placeOf(a) - placeOf(b))),
  copyOf: (source: unknown) => new Set(itemsOf(source)),
  noneOf: () => new Set(),
  allOf(type: { values?: () => unknown[] } | null) {
    if (typeof type?.values !== 'function') throw new ConfigError('EnumSet.allOf needs the class of an enum');
    return new Set(type.values());
  },
  range: (first: unknown, last: unknown) => new Set(DISPATCHER_TYPES.slice(ordinalOf(first), ordinalOf(last) + 1)),
  complementOf(source: unknown) {
    const excluded = itemsOf(source).map(ordinalOf);
    return new Set(DISPATCHER_TYPES.filter((_, ordinal) => !excluded.includes(ordinal)));
  },
});

function placeOf(name: unknown): number {
  return DISPATCHER_TYPES.indexOf(String(name));
}

function ordinalOf(name: unknown): number {
  return DISPATCHER_TYPES.indexOf(types.oneOf(...DISPATCHER_TYPES).convert(name));
}
