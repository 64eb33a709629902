// Which modules are enabled, and in what order they run.
import { ConfigError, type Origin } from '../core/errors.js';
import { notices } from '../core/notices.js';
import type { ModuleCatalog } from './module-catalog.js';
import { type Module, type Section, namesOf, textsOf } from './module-file.js';
import type { Line } from './plan.js';
import type { Problems } from './problems.js';
import { naturally } from './search-path.js';

export interface EnabledModule {
  readonly module: Module;
  /** Null if it was asked for by name. */
  readonly neededBy: Module | null;
  readonly origin: Origin | null;
}

export interface SelectionContext {
  readonly catalog: ModuleCatalog;
  readonly problems: Problems;
  readonly expand: (text: string) => string;
  /** Called once for each module, before its dependencies are read. Returns the further modules that its `[ini]` names. */
  readonly activate: (module: Module) => readonly Line[];
}

interface Need extends Line {
  readonly by: Module;
}

/** Enables the requested modules and all that they need. The result is in running order. */
export function selectModules(requested: readonly Line[], context: SelectionContext): EnabledModule[] {
  const { catalog, problems, expand, activate } = context;
  const enabled = new Map<Module, EnabledModule>();
  const providers = new Map<string, Module>();
  const needs: Need[] = [];

  const enable = (module: Module, neededBy: Module | null, origin: Origin | null): void => {
    if (enabled.has(module)) return;
    for (const name of namesOf(module)) {
      const rival = providers.get(name);
      // An inert module stands in for a name only as long as nothing real provides it.
      if (rival?.file && module.file) {
        throw new ConfigError(`modules "${rival.name}" and "${module.name}" both provide "${name}"; enable only one`);
      }
    }
    for (const name of namesOf(module)) if (module.file || !providers.has(name)) providers.set(name, module);
    enabled.set(module, { module, neededBy, origin });
    const more = activate(module);
    needs.push(...module.sections.depends.map((line) => ({ ...line, by: module })));
    more.forEach(request);
  };

  const request = ({ text, origin }: Line): void =>
    problems.attempt(origin, () => {
      const module = catalog.find(text);
      if (!module) throw catalog.explain(text);
      enable(module, null, origin);
    });

  const nameOf = ({ text }: Line): string => catalog.canonical(expand(text).replace(/^\?/, ''));

  const meet = (need: Need): void => {
    const name = nameOf(need);
    if (providers.has(name)) return;
    const candidates = catalog.providersOf(name);
    if (candidates.length === 0 && need.text.startsWith('?')) return;
    if (candidates.length === 0) throw catalog.explain(expand(need.text));
    const free = candidates.filter((module) => !namesOf(module).some((each) => providers.has(each)));
    const chosen = chooseProvider(name, free.length > 0 ? free : candidates, need.by);
    // A module that was asked for by name takes the place of a rival that is merely needed.
    const rivals = namesOf(chosen).flatMap((each) => providers.get(each) ?? []);
    const substitute = rivals.find((rival) => rival.file !== null && enabled.get(rival)!.neededBy === null);
    if (!substitute) return enable(chosen, need.by, need.origin);
    providers.set(name, substitute);
    notices.differs(`module "${substitute.name}" takes the place of "${chosen.name}"`, need.origin);
  };

  requested.forEach(request);
  // A need with a choice of providers waits, since another module may yet ask for one of them by name.
  const isPlain = (need: Need): boolean =>
    problems.attempt(need.origin, () => catalog.providersOf(nameOf(need)).length === 1) ?? false;
  while (needs.length > 0) {
    const need = needs.splice(Math.max(0, needs.findIndex(isPlain)), 1)[0]!;
    problems.attempt(need.origin, () => meet(need));
  }

  const named = (module: Module, section: Section): Module[] =>
    module.sections[section].flatMap((line) => problems.attempt(line.origin, () => providers.get(nameOf(line))) ?? []);
  const earlier = new Map(
    [...enabled.keys()].map((each) => [each, [...named(each, 'depends'), ...named(each, 'after')]]),
  );
  for (const module of enabled.keys()) for (const later of named(module, 'before')) earlier.get(later)!.push(module);
  return inRunningOrder(earlier, problems).map((module) => enabled.get(module)!);
}

function chooseProvider(name: string, candidates: readonly Module[], by: Module): Module {
  const isDefault = (module: Module): boolean =>
    textsOf(module, 'provides').some(
      (text) => text.replace(/\s/g, '').toLowerCase() === `${name.toLowerCase()}|default`,
    );
  const chosen =
    candidates.length === 1
      ? candidates[0]
      : (candidates.find(isDefault) ?? candidates.find((each) => each.name === name));
  if (chosen) return chosen;
  throw new ConfigError(
    `module "${by.name}" needs "${name}"; enable one of ${candidates.map((each) => each.name).join(', ')}`,
  );
}

/** Each module after those that must run earlier, and otherwise by name, so that the order of enabling never matters. */
function inRunningOrder(earlier: ReadonlyMap<Module, readonly Module[]>, problems: Problems): Module[] {
  const byName = (modules: Iterable<Module>): Module[] => [...modules].sort((a, b) => naturally(a.name, b.name));
  const order = new Set<Module>();
  const path: Module[] = [];
  const visit = (module: Module): void => {
    if (order.has(module) || path.at(-1) === module) return;
    if (path.includes(module)) {
      const circle = [...path.slice(path.indexOf(module)), module].map(({ name }) => name).join(' -> ');
      return problems.add(`modules wait for each other in a cycle: ${circle}`, { file: module.file! });
    }
    path.push(module);
    byName(earlier.get(module)!).forEach(visit);
    path.pop();
    order.add(module);
  };
  byName(earlier.keys()).forEach(visit);
  return [...order];
}
