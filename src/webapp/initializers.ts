// ServletContainerInitializers: which there are, their order, and the classes that each asks to be told of.
import { join } from 'node:path';
import type { NamedClass } from '../core/class-finder.js';
import { ConfigError, type Origin } from '../core/errors.js';
import { decodeText } from '../core/text-file.js';
import { valuesOf } from '../servlet/annotations.js';
import type { Layout } from './layout.js';
import type { FoundClass, Scan } from './scan.js';

export const ORDER_ATTRIBUTE = 'org.eclipse.jetty.containerInitializerOrder';

const SERVICE_FILES = ['javax', 'jakarta'].map((api) => `META-INF/services/${api}.servlet.ServletContainerInitializer`);

export interface NamedInitializer {
  readonly className: string;
  readonly origin: Origin;
}

/** Those of the container, of WEB-INF/classes and of WEB-INF/lib, less the excluded. An `order` without `*` leaves out the rest. */
export async function findInitializers(
  { files, units }: Layout,
  exclusion: RegExp | null,
  order: readonly string[],
): Promise<NamedInitializer[]> {
  const found = new Map<string, NamedInitializer>();
  for (const file of units.flatMap(({ directory }) => SERVICE_FILES.map((name) => join(directory, name)))) {
    if (files.kindOf(file) !== 'file') continue;
    for (const [index, line] of decodeText(await files.read(file), file)
      .split('\n')
      .entries()) {
      const className = line.replace(/#.*/, '').trim();
      if (!className || found.has(className) || exclusion?.test(className)) continue;
      found.set(className, { className, origin: { file: files.label(file), line: index + 1 } });
    }
  }
  if (order.filter((name) => name === '*').length > 1) throw new ConfigError(`${ORDER_ATTRIBUTE} may have only one *`);
  const others = [...found.values()].filter(({ className }) => !order.includes(className));
  return order.length === 0
    ? others
    : [...new Set(order)].flatMap((name) => (name === '*' ? others : (found.get(name) ?? [])));
}

/** The first argument of `onStartup`: the classes that `@HandlesTypes` asks for, or null if there are none. */
export async function handledClasses(initializer: NamedClass, scans: readonly Scan[]): Promise<Set<NamedClass> | null> {
  const wanted = valuesOf<NamedClass[]>(initializer, 'HandlesTypes').flat();
  const isClass = (type: NamedClass): boolean => Object.getOwnPropertyDescriptor(type, 'prototype')?.writable === false;
  const decorators = wanted.filter((type) => !isClass(type)).map(({ name }) => name);
  const bases = wanted.filter(isClass);
  const inAll = async (search: (scan: Scan) => Promise<FoundClass[]>): Promise<FoundClass[]> => {
    const found: FoundClass[] = [];
    for (const scan of scans) found.push(...(await search(scan)));
    return found;
  };

  const handled = new Set<NamedClass>();
  if (decorators.length > 0)
    for (const { type } of await inAll((scan) => scan.decoratedWith(decorators))) handled.add(type);
  // Each round looks for the children of the last, by the name of the class and by that of its file.
  for (let names = bases.map(({ name }) => name); names.length > 0;) {
    const children = (await inAll((scan) => scan.extending(names))).filter(
      ({ type }) => !handled.has(type) && bases.some((base) => type.prototype instanceof base),
    );
    for (const { type } of children) handled.add(type);
    names = children.flatMap(({ name, type }) => [type.name, name.split(/[.$]/).at(-1)!]).filter(Boolean);
  }
  return handled.size > 0 ? handled : null;
}
