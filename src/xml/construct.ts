// What `<New>` does. Berth's classes take an options object, so Jetty's positional arguments become settings.
import type { NamedClass } from '../core/class-finder.js';
import { Component } from '../core/component.js';
import { ConfigError, type Origin } from '../core/errors.js';
import { Configurable } from '../core/settings.js';
import { FAILED, Inert, asInert, inert } from './inert.js';
import { setMember } from './members.js';
import { type Argument, accepts, chooseOverload, gatherRest } from './overloads.js';
import { isShipped } from './shipped.js';
import { type Surface, classNameOf, surfaceOfClass, upperFirst } from './surface.js';

type Assignment = readonly [name: string, value: unknown];

/** A new `type`, or the JavaScript value that stands for one. */
export async function construct(type: NamedClass, args: readonly Argument[], origin: Origin): Promise<unknown> {
  // Berth's own files make inert objects only to define their ids. The operator asked for none, so that needs no notice.
  if (asInert(type)) return isShipped(origin) ? new Inert(type.name) : inert(type.name, origin);
  const assignments = takesSettings(type) ? assign(type, args) : null;
  if (!assignments && args.some(({ value }) => value === FAILED)) return FAILED;

  const values = assignments ? [] : args.map(({ value }) => (value instanceof Inert ? null : value));
  const made = new type(...(values as never[]));
  if (made instanceof Component) made.origin = origin;
  for (const [name, value] of assignments ?? []) {
    if (!isAbsent(value)) await setMember(made, name, { value }, origin);
  }
  return made instanceof String || made instanceof Number || made instanceof Boolean ? made.valueOf() : made;
}

/** A user's class gets its arguments as they are, also when it extends one of Berth's and has parameters of its own. */
function takesSettings(type: NamedClass): boolean {
  const { constructors } = surfaceOfClass(type);
  if (!(type.prototype instanceof Configurable)) return constructors.length > 0;
  return type.length === 0 || Object.hasOwn(type, 'xml') || Object.hasOwn(type, 'settings');
}

function assign(type: NamedClass, args: readonly Argument[]): Assignment[] {
  const surface = surfaceOfClass(type);
  if (args.every(({ value }) => isAbsent(value))) return [];
  const named = args.flatMap(({ name, value }): Assignment[] => (name ? [[name, value]] : []));
  const allNamed = named.length === args.length;
  if (allNamed && named.every(([name, value]) => isAbsent(value) || isDeclared(surface, name))) return named;

  const withoutInert = args.filter(({ value }) => !asInert(value));
  const layouts = [args, withoutInert].flatMap((each) =>
    surface.constructors.flatMap((signature) => layOut(surface, signature, each)),
  );
  const fitting = layouts.find((layout) => layout.every((each) => fits(surface, each)));
  if (fitting) return fitting;
  // With one candidate, its setter can say exactly what is wrong.
  if (new Set(layouts.map((layout) => layout.map(([name]) => name).join())).size === 1) return layouts[0]!;
  if (allNamed) return named;

  const known = ['()', ...surface.constructors.map((names) => `(${names.join(', ')})`)].join(', ');
  const given = args.map(({ value }) => classNameOf(value)).join(', ');
  throw new ConfigError(`${type.name} has no constructor for (${given}); it has ${known}`);
}

/** The arguments under the names of `signature`, if there are as many. Named ones go to their places first. */
function layOut(surface: Surface, signature: readonly string[], args: readonly Argument[]): Assignment[][] {
  const placeOf = ({ name }: Argument): number =>
    signature.findIndex((each) => each.toLowerCase() === name?.toLowerCase());
  const ordered = args.filter((each) => placeOf(each) < 0);
  for (const each of args.toSorted((a, b) => placeOf(a) - placeOf(b))) {
    if (placeOf(each) >= 0) ordered.splice(placeOf(each), 0, each);
  }
  const values = ordered.map(({ value }) => value);
  if (values.length === signature.length) return [signature.map((name, index) => [name, values[index]])];

  const grouped = takesList(surface, signature.at(-1) ?? '') ? gatherRest(values, signature.length) : null;
  if (!grouped) return [];
  return [signature.slice(0, values.length).map((name, index) => [name, grouped[index]])];
}

function takesList({ settings, settingNames, methods }: Surface, name: string): boolean {
  const types = [settings[settingNames.get(name) ?? '']?.type];
  types.push(...(methods.get(`set${upperFirst(name)}`) ?? []).map(({ parameters }) => parameters[0]));
  return types.some((type) => type?.name.startsWith('list of'));
}

function fits({ settings, settingNames, methods, inert: inertNames }: Surface, [name, value]: Assignment): boolean {
  if (value === null || value === FAILED) return true;
  if (inertNames.get(name)) {
    // Something that works must not vanish into a parameter that does nothing.
    return [value].flat().every((each) => typeof each !== 'object' || each instanceof Inert);
  }
  if (value instanceof Inert) return false;
  const setting = settings[settingNames.get(name) ?? ''];
  const overloads = methods.get(`set${upperFirst(name)}`);
  if (!setting && !overloads) return true;
  const fit = chooseOverload(overloads ?? [], [value]);
  return (fit !== null && !(fit instanceof ConfigError)) || (setting !== undefined && accepts(setting.type, value));
}

function isDeclared({ settingNames, methods, inert: inertNames, refused }: Surface, name: string): boolean {
  return Boolean(
    settingNames.get(name) ?? methods.get(`set${upperFirst(name)}`) ?? inertNames.get(name) ?? refused.get(name),
  );
}

function isAbsent(value: unknown): boolean {
  return value === null || asInert(value) !== null;
}
