// What XML can see of an object: the declarations along its class chain, and its own members.
import type { Settings, XmlMethod, XmlSurface } from '../core/settings.js';
import { nativeSurfaceOf } from './values/natives.js';

/** The declarations of a class and its ancestors, ready for look-up. */
export interface Surface {
  readonly settings: Settings;
  readonly constructors: readonly (readonly string[])[];
  readonly methods: Names<readonly XmlMethod<never>[]>;
  /** From each name and alias to the name of the setting. */
  readonly settingNames: Names<string>;
  readonly inert: Names<string>;
  readonly refused: Names<string>;
}

export const lowerFirst = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);
export const upperFirst = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** A table whose names may be given with the first letter in either case, or in lower case throughout. */
export class Names<T> {
  readonly declared = new Map<string, T>();
  readonly #bySpelling = new Map<string, T>();

  set(name: string, value: T): void {
    this.declared.set(name, value);
    for (const spelling of [name.toLowerCase(), lowerFirst(name)]) this.#bySpelling.set(spelling, value);
    // `<Set name="threadpool">` asks for `setThreadpool`.
    this.#bySpelling.set(
      name.replace(/^([gs]et[A-Z])(.*)/, (_, head: string, tail: string) => head + tail.toLowerCase()),
      value,
    );
  }

  get(name: string): T | undefined {
    // Java spells the setter of `uri` as `setURI`.
    const acronym = /^[A-Z]{2}/.test(name) ? this.#bySpelling.get(name.toLowerCase()) : undefined;
    return this.#bySpelling.get(lowerFirst(name)) ?? acronym;
  }
}

interface Declaring {
  readonly settings?: Settings;
  readonly xml?: XmlSurface;
}

const surfaces = new WeakMap<object, Surface>();

/** The surface of any value. A class that is used for its static members has none. */
export function surfaceOf(value: unknown): Surface {
  const prototype = Object.getPrototypeOf(value) as { constructor?: unknown } | null;
  return surfaceOfClass(typeof prototype?.constructor === 'function' ? prototype.constructor : Object);
}

/** The surface of the instances of `type`. */
export function surfaceOfClass(type: object): Surface {
  let surface = surfaces.get(type);
  if (!surface) surfaces.set(type, (surface = gather(type)));
  return surface;
}

function gather(type: Declaring): Surface {
  const chain: XmlSurface[] = [];
  for (let each: unknown = type; typeof each === 'function'; each = Object.getPrototypeOf(each)) {
    const own = Object.hasOwn(each, 'xml') ? (each as Declaring).xml : nativeSurfaceOf(each);
    if (own) chain.push(own);
  }
  // A user's class may have a static `settings` that means something else.
  const settings = Object.fromEntries(Object.entries(type.settings ?? {}).filter(([, each]) => each?.type?.convert));
  const surface: Surface = {
    settings,
    constructors: chain.flatMap(({ constructors = [] }) => constructors),
    methods: new Names(),
    settingNames: new Names(),
    inert: new Names(),
    refused: new Names(),
  };
  for (const [name, { aliases = [] }] of Object.entries(settings)) {
    for (const alias of aliases) surface.settingNames.set(alias, name);
  }
  for (const name of Object.keys(settings)) surface.settingNames.set(name, name);
  for (const { methods = {}, inert = [], refused = {} } of chain.toReversed()) {
    for (const [name, overloads] of Object.entries(methods)) {
      surface.methods.set(name, [overloads, surface.methods.declared.get(name) ?? []].flat());
    }
    for (const name of inert) surface.inert.set(name, name);
    for (const [name, reason] of Object.entries(refused)) surface.refused.set(name, reason);
  }
  return surface;
}

/** Names that lead to prototypes and to `Function`. */
const HIDDEN = /^(constructor|prototype|caller|arguments|__.*__)$/;

/** A method, field or accessor that the class of `target` defines. What JavaScript itself defines is out of reach. */
export function ownMember(target: unknown, name: string): PropertyDescriptor | undefined {
  if (HIDDEN.test(name) || (typeof target === 'function' && (name === 'settings' || name === 'xml'))) return undefined;
  return holdersOf(target)
    .map((holder) => Object.getOwnPropertyDescriptor(holder, name))
    .find(Boolean);
}

/** The names that `ownMember` finds. */
export function ownNames(target: unknown): string[] {
  return holdersOf(target)
    .flatMap((holder) => Object.getOwnPropertyNames(holder))
    .filter((name) => ownMember(target, name));
}

function holdersOf(target: unknown): object[] {
  const holders: object[] = [];
  for (let each = target; Object(each) === each && !isNative(each as object); each = Object.getPrototypeOf(each)) {
    holders.push(each as object);
  }
  return holders;
}

/** Whether `holder` is one of JavaScript's own classes or prototypes. */
function isNative(holder: object): boolean {
  const type: unknown =
    typeof holder === 'function' ? holder : Object.getOwnPropertyDescriptor(holder, 'constructor')?.value;
  return typeof type === 'function' && Function.prototype.toString.call(type).endsWith('{ [native code] }');
}

/** What messages call `value`: its class, and never its content. */
export function classNameOf(value: unknown): string {
  if (value === null || value === undefined) return 'null';
  if (typeof value === 'function') return value.name;
  return (value as { constructor?: { name?: string } }).constructor?.name || 'Object';
}
