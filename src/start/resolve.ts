// From arguments to a plan. This reads files, and changes none.
import { realpathSync } from 'node:fs';
import { delimiter } from 'node:path';
import { ConfigError } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { classPathOf } from './class-path.js';
import { Configuration } from './configuration.js';
import { JETTY_VERSION, type Layers, applyLimits, readLayers } from './layers.js';
import { ModuleCatalog } from './module-catalog.js';
import { type Module, argumentsOf, textsOf } from './module-file.js';
import { type EnabledModule, selectModules } from './module-selection.js';
import type { Invocation, LaunchPlan, Line } from './plan.js';
import { Problems } from './problems.js';
import { flagOf, heapOptionOf, isJvmOption } from './runtime-options.js';
import { naturally } from './search-path.js';

/** A plan with what it was made from, which the launcher's commands need too. */
export interface Resolution {
  readonly invocation: Invocation;
  readonly plan: LaunchPlan;
  readonly layers: Layers;
  readonly catalog: ModuleCatalog;
  readonly configuration: Configuration;
  readonly enabled: readonly EnabledModule[];
  /** The problems up to the choice of modules. Those found later, such as a missing file, a command may yet mend. */
  readonly earlyProblems: readonly ConfigError[];
}

/** Reads the configuration as it is now. Mistakes go into the plan; only a home or base that is unusable throws. */
export function resolvePlan(invocation: Invocation): LaunchPlan {
  return resolveLaunch(invocation).plan;
}

export function resolveLaunch(invocation: Invocation): Resolution {
  const problems = new Problems();
  const layers = readLayers(invocation, problems);
  const configuration = new Configuration(layers, invocation, problems);
  const requested = configuration.apply(layers.arguments);
  problems.attempt(null, () => applyLimits(configuration.properties));

  const catalog = new ModuleCatalog(layers.searchPath);
  const enabled = selectModules(requested, {
    catalog,
    problems,
    expand: (text) => configuration.expand(text),
    activate(module) {
      review(module, problems);
      return configuration.apply(argumentsOf(module));
    },
  });
  for (const { module, origin } of enabled) if (module.file === null) notices.inert(`module ${module.name}`, origin);
  problems.attempt(null, () => applyLimits(configuration.properties));
  configuration.properties.concealIngredients();
  const earlyProblems = problems.all;

  const each = <T>(lines: readonly Line[], step: (line: Line) => T | T[]): T[] =>
    lines.flatMap((line) => problems.attempt(line.origin, () => step(line)) ?? []);
  const modules = enabled.map(({ module }) => module);
  const xmlLines = [...modules.flatMap(({ sections }) => sections.xml), ...configuration.xmlFiles];
  const libLines = [...configuration.libs, ...modules.flatMap(({ sections }) => sections.lib)];
  const xmlFiles = onceEach(each(xmlLines, (line) => configuration.locate(line)));
  const classPath = onceEach(each(libLines, (line) => directoriesOf(line, configuration)));
  const nodeOptions = nodeOptionsOf(configuration, problems);

  const plan: LaunchPlan = {
    home: layers.home,
    base: layers.base,
    searchPath: layers.searchPath,
    modules: enabled.map(({ module: { name, file }, neededBy, origin }) => {
      return { name, file, neededBy: neededBy?.name ?? null, origin };
    }),
    xmlFiles,
    classPath,
    nodeOptions,
    properties: configuration.properties.plan(problems),
    problems: problems.all,
  };
  return { invocation, plan, layers, catalog, configuration, enabled, earlyProblems };
}

/** Reports what is wrong with a module that is being enabled, and what in it has no effect. */
function review(module: Module, problems: Problems): void {
  const { name, stray, faults, sections } = module;
  faults.forEach((fault) => problems.record(fault));
  if (stray) notices.differs('text before the first [section] has no effect; properties belong under [ini]', stray);
  if (sections.jpms[0]) notices.inert('[jpms]', sections.jpms[0].origin);
  if (sections.deprecated[0]) {
    notices.differs(
      `module "${name}" is deprecated: ${textsOf(module, 'deprecated').join(' ')}`,
      sections.deprecated[0].origin,
    );
  }
  const [version] = sections.version;
  if (version && naturally(version.text.split('.', 2).join('.'), JETTY_VERSION) > 0) {
    problems.add(
      `module "${name}" is for Jetty ${version.text}, and Berth reads up to ${JETTY_VERSION}`,
      version.origin,
    );
  }
}

function directoriesOf({ text, origin }: Line, configuration: Configuration): string[] {
  const entries = configuration
    .expand(text)
    .replace(/^glob:/, '')
    .split(delimiter)
    .filter(Boolean);
  return entries.flatMap((entry) => {
    const found = classPathOf({ text: entry, origin }, configuration.directoriesFor(origin));
    // A module may well name a directory that the base has no use for.
    if (found.length === 0 && !/\.jar$/i.test(entry) && !/\.mod$/i.test(origin?.file ?? '')) {
      notices.differs(`--lib names ${entry}, and there is no such directory`, origin);
    }
    return found;
  });
}

function nodeOptionsOf(configuration: Configuration, problems: Problems): string[] {
  const translate = (written: readonly string[], origin: Line['origin']): string[] => {
    const expansions = written.map((word) => configuration.properties.expand(word));
    const words = expansions.map(({ text }) => text);
    const heap = heapOptionOf(words[0]!);
    if (heap) return [heap];
    if (isJvmOption(words[0]!)) {
      notices.inert(flagOf(words[0]!), origin);
      return [];
    }
    if (expansions.some(({ secret }) => secret)) {
      throw new ConfigError('this option would show a password or key in ps; pass it as a property, or with -D');
    }
    return words.filter(Boolean);
  };
  return configuration.runtimeOptions.flatMap(
    ({ words, origin }) => problems.attempt(origin, () => translate(words, origin)) ?? [],
  );
}

/** The first mention of each file, whatever links lead to it. */
function onceEach(paths: readonly string[]): string[] {
  const byTarget = new Map<string, string>();
  for (const path of paths) if (!byTarget.has(realpathSync(path))) byTarget.set(realpathSync(path), path);
  return [...byTarget.values()];
}
