// Settings are declared once. The declaration drives XML conversion, --check, the dump and the reference.
import { ConfigError } from './errors.js';
import { didYouMean } from './suggest.js';
import { type ValueType, types } from './value-types.js';

export interface Setting<T = unknown, Input = T> {
  readonly type: ValueType<T>;
  readonly help: string;
  /** A function gives each instance a default of its own. Without a default, the setting starts as null. */
  readonly default?: Input | (() => Input);
  /** Other names that XML may use, from any generation of Jetty. */
  readonly aliases?: readonly string[];
  /** Kept out of dumps, pages and messages. */
  readonly secret?: boolean;
  /** The value belongs to something else, so it is not a part of this component and does not start with it. */
  readonly borrowed?: boolean;
}

export type Settings = Readonly<Record<string, Setting<unknown, unknown>>>;

/** The options object of a class with these settings. */
export type Options<S extends Settings> = {
  [Name in keyof S]?: S[Name] extends Setting<infer T, infer Input> ? T | Input | null : never;
};

type Details<Input> = Omit<Setting<unknown, Input>, 'type' | 'help'>;

/** A setting of any type. `Input` is what else an options object may give for it. */
export function setting<T, Input = T>(
  type: ValueType<T>,
  help: string,
  details: Details<NoInfer<Input>> = {},
): Setting<T, Input> {
  return { type, help, ...details };
}

export function text(help: string, details?: Details<string>): Setting<string> {
  return setting(types.text, help, details);
}

export function int(help: string, details: Details<number> & { min?: number; max?: number } = {}): Setting<number> {
  const { min, max, ...rest } = details;
  return setting(types.integerIn(min, max), help, rest);
}

export function bool(help: string, details?: Details<boolean>): Setting<boolean> {
  return setting(types.boolean, help, { default: false, ...details });
}

export function path(help: string, details?: Details<string>): Setting<string> {
  return setting(types.path, help, details);
}

export function list<T>(
  item: ValueType<T>,
  help: string,
  details?: Details<readonly NoInfer<T>[]>,
): Setting<T[], readonly T[]> {
  return setting<T[], readonly T[]>(types.listOf(item), help, { default: [], ...details });
}

export function map<T>(
  item: ValueType<T>,
  help: string,
  details?: Details<Record<string, T>>,
): Setting<Map<string, T>, Record<string, T>> {
  return setting<Map<string, T>, Record<string, T>>(types.mapOf(item), help, { default: {}, ...details });
}

/** A method that only XML can call: one of Jetty's, whose arguments need converting or that code has no use for. */
export interface XmlMethod<Self> {
  readonly parameters: readonly ValueType<unknown>[];
  /** The last parameter is a list that takes all remaining arguments. */
  readonly varargs: boolean;
  readonly run: (self: Self, ...args: never[]) => unknown;
}

type Values<Types> = { -readonly [I in keyof Types]: Types[I] extends ValueType<infer T> ? T : never };

/** @example setPermanent: method([types.boolean], (moved: Moved, on) => (moved.statusCode = on ? 301 : 302)) */
export function method<Self, const Types extends readonly ValueType<unknown>[]>(
  parameters: Types,
  run: (self: Self, ...args: Values<Types>) => unknown,
  { varargs = false } = {},
): XmlMethod<Self> {
  return { parameters, varargs, run: run as unknown as XmlMethod<Self>['run'] };
}

/**
 * What a class shows to XML beyond its settings and its own methods. Declare it as `static readonly xml: XmlSurface`.
 * XML looks along the whole class chain, so a subclass lists only what it adds.
 */
export interface XmlSurface {
  /** Jetty's constructors, each as the names under which `<Set>` would take its arguments. The first that fits wins. */
  readonly constructors?: readonly (readonly string[])[];
  /** By name; `<Set name="x">` finds `setX` and `<Get name="x">` finds `getX`. Several under one name are overloads. */
  readonly methods?: Readonly<Record<string, XmlMethod<never> | readonly XmlMethod<never>[]>>;
  /** Settings and methods that only make sense on a JVM. One that guards access is never inert. */
  readonly inert?: readonly string[];
  /** Settings and methods that Berth can neither honour nor safely skip, each with the reason and what to do. */
  readonly refused?: Readonly<Record<string, string>>;
}

/**
 * An object whose settings are its fields. A subclass spreads its parent's settings into its own,
 * and `declare`s a field for each, so that no field initialiser overwrites it.
 *
 * @example
 * class Greeter extends Configurable {
 *   static override readonly settings = { word: text('What to say', { default: 'hello' }) };
 *   declare word: string;
 *   constructor(options: Options<typeof Greeter.settings> = {}) { super(options); }
 * }
 */
export class Configurable {
  static readonly settings = {};
  static readonly xml: XmlSurface = {};

  constructor(options: object = {}) {
    const settings = settingsOf(this);
    for (const [name, declared] of Object.entries(settings)) {
      (this as Record<string, unknown>)[name] = defaultOf(declared);
    }
    for (const [name, value] of Object.entries(options)) {
      if (!Object.hasOwn(settings, name)) {
        throw new ConfigError(`${new.target.name} has no setting "${name}"${didYouMean(name, Object.keys(settings))}`);
      }
      if (value !== undefined) applySetting(this, name, value);
    }
  }
}

export function settingsOf(target: object): Settings {
  return (target.constructor as { settings?: Settings } | undefined)?.settings ?? {};
}

/** Converts `value` and stores it. */
export function applySetting(target: object, name: string, value: unknown): void {
  const declared = settingsOf(target)[name]!;
  const fields = target as Record<string, unknown>;
  try {
    fields[name] = value === null ? emptyValueOf(declared) : declared.type.convert(value);
  } catch (error) {
    if (!(error instanceof ConfigError) || error.origin) throw error;
    const reason = declared.secret ? `must be ${declared.type.name}` : error.reason;
    throw new ConfigError(`${target.constructor.name}.${name} ${reason}`);
  }
}

function defaultOf({ type, default: initial }: Setting<unknown, unknown>): unknown {
  if (initial === undefined) return null;
  return type.convert(typeof initial === 'function' ? (initial as () => unknown)() : initial);
}

/** A setting with a default is never null, so null means empty where there is such a thing, and else the default. */
function emptyValueOf(declared: Setting<unknown, unknown>): unknown {
  const initial = defaultOf(declared);
  return Array.isArray(initial) ? [] : initial instanceof Map ? new Map() : initial;
}
