// What decorators have said about classes and instances. It is kept weakly, so it goes when the code does.
import type { NamedClass } from '../core/class-finder.js';

/** One use of a class decorator. */
export interface Annotation<Values = unknown> {
  /** The decorator's name, such as `WebServlet`. */
  readonly name: string;
  readonly values?: Values;
  /** For a decorator that registers its class by itself: called with the context, before that starts, when a scan finds the class. */
  deploy?(context: never, type: NamedClass): void | Promise<void>;
}

/** What the decorators of an instance's members ask for, superclasses first. */
export interface MemberAnnotations {
  /** An optional one is for a field that has a value of its own to keep. */
  readonly injections: { readonly name: string; readonly optional: boolean; inject(value: unknown): void }[];
  readonly postConstruct: (() => unknown)[];
  readonly preDestroy: (() => unknown)[];
}

const byClass = new WeakMap<object, Annotation[]>();
const byInstance = new WeakMap<object, MemberAnnotations>();

export function annotate(type: object, annotation: Annotation): void {
  byClass.set(type, [annotation, ...annotationsOf(type)]);
}

/** The class's own annotations, in the order written. */
export function annotationsOf(type: object): readonly Annotation[] {
  return byClass.get(type) ?? [];
}

/** The values of each use of the decorator `name` on the class itself. */
export function valuesOf<Values>(type: object, name: string): Values[] {
  return annotationsOf(type).flatMap((each) => (each.name === name ? [each.values as Values] : []));
}

/** The same, from the class or else from its nearest ancestor that has any. */
export function inheritedValuesOf<Values>(type: object | null, name: string): Values[] {
  if (type === null) return [];
  const own = valuesOf<Values>(type, name);
  return own.length > 0 ? own : inheritedValuesOf(Object.getPrototypeOf(type) as object | null, name);
}

export function memberAnnotationsOf(instance: object): MemberAnnotations {
  let found = byInstance.get(instance);
  if (!found) byInstance.set(instance, (found = { injections: [], postConstruct: [], preDestroy: [] }));
  return found;
}
