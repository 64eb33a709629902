// The .mod format.
import { ConfigError, type Origin } from '../core/errors.js';
import { didYouMean } from '../core/suggest.js';
import { readTextFile } from '../core/text-file.js';
import { type Argument, parseArguments, parseExecLines } from './arguments.js';
import type { Line } from './plan.js';

/** Each section, with its other spellings. */
const SECTIONS = {
  description: [],
  tags: ['tag'],
  depends: ['depend'],
  provides: ['provide', 'name'],
  after: ['optional'],
  before: [],
  xml: [],
  lib: ['libs'],
  files: ['file'],
  ini: ['defaults'],
  'ini-template': [],
  exec: [],
  jpms: [],
  license: ['licenses', 'licence', 'licences'],
  version: [],
  environment: ['env'],
  deprecated: [],
} as const;

export type Section = keyof typeof SECTIONS;

const SECTION_NAMES = new Map(
  Object.entries(SECTIONS).flatMap(([section, others]) =>
    [section, ...others].map((name) => [name, section as Section]),
  ),
);

export interface Module {
  readonly name: string;
  /** Null for a module that only makes sense on a JVM. */
  readonly file: string | null;
  readonly sections: Readonly<Record<Section, readonly Line[]>>;
  /** The first line of text that stands before any section, and so has no effect. */
  readonly stray: Origin | null;
  /** Why the module cannot be enabled. It does no harm while it is not. */
  readonly faults: readonly ConfigError[];
}

export function readModule(name: string, file: string): Module {
  try {
    return parseModule(name, readTextFile(file), file);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return { ...parseModule(name, '', file), faults: [error] };
  }
}

export function parseModule(name: string, content: string, file: string | null): Module {
  const sections = Object.fromEntries(Object.keys(SECTIONS).map((each) => [each, [] as Line[]])) as Record<
    Section,
    Line[]
  >;
  const faults: ConfigError[] = [];
  const preamble: Line[] = [];
  let current = preamble;
  let unknown: ConfigError | null = null;

  for (const [index, raw] of content.split('\n').entries()) {
    const text = raw.trim();
    const origin = file === null ? null : { file, line: index + 1 };
    const heading = /^\[([^\]]*)\]$/.exec(text)?.[1]?.trim().toLowerCase();
    if (heading !== undefined) {
      const section = SECTION_NAMES.get(heading);
      current = section ? sections[section] : [];
      unknown = section
        ? null
        : new ConfigError(`unknown section [${heading}]${didYouMean(heading, SECTION_NAMES.keys())}`, origin);
    } else if (current === sections['ini-template'] || (text !== '' && !text.startsWith('#'))) {
      current.push({ text, origin });
      if (unknown && current.length === 1) faults.push(unknown);
    }
  }
  while (sections['ini-template'].at(-1)?.text === '') sections['ini-template'].pop();
  if (sections.version[1]) faults.push(new ConfigError('[version] takes one line', sections.version[1].origin));
  return { name, file, sections, stray: preamble[0]?.origin ?? null, faults };
}

/** The lines of a section as text. */
export function textsOf(module: Module, section: Section): string[] {
  return module.sections[section].map(({ text }) => text);
}

/** The names that a module answers to: its own, and those that it provides. */
export function namesOf(module: Module): string[] {
  return [...new Set([module.name, ...textsOf(module, 'provides').map((text) => text.split('|')[0]!.trim())])];
}

/** What enabling the module adds. Its assignments are defaults: they yield to the user's own. */
export function argumentsOf({ sections }: Module): Argument[] {
  const exec = parseExecLines(sections.exec);
  // Of two -D for one name the JVM takes the last, and of two defaults the first counts.
  const systemProperties = exec.filter(({ kind }) => kind === 'assignment').reverse();
  return [
    ...parseArguments(sections.ini),
    ...systemProperties,
    ...exec.filter(({ kind }) => kind !== 'assignment'),
  ].map((argument) =>
    argument.kind === 'assignment' && argument.operator === '=' ? { ...argument, operator: '?=' } : argument,
  );
}
