// Reads the layers of configuration: the command line, the base, and the directories that they include.
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ConfigError, describeOrigin } from '../core/errors.js';
import { type LimitName, PROCESS_LIMITS, configureLimits, processLimit } from '../core/limits.js';
import { notices } from '../core/notices.js';
import { VERSION } from '../core/version.js';
import { type Argument, parseArguments, readIniFile } from './arguments.js';
import { defaultSystemProperties } from './java-properties.js';
import type { Invocation, Line } from './plan.js';
import type { Problems } from './problems.js';
import { PropertyTable } from './properties.js';
import { filesIn, isDirectory, isSameFile, statOf } from './search-path.js';

/** The directory of `start.js`. */
export const INSTALLATION: string = resolve(fileURLToPath(new URL('../..', import.meta.url)));

/** The newest Jetty whose files Berth reads: `${jetty.version}`, and what `[version]` is compared with. */
export const JETTY_VERSION = '12.1.0';

export interface Layers {
  readonly home: string;
  readonly base: string;
  readonly searchPath: readonly string[];
  /** With the content of `--commands` files in place. */
  readonly commandLine: readonly Argument[];
  /** Those of every layer, weakest first. */
  readonly arguments: readonly Argument[];
}

export function readLayers(invocation: Invocation, problems: Problems): Layers {
  const given = parseArguments(invocation.args.map((text) => ({ text, origin: null })));
  const unlimited = new PropertyTable(invocation.env);
  assignAll(unlimited, given);
  problems.attempt(null, () => applyLimits(unlimited));

  const commandLine = withCommandFiles(given, invocation.cwd, problems);
  const home = directoryFrom(commandLine, invocation, 'jetty.home') ?? INSTALLATION;
  const base = directoryFrom(commandLine, invocation, 'jetty.base') ?? invocation.cwd;
  const directories = [base];
  const layers = [commandLine];

  const read = (directory: string): Argument[] => {
    const files = problems.attempt(null, () => iniFilesOf(directory)) ?? [];
    const found = files.flatMap((file) => problems.attempt(null, () => withoutRepeats(readIniFile(file))) ?? []);
    layers.push(withCommandFiles(found, directory, problems));
    return layers.at(-1)!;
  };
  const include = (line: Line, depth: number): void => {
    const known = newPropertyTable({ home, base }, invocation);
    assignAll(known, layers.toReversed().flat());
    const directory = resolve(line.origin ? base : invocation.cwd, known.expand(line.text).text);
    checkDepth(depth);
    if (!isDirectory(directory)) throw new ConfigError(`cannot include ${directory}: there is no such directory`);
    if (directories.some((other) => isSameFile(other, directory))) {
      throw new ConfigError(`${directory} is part of the configuration already; include it only once`);
    }
    directories.push(directory);
    includeAll(read(directory), depth + 1);
  };
  const includeAll = (layer: readonly Argument[], depth: number): void => {
    for (const each of layer) if (each.kind === 'include') problems.attempt(each.origin, () => include(each, depth));
  };

  if (!hasSwitch(commandLine, '--planned')) includeAll([...commandLine, ...read(base)], 1);
  const searchPath = directories.some((each) => isSameFile(each, home)) ? directories : [...directories, home];
  return { home, base, searchPath, commandLine, arguments: layers.toReversed().flat() };
}

/** The ini files of a directory, weakest first. */
export function iniFilesOf(directory: string): string[] {
  const startIni = filesIn(directory, 'start.ini').filter(
    (file) => file.length === join(directory, 'start.ini').length,
  );
  return [...startIni, ...filesIn(join(directory, 'start.d'), '.ini')].filter((file) => !statOf(file)?.isDirectory());
}

function hasSwitch(given: readonly Argument[], name: string): boolean {
  return given.some((argument) => argument.kind === 'switch' && argument.text === name);
}

/** A table that holds what the launcher defines itself. */
export function newPropertyTable({ home, base }: Pick<Layers, 'home' | 'base'>, { env }: Invocation): PropertyTable {
  const table = new PropertyTable(env, defaultSystemProperties(home, base, env));
  for (const [name, directory] of Object.entries({ 'jetty.home': home, 'jetty.base': base })) {
    table.define(name, directory);
    table.define(`${name}.uri`, pathToFileURL(directory).href);
  }
  table.define('jetty.version', JETTY_VERSION);
  table.define('berth.version', VERSION);
  return table;
}

/** Whether the property is the home or the base, which are settled before any ini file is read. */
export function isLocation(name: string): boolean {
  return /^jetty\.(home|base)$/i.test(name);
}

/** Puts the limits among these properties into force, for the files that are still to be read. */
export function applyLimits(table: PropertyTable): void {
  const limits = new Map<string, string>();
  for (const name of Object.keys(PROCESS_LIMITS) as LimitName[]) {
    const value = table.get(name);
    if (value !== undefined) limits.set(name, value);
  }
  configureLimits(limits);
}

function assignAll(table: PropertyTable, given: readonly Argument[]): void {
  for (const argument of given)
    if (argument.kind === 'assignment' && !isLocation(argument.name)) table.assign(argument);
}

function directoryFrom(given: readonly Argument[], { cwd, env }: Invocation, property: string): string | null {
  const variable = property.toUpperCase().replace('.', '_');
  const assigned = given
    .filter((each) => each.kind === 'assignment')
    .findLast(({ name }) => name.toLowerCase() === property);
  const name = assigned ? new PropertyTable(env).expand(assigned.value).text : env[variable];
  if (!name) return null;
  const directory = resolve(cwd, name);
  if (isDirectory(directory)) return directory;
  throw new ConfigError(`${assigned ? property : variable} is ${directory}, and there is no such directory`);
}

function withCommandFiles(
  given: readonly Argument[],
  from: string,
  problems: Problems,
  chain: string[] = [],
): Argument[] {
  return given.flatMap((argument) => {
    if (argument.kind !== 'commands') return argument;
    const file = resolve(from, argument.text);
    const inline = (): Argument[] => {
      if (chain.includes(file)) throw new ConfigError(`${file} includes itself`);
      checkDepth(chain.length + 1);
      return withCommandFiles(readIniFile(file), from, problems, [...chain, file]);
    };
    return problems.attempt(argument.origin, inline) ?? [];
  });
}

function checkDepth(depth: number): void {
  const limit = processLimit('berth.config.maxIncludeDepth');
  if (depth > limit)
    throw new ConfigError(`includes are nested more than ${limit} deep, which is berth.config.maxIncludeDepth`);
}

/** Jetty drops a line that its file holds already. Only an assignment can tell the difference. */
export function withoutRepeats(given: readonly Argument[]): Argument[] {
  const seen = new Map<string, Argument>();
  return given.filter((argument) => {
    if (argument.kind !== 'assignment') return true;
    const key = JSON.stringify([argument.system, argument.name, argument.operator, argument.value]);
    const first = seen.get(key)?.origin;
    if (first) notices.differs(`this line repeats ${describeOrigin(first)} and is skipped`, argument.origin);
    else seen.set(key, argument);
    return !first;
  });
}
