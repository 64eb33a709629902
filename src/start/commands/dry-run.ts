// A plan as one command for a POSIX shell.
import { join } from 'node:path';
import { ConfigError } from '../../core/errors.js';
import { didYouMean } from '../../core/suggest.js';
import { INSTALLATION } from '../layers.js';
import type { LaunchPlan, PlannedProperty } from '../plan.js';
import { literal } from '../properties.js';
import { dependsOnDirectory } from '../runtime-options.js';

/** The command, or the named parts of it. It reads no ini file or module again, except to fetch a secret. */
export function dryRun(plan: LaunchPlan, wanted: readonly string[] = []): string {
  const parts: Record<string, readonly string[]> = {
    java: [process.execPath],
    opts: plan.nodeOptions,
    main: [join(INSTALLATION, 'start.js'), '--planned'],
    path: plan.classPath.map((directory) => `--lib=${literal(directory)}`),
    args: [
      `jetty.home=${literal(plan.home)}`,
      `jetty.base=${literal(plan.base)}`,
      ...plan.properties.flatMap(argumentsFor),
      ...plan.xmlFiles.map((file) => (file.includes('=') ? `--xml=${literal(file)}` : literal(file))),
    ],
    envs: [],
  };
  const known = [...Object.keys(parts), 'node', 'multiline'];
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown) {
    throw new ConfigError(
      `--dry-run has no part "${unknown}"${didYouMean(unknown, known) || `; it has ${known.join(', ')}`}`,
    );
  }

  const chosen = wanted.filter((name) => name !== 'multiline').map((name) => (name === 'node' ? 'java' : name));
  const words = Object.entries(parts).flatMap(([name, part]) =>
    chosen.length === 0 || chosen.includes(name) ? part : [],
  );
  const command = words.map(shellWord).join(wanted.includes('multiline') ? ' \\\n  ' : ' ');
  return chosen.length === 0 && dependsOnDirectory(plan.nodeOptions)
    ? `cd ${shellWord(plan.base)} && exec ${command}`
    : command;
}

/** `word` as a shell must be given it. In `name=value`, only the value is quoted. */
export function shellWord(word: string): string {
  if (/^[\w/:.,+@=-]+$/.test(word)) return word;
  const name = /^[\w.-]+=/.exec(word)?.[0] ?? '';
  return `${name}'${word.slice(name.length).replaceAll("'", "'\\''")}'`;
}

function argumentsFor({ name, value, systemValue, history, secret }: PlannedProperty): string[] {
  if (history.length === 0) return [];
  // A .properties file can hold names that an argument cannot.
  if (secret || /^[-\s]|=|[\s+?]$|^OPTIONS$/.test(name)) {
    const replay = history.map(({ operator, value: raw, system, origin }) =>
      origin ? `--secret=${name}@${origin.file}` : `${system ? '-D' : ''}${name}${operator}${raw}`,
    );
    return replay.filter((word, index) => !word.startsWith('--secret=') || replay.indexOf(word) === index);
  }
  const system = systemValue === null ? [] : [`-D${name}=${literal(systemValue)}`];
  return systemValue === value ? system : [...system, `${name}=${literal(value)}`];
}
