// What `<Set>`, `<Get>` and `<Call>` do to an object. All three are calls: `<Set name="port">` is `setPort`.
import { ConfigError, type Origin } from '../core/errors.js';
import { applySetting } from '../core/settings.js';
import { didYouMean } from '../core/suggest.js';
import { FAILED, Inert, asInert, inert } from './inert.js';
import { type Argument, chooseOverload, describeOverloads } from './overloads.js';
import { classNameOf, lowerFirst, ownMember, ownNames, surfaceOf, upperFirst } from './surface.js';
import { toText } from './values/natives.js';

type Fields = Record<string, unknown>;
type Action = () => unknown;

/** A use of a member, under each name that it may be declared by. */
interface Access {
  readonly target: unknown;
  readonly methods: readonly string[];
  /** The setting or field that a getter or setter stands for. */
  readonly property: string | null;
  readonly args: readonly Argument[];
  readonly origin: Origin;
}

/** Methods whose arguments stay out of messages. */
const SECRET = /passw|secret|credential|token|user/i;

/** Sets `name`. Without an argument it only makes sure that it could. */
export function setMember(target: unknown, name: string, argument: Argument | null, origin: Origin): unknown {
  const args = [argument ?? { value: null, unset: true }];
  const access = { target, methods: [`set${upperFirst(name)}`], property: name, args, origin };
  if (!argument && (asInert(target) || refusalOf(access))) return null;
  const action = resolve(access) ?? fail(target, 'setting', name);
  return argument && action();
}

/** Reads `name`. */
export function getMember(target: unknown, name: string, origin: Origin): unknown {
  const methods = [`get${upperFirst(name)}`, `is${upperFirst(name)}`];
  return (resolve({ target, methods, property: name, args: [], origin }) ?? fail(target, 'setting', name))();
}

/** Calls `name`, which may also be the getter or setter of a setting. */
export function callMember(target: unknown, name: string, args: readonly Argument[], origin: Origin): unknown {
  const accessor = args.length === 0 ? /^(?:get|is)([A-Z].*)/ : /^set([A-Z].*)/;
  const property = accessor.exec(name)?.[1] ?? null;
  return (resolve({ target, methods: [name], property, args, origin }) ?? fail(target, 'method', name))();
}

/** What the access comes to. Declarations go before the object's own members, so that they can convert and refuse. */
function resolve(access: Access): Action | undefined {
  const { target, args, origin } = access;
  if (target === null || target === undefined) {
    throw new ConfigError(`there is no object here for "${shortNameOf(access)}": the enclosing element came to null`);
  }
  if (args.some(({ value }) => value === FAILED)) return () => FAILED;
  const standIn = asInert(target);
  if (standIn) return () => (asksNothing(access) ? null : standIn.absorb(shortNameOf(access), origin));
  // Handing over something inert is inert too. Among other arguments it is null.
  if (args.length > 0 && args.every(({ value }) => asInert(value))) return () => args[0]!.value;
  const live = { ...access, args: args.map((each) => (each.value instanceof Inert ? { value: null } : each)) };

  const method = declaredMethod(live);
  if (typeof method === 'function') return method;
  return (
    declaredSetting(live) ??
    (method?.decisive ? method.complain : undefined) ??
    declaredInert(live) ??
    refusalOf(live) ??
    ownMethod(live) ??
    ownField(live) ??
    inferredAdder(live) ??
    universalMethod(live) ??
    method?.complain
  );
}

/** A declared method that does not fit. It is decisive when it takes that many arguments, but not of those types. */
interface Misfit {
  readonly decisive: boolean;
  readonly complain: Action;
}

function declaredMethod(access: Access): Action | Misfit | undefined {
  const { target, methods, args, property } = access;
  const overloads = methods.flatMap((name) => surfaceOf(target).methods.get(name) ?? []);
  if (overloads.length === 0) return undefined;
  const fit = chooseOverload(overloads, valuesOf(args));
  if (fit && !(fit instanceof ConfigError)) return () => fit.method.run(target as never, ...(fit.values as never[]));

  const complain = (): null => {
    if (fit && property && asksNothing(access)) return null;
    const who = `${classNameOf(target)}.${shortNameOf(access)}`;
    if (fit && !SECRET.test(who))
      throw new ConfigError(`${args.length > 1 ? 'an argument of ' : ''}${who} ${fit.reason}`);
    const given = valuesOf(args).map(classNameOf).join(', ');
    throw new ConfigError(`${who} takes ${describeOverloads(overloads)}, not (${given})`);
  };
  return { decisive: fit !== null, complain };
}

function declaredSetting({ target, property, args }: Access): Action | undefined {
  const { settings, settingNames } = surfaceOf(target);
  const name = property && settingNames.get(property);
  if (!name) return undefined;
  if (args.length === 0) return () => (target as Fields)[name];

  const { type, default: initial = null } = settings[name]!;
  if (args.length > 1 && !type.name.startsWith('list of')) return undefined;
  let value = args.length > 1 ? valuesOf(args) : args[0]!.value;
  if (args.length === 1 && args[0]!.unset) value = typeof initial === 'function' ? (initial as Action)() : initial;
  // A property that is set to nothing names no number, and above all not the working directory.
  else if (value === '' && type.name !== 'text' && type.name !== 'any') value = null;
  return () => applySetting(target as object, name, value);
}

function declaredInert(access: Access): Action | undefined {
  const { target, origin } = access;
  if (!declaredNamesOf(access).some((name) => surfaceOf(target).inert.get(name))) return undefined;
  if (asksNothing(access)) return () => null;
  return () => inert(`${classNameOf(target)}.${shortNameOf(access)}`, origin);
}

function refusalOf(access: Access): Action | undefined {
  const { target } = access;
  const reason = declaredNamesOf(access)
    .map((name) => surfaceOf(target).refused.get(name))
    .find(Boolean);
  if (!reason) return undefined;
  return () => {
    if (asksNothing(access)) return null;
    throw new ConfigError(`${classNameOf(target)}.${shortNameOf(access)} is not supported: ${reason}`);
  };
}

function ownMethod({ target, methods, args }: Access): Action | undefined {
  const found: unknown = methods.map((name): unknown => ownMember(target, name)?.value).find(Boolean);
  return typeof found === 'function' ? (): unknown => Reflect.apply(found, target, valuesOf(args)) : undefined;
}

function ownField({ target, property, args }: Access): Action | undefined {
  if (property === null || args.length > 1) return undefined;
  for (const name of [property, lowerFirst(property)]) {
    const member = ownMember(target, name);
    if (!member || typeof member.value === 'function') continue;
    if (args.length === 0) return () => (target as Fields)[name];
    if (member.writable || member.set) return () => void ((target as Fields)[name] = args[0]!.value);
  }
  return undefined;
}

/** `addRule(x)` appends to the list setting `rules`, and so does `addRules(x, y)`. */
function inferredAdder({ target, methods, args }: Access): Action | undefined {
  const { settingNames } = surfaceOf(target);
  for (const plural of pluralsOf(methods[0]!)) {
    const name = settingNames.get(plural);
    const items = name && (target as Fields)[name];
    if (!name || !Array.isArray(items) || args.length === 0) continue;
    // The text of a single item is not split at its commas.
    const isList = args.length === 1 && (methods[0] === `add${plural}` || typeof args[0]!.value !== 'string');
    return () => {
      if (args.length === 1 && args[0]!.value === null) return;
      applySetting(target as object, name, isList ? args[0]!.value : valuesOf(args));
      (target as Fields)[name] = (items as unknown[]).concat((target as Fields)[name]);
    };
  }
  return undefined;
}

/** What every Java object has. */
function universalMethod({ target, methods, args }: Access): Action | undefined {
  if (args.length > 0) return undefined;
  if (methods[0] === 'toString') return () => (typeof target === 'function' ? target.name : toText(target));
  if (methods[0] === 'getSimpleName' && typeof target === 'function') return () => target.name;
  if (methods[0] !== 'getClass') return undefined;
  return () => (typeof target === 'function' ? target : (target as object).constructor);
}

/** Jetty's own files pass unset properties to every setter. There is then nothing to refuse or to give notice of. */
function asksNothing({ args }: Access): boolean {
  return args.length === 1 && (args[0]!.value === null || args[0]!.value === '');
}

function pluralsOf(adder: string): string[] {
  const item = /^add([A-Z].*)/.exec(adder)?.[1];
  return item ? [`${item}s`, `${item}es`, item.replace(/y$/, 'ies'), item] : [];
}

/** `inert` and `refused` may list a method, or the setting that it gets, sets or adds to. */
function declaredNamesOf({ target, methods, property }: Access): string[] {
  const listed = ownMember(target, methods[0]!) ? [] : pluralsOf(methods[0]!);
  return [...methods, ...(property ? [property] : listed)];
}

function shortNameOf({ methods, property }: Access): string {
  return property === null ? methods[0]! : /^[A-Z]{2}/.test(property) ? property : lowerFirst(property);
}

function valuesOf(args: readonly Argument[]): unknown[] {
  return args.map(({ value }) => value);
}

function fail(target: unknown, kind: 'setting' | 'method', name: string): never {
  const { methods, settingNames, inert: inertNames } = surfaceOf(target);
  const declared = [...settingNames.declared.keys(), ...inertNames.declared.keys()];
  const members = [...methods.declared.keys(), ...ownNames(target)];
  const known =
    kind === 'method'
      ? [...members, ...declared.flatMap((each) => [`set${upperFirst(each)}`, `get${upperFirst(each)}`])]
      : [...declared, ...members.map((each) => lowerFirst(each.replace(/^[gs]et(?=[A-Z])/, '')))];
  const others = known.filter((each) => each !== name && each !== lowerFirst(name));
  throw new ConfigError(`${classNameOf(target)} has no ${kind} "${name}"${didYouMean(name, others)}`);
}
