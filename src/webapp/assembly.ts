// From an application's layout to its description: the same steps for a start and for a check.
import type { ClassFinder, NamedClass } from '../core/class-finder.js';
import { finishesWithin } from '../core/deadline.js';
import { ConfigError, type Origin, located } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { didYouMean } from '../core/suggest.js';
import { adviseOnMissing, findClassFile } from '../loader/class-path.js';
import type { CodeLoader } from '../loader/code-loader.js';
import { UnknownClassError } from '../xml/unknown-class.js';
import { Description, type Place } from './description.js';
import { declareDecorated } from './discovery.js';
import type { CodeUnit, Layout } from './layout.js';
import { DISCOVERED, type FoundClass, Scan, firstMention, reportAnnotatedBytecode } from './scan.js';
import { declare } from './web-xml.js';

export type Report = (problem: unknown) => void;

export const MAX_WAIT_ATTRIBUTE = 'org.eclipse.jetty.annotations.maxWait';

/** The scans of an application's searched directories, which share one time limit. */
export class Scanner {
  readonly scans = new Map<CodeUnit, Scan>();
  readonly #maxWaitSeconds: number;
  readonly #deadline: number;

  constructor(layout: Layout, loaderOf: (unit: CodeUnit) => CodeLoader, maxWaitSeconds: number, concurrent: boolean) {
    this.#maxWaitSeconds = maxWaitSeconds;
    this.#deadline = Date.now() + maxWaitSeconds * 1000;
    for (const unit of layout.units.filter(({ searched }) => searched)) {
      this.scans.set(unit, new Scan(layout.files, unit.directory, loaderOf(unit), concurrent));
    }
  }

  async inTime<T>(work: Promise<T>): Promise<T> {
    if (await finishesWithin(Math.max(0, this.#deadline - Date.now()), work)) return work;
    throw new ConfigError(
      `scanning for decorators took more than ${this.#maxWaitSeconds} s; raise ${MAX_WAIT_ATTRIBUTE}`,
    );
  }

  /** The decorated classes of each unit whose decorators count. */
  async discover(layout: Layout): Promise<Map<CodeUnit, FoundClass[]>> {
    const found = new Map<CodeUnit, FoundClass[]>();
    const onNone = (file: string): void =>
      notices.differs('this file uses a decorator, but exports no decorated class', { file: layout.files.label(file) });
    for (const unit of discoverable(layout)) {
      found.set(unit, await this.inTime(this.scans.get(unit)!.decoratedWith(DISCOVERED, onNone)));
    }
    return found;
  }
}

/** The units whose decorators count, if any do. */
export function discoverable({ units, metadataComplete }: Layout): CodeUnit[] {
  return metadataComplete ? [] : units.filter(({ searched, fragment }) => searched && !fragment?.metadataComplete);
}

/** The descriptors first; then, unit by unit, its fragment and its decorated classes. */
export function describe(layout: Layout, found: ReadonlyMap<CodeUnit, FoundClass[]>, report: Report): Description {
  const description = new Description();
  for (const descriptor of layout.descriptors) declare(descriptor, description, report);
  for (const unit of layout.metadataComplete ? [] : layout.units) {
    if (unit.fragment) declare(unit.fragment, description, report);
    for (const each of found.get(unit) ?? []) {
      declareDecorated(each, description, { file: layout.files.label(each.file), layer: 'decorator' });
    }
  }
  return description;
}

/** Speaks up for decorators and annotations that would otherwise be passed over. Returns whether there are decorators. */
export async function reviewDecorators(layout: Layout, enabled: boolean, report: Report): Promise<boolean> {
  let any = false;
  for (const { directory } of discoverable(layout)) {
    if (enabled) await reportAnnotatedBytecode(layout.files, directory, report);
    const file = await firstMention(layout.files, directory);
    any ||= file !== null;
    if (file !== null && !enabled) {
      notices.differs('decorators such as @WebServlet count only with --module=annotations', {
        file: layout.files.label(file),
      });
    }
  }
  return any;
}

/** Every mapping must name a component. `others` are the names of those that were added in code. */
export function verifyMappings(
  description: Description,
  others: { servlets: string[]; filters: string[] },
  report: Report,
): void {
  const names = {
    servlet: new Set([...description.servlets.keys(), ...others.servlets]),
    filter: new Set([...description.filters.keys(), ...others.filters]),
  };
  const verify = (kind: 'servlet' | 'filter', name: string, place: Place): void => {
    if (!names[kind].has(name))
      report(new ConfigError(`no ${kind} is named "${name}"${didYouMean(name, names[kind])}`, place));
  };
  for (const { servletName, place } of description.servletMappings.values()) verify('servlet', servletName, place);
  for (const { filterName, place } of description.filterMappings) verify('filter', filterName, place);
}

/** Each class that the description names, with the first place that does. */
export function namedClasses({
  servlets,
  filters,
  listeners,
  injections,
  callbacks,
}: Description): Map<string, Origin> {
  const components = [...filters.values(), ...servlets.values()].filter(
    ({ values }) => values.get('enabled') !== false,
  );
  const named = [
    ...listeners,
    ...components.map(({ values }) => [values.get('className'), values.placeOf('className')] as const),
    ...[...injections, ...callbacks].map(({ className, place }) => [className, place] as const),
  ];
  const first = new Map<string, Origin>();
  for (const [name, place] of named) if (name && place && !first.has(name)) first.set(name, place);
  return first;
}

export async function requireClass(classes: ClassFinder, name: string, origin: Origin): Promise<NamedClass> {
  const type = await classes.find(name).catch((error: unknown) => Promise.reject(located(error, origin)));
  if (!type) throw new UnknownClassError(name, classes.advise(name), origin);
  return type;
}

/** For a check: reports each class that neither has a file in the application nor is the server's. None of the application's is run. */
export async function reportMissingClasses(
  named: Iterable<readonly [string, Origin]>,
  { files, classPath }: Layout,
  serverClasses: ClassFinder,
  report: Report,
): Promise<void> {
  const exists = (path: string): boolean => files.kindOf(path) === 'file';
  const classes: ClassFinder = {
    find: (name) => serverClasses.find(name),
    advise: (name) => adviseOnMissing(classPath, name, exists),
  };
  for (const [name, origin] of named) {
    if (!findClassFile(classPath, name, exists)) await requireClass(classes, name, origin).catch(report);
  }
}
