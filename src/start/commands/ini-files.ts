// The commands that rearrange or rewrite a base's ini files.
import { mkdir, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { ConfigError } from '../../core/errors.js';
import { readTextFile } from '../../core/text-file.js';
import { iniFilesOf, isLocation } from '../layers.js';
import type { Assignment } from '../plan.js';
import type { Resolution } from '../resolve.js';
import { isDirectory, statOf } from '../search-path.js';
import { changing, saveText } from './base-files.js';
import { remark } from './output.js';

export async function createStartD(base: string): Promise<void> {
  const [startD, startIni, moved] = [join(base, 'start.d'), join(base, 'start.ini'), join(base, 'start.d/start.ini')];
  await changing(startD, () => mkdir(startD, { recursive: true }));
  if (!statOf(startIni)) return;
  if (statOf(moved)) throw new ConfigError('cannot move start.ini: start.d/start.ini exists; merge the two first');
  await changing(moved, () => rename(startIni, moved));
  remark('Moved start.ini to start.d/start.ini');
}

export async function createStartIni(base: string): Promise<void> {
  const [startD, startIni] = [join(base, 'start.d'), join(base, 'start.ini')];
  const files = iniFilesOf(base);
  const texts = files.map((file) => {
    const text = `${readTextFile(file).trimEnd()}\n`;
    return file === startIni ? text : `# From ${relative(base, file)}\n${text}`;
  });
  // The merged file is no easier to read than any of its parts.
  const mode = files.reduce((allowed, file) => allowed & statOf(file)!.mode, 0o644);
  await saveText(startIni, texts.join('\n'), mode);
  await changing(startD, async () => {
    for (const file of files) if (file !== startIni) await rm(file);
    if (isDirectory(startD) && (await readdir(startD)).length === 0) await rmdir(startD);
  });
  remark(`Merged start.d into start.ini${isDirectory(startD) ? '; start.d stays, since it holds other files' : ''}`);
}

/** Rewrites the lines that set the command line's properties. With no such line, it uncomments one. */
export async function updateIni(resolution: Resolution): Promise<void> {
  const { base } = resolution.plan;
  const files = iniFilesOf(base).map((file) => ({ file, lines: readTextFile(file).split('\n'), changed: false }));
  for (const assignment of givenAssignments(resolution)) {
    const places = files.flatMap((ini) =>
      ini.lines.flatMap((line, index) => (sets(line, assignment) ? { ini, index, live: !/^\s*#/.test(line) } : [])),
    );
    const live = places.filter((place) => place.live);
    for (const { ini, index } of live.length > 0 ? live : places.slice(0, 1)) {
      ini.lines[index] = lineFor(assignment, ini.lines[index]!);
      ini.changed = true;
      remark(`Set ${assignment.name} in ${relative(base, ini.file)}`);
    }
    if (places.length === 0) remark(`No ini file mentions ${assignment.name}, so it was not saved`);
  }
  for (const { file, lines, changed } of files) if (changed) await saveText(file, lines.join('\n'));
}

/** The command line's properties, each with its last value. */
export function givenAssignments({ layers }: Resolution): Assignment[] {
  const assignments = layers.commandLine.filter((argument) => argument.kind === 'assignment');
  const given = assignments.filter(({ name, operator }) => operator === '=' && !isLocation(name));
  const broken = given.find(({ value }) => /[\r\n]/.test(value));
  if (broken) throw new ConfigError(`${broken.name} has a line break, which an ini file cannot hold`);
  return [...new Map(given.map((assignment) => [assignment.name, assignment])).values()];
}

/** Whether the line, commented out or not, is a plain assignment to that property. */
export function sets(line: string, { name }: Assignment): boolean {
  return /^\s*(?:#\s*)?(?:-D)?([^\s=]+)\s*=/.exec(line)?.[1]?.toLowerCase() === name.toLowerCase();
}

export function lineFor({ name, value, system }: Assignment, old: string): string {
  return `${system || /^[\s#]*-D/.test(old) ? '-D' : ''}${name}=${value}`;
}
