// From an application's layout to its description: the same steps for a start and for a check.
import type { ClassFinder, NamedClass } from '../core/class-finder.js';
import { finishesWithin } from '../core/deadline.js';
import { ConfigError, type Origin, located } from '../core/errors.js';
import { notices } from '../core/notices.js';
import type { CodeLoader } from '../loader/code-loader.js';
import { Description } from './description.js';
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

/** The context's own welcome files count as defaults. The descriptors come first; then, unit by unit, its fragment and its decorated classes. */
export function describe(
  layout: Layout,
  found: ReadonlyMap<CodeUnit, FoundClass[]>,
  welcomeFiles: readonly string[],
  report: Report,
): Description {
  const description = new Description();
  description.addWelcomeFiles(welcomeFiles, 'defaults');
  for (const descriptor of layout.descriptors) declare(descriptor, description, report);
  for (const unit of layout.metadataComplete ? [] : layout.units) {
    if (unit.fragment) declare(unit.fragment, description, report);
    for (const each of found.get(unit) ?? []) {
      declareDecorated(each, description, { file: layout.files.label(each.file), layer: 'decorator' });
    }
  }
  return description;
}

/** Speaks up for decorators and annotations that would otherwise be passed over. Returns whether any decorator may count. */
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
  return any && enabled;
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

export async function requireClass(classes: ClassFinder, name: string, origin: Origin | null): Promise<NamedClass> {
  const type = await classes.find(name).catch((error: unknown) => Promise.reject(located(error, origin)));
  if (!type) throw new ConfigError(`unknown class "${name}"${classes.advise(name)}`, origin);
  return type;
}
