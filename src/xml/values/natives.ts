// Java's strings, lists, sets and maps are JavaScript's own, so that any setting or user's class can take them.
// These surfaces give them the methods that XML knows them by.
import { ConfigError } from '../../core/errors.js';
import { readPropertiesFile } from '../../core/properties-file.js';
import { type XmlSurface, method } from '../../core/settings.js';
import { types } from '../../core/value-types.js';

const { anything, integer, text } = types;
const items = types.listOf(anything);
const entries = types.mapOf(anything);

type List = unknown[];
type Dictionary = Map<unknown, unknown>;

/** A value as Java prints it. */
export function toText(value: unknown): string {
  if (Array.isArray(value) || value instanceof Set)
    return `[${[...(value as Iterable<unknown>)].map(toText).join(', ')}]`;
  if (value instanceof Map) return `{${[...value].map((entry) => entry.map(toText).join('=')).join(', ')}}`;
  return String(value);
}

/** Java's replacement text in JavaScript's terms. */
function replacementOf(java: string): string {
  return java.replace(/\\(.)|\$0/gs, (_, escaped?: string) => (escaped === '$' ? '$$' : (escaped ?? '$&')));
}

function within(list: List, index: number): number {
  if (index >= 0 && index < list.length) return index;
  throw new ConfigError(`a list of ${list.length} has no item ${index}`);
}

function put(map: Dictionary, key: unknown, value: unknown): unknown {
  const previous = map.get(key);
  map.set(key, value);
  return previous;
}

function remove(list: List, item: unknown): boolean {
  return list.includes(item) && list.splice(list.indexOf(item), 1).length > 0;
}

const UNIT_MS = {
  NANOSECONDS: 1e-6,
  MICROSECONDS: 1e-3,
  MILLISECONDS: 1,
  SECONDS: 1e3,
  MINUTES: 6e4,
  HOURS: 36e5,
  DAYS: 864e5,
};

/** The constants of `TimeUnit`. */
export const TIME_UNITS = Object.keys(UNIT_MS) as (keyof typeof UNIT_MS)[];

const inMs = (unit: string, count: number): number => count * UNIT_MS[types.oneOf(...TIME_UNITS).convert(unit)];

const STRING: XmlSurface = {
  methods: {
    length: method([], (self: string) => self.length),
    isEmpty: method([], (self: string) => self === ''),
    trim: method([], (self: string) => self.trim()),
    toLowerCase: method([], (self: string) => self.toLowerCase()),
    toUpperCase: method([], (self: string) => self.toUpperCase()),
    // Passwords are character arrays in Java, and constants of enums have a name. Here both are text already.
    toCharArray: method([], (self: string) => self),
    name: method([], (self: string) => self),
    toMillis: method([integer], (unit: string, count) => Math.trunc(inMs(unit, count))),
    toSeconds: method([integer], (unit: string, count) => Math.trunc(inMs(unit, count) / 1000)),
    concat: method([text], (self: string, other) => self + other),
    equals: method([anything], (self: string, other) => self === other),
    equalsIgnoreCase: method([text], (self: string, other) => self.toLowerCase() === other.toLowerCase()),
    contains: method([text], (self: string, part) => self.includes(part)),
    startsWith: method([text], (self: string, part) => self.startsWith(part)),
    endsWith: method([text], (self: string, part) => self.endsWith(part)),
    indexOf: method([text], (self: string, part) => self.indexOf(part)),
    lastIndexOf: method([text], (self: string, part) => self.lastIndexOf(part)),
    substring: [
      method([integer], (self: string, start) => self.slice(start)),
      method([integer, integer], (self: string, start, end) => self.slice(start, end)),
    ],
    replace: method([text, text], (self: string, from, to) => self.replaceAll(from, () => to)),
    replaceAll: method([text, text], (self: string, from, to) =>
      self.replace(new RegExp(from, 'g'), replacementOf(to)),
    ),
    replaceFirst: method([text, text], (self: string, from, to) => self.replace(new RegExp(from), replacementOf(to))),
    split: method([text], (self: string, separator) => {
      const pieces = self.split(new RegExp(separator));
      return self === '' ? pieces : pieces.slice(0, pieces.findLastIndex(Boolean) + 1);
    }),
  },
};

const NUMBER: XmlSurface = {
  methods: {
    intValue: method([], (self: number) => Math.trunc(self)),
    longValue: method([], (self: number) => Math.trunc(self)),
    doubleValue: method([], (self: number) => self),
  },
};

const BOOLEAN: XmlSurface = { methods: { booleanValue: method([], (self: boolean) => self) } };

const LIST: XmlSurface = {
  methods: {
    add: [
      method([anything], (self: List, item) => self.push(item) > 0),
      method([integer, anything], (self: List, index, item) => void self.splice(index, 0, item)),
    ],
    addAll: method([items], (self: List, more) => self.push(...more) > 0),
    get: method([integer], (self: List, index) => self[within(self, index)]),
    set: method([integer, anything], (self: List, index, item) => self.splice(within(self, index), 1, item)[0]),
    remove: method([anything], (self: List, item) =>
      typeof item === 'number' ? self.splice(within(self, item), 1)[0] : remove(self, item),
    ),
    indexOf: method([anything], (self: List, item) => self.indexOf(item)),
    contains: method([anything], (self: List, item) => self.includes(item)),
    clear: method([], (self: List) => void self.splice(0)),
    size: method([], (self: List) => self.length),
    isEmpty: method([], (self: List) => self.length === 0),
    toArray: method([items], (self: List) => [...self], { varargs: true }),
  },
};

const SET: XmlSurface = {
  methods: {
    add: method([anything], (self: Set<unknown>, item) => self.size < self.add(item).size),
    addAll: method([items], (self: Set<unknown>, more) => more.forEach((item) => self.add(item))),
    remove: method([anything], (self: Set<unknown>, item) => self.delete(item)),
    contains: method([anything], (self: Set<unknown>, item) => self.has(item)),
    clear: method([], (self: Set<unknown>) => self.clear()),
    size: method([], (self: Set<unknown>) => self.size),
    isEmpty: method([], (self: Set<unknown>) => self.size === 0),
    toArray: method([items], (self: Set<unknown>) => [...self], { varargs: true }),
  },
};

const MAP: XmlSurface = {
  methods: {
    put: method([anything, anything], put),
    putAll: method([entries], (self: Dictionary, more) => more.forEach((value, key) => self.set(key, value))),
    putIfAbsent: method([anything, anything], (self: Dictionary, key, value) => self.get(key) ?? put(self, key, value)),
    get: method([anything], (self: Dictionary, key) => self.get(key)),
    getOrDefault: method([anything, anything], (self: Dictionary, key, fallback) => self.get(key) ?? fallback),
    load: method([types.path], (self: Dictionary, file) => {
      for (const { name, value } of readPropertiesFile(file)) self.set(name, value);
    }),
    setProperty: method([text, text], (self: Dictionary, key, value) => put(self, key, value)),
    getProperty: [
      method([text], (self: Dictionary, key) => self.get(key)),
      method([text, anything], (self: Dictionary, key, fallback) => self.get(key) ?? fallback),
    ],
    remove: method([anything], (self: Dictionary, key) => {
      const previous = self.get(key);
      self.delete(key);
      return previous;
    }),
    containsKey: method([anything], (self: Dictionary, key) => self.has(key)),
    keySet: method([], (self: Dictionary) => new Set(self.keys())),
    values: method([], (self: Dictionary) => [...self.values()]),
    clear: method([], (self: Dictionary) => self.clear()),
    size: method([], (self: Dictionary) => self.size),
    isEmpty: method([], (self: Dictionary) => self.size === 0),
  },
};

const SURFACES = new Map<unknown, XmlSurface>([
  [String, STRING],
  [Number, NUMBER],
  [Boolean, BOOLEAN],
  [Array, LIST],
  [Set, SET],
  [Map, MAP],
]);

/** The surface of one of JavaScript's own classes. */
export function nativeSurfaceOf(type: unknown): XmlSurface | undefined {
  return SURFACES.get(type);
}
