// What an argument means. The command line, ini files and the [ini] section of a module share this one language.
import { dirname } from 'node:path';
import type { Origin } from '../core/errors.js';
import { readTextFile } from '../core/text-file.js';
import type { Assignment, Line } from './plan.js';
import { awaitsValue, flagOf, isJvmOption, isNodeOption } from './runtime-options.js';

/** The options that configure, under each spelling. Their order matters, and ini files may hold them. */
const DIRECTIVES = {
  '--module': 'modules',
  '--modules': 'modules',
  '--lib': 'lib',
  '--libs': 'lib',
  '--include-jetty-dir': 'include',
  '--add-config-dir': 'include',
  '--commands': 'commands',
  '--secret': 'secret',
  '--xml': 'xml',
  '--skip-create-files': 'skip-files',
  '--skip-file-validation': 'skip-files',
} as const;

const SWITCHES = ['--exec', '--planned', '--debug', '--approve-all-licenses', '--allow-insecure-http-downloads'];
const INERT_SWITCHES = ['--jpms', '--exec-properties', '--testing-mode', '--start-log-file'];

export const CONFIGURING_OPTIONS: readonly string[] = [...Object.keys(DIRECTIVES), ...SWITCHES, ...INERT_SWITCHES];

/** Jetty 7's `OPTIONS` that are not the name of a module. */
const OLD_OPTIONS = new Map([
  ['default', 'http,deploy'],
  ['all', 'http,deploy,ext,resources'],
  ['server', 'server'],
  ['xml', 'server'],
]);

/** `command` is any other option: one of the launcher's commands, or a mistake. */
type TextKind = (typeof DIRECTIVES)[keyof typeof DIRECTIVES] | 'properties' | 'switch' | 'inert' | 'command';

export type Argument =
  | (Line & { readonly kind: TextKind })
  | (Line & { readonly kind: 'invalid' })
  | (Assignment & { readonly kind: 'assignment' })
  | { readonly kind: 'runtime'; readonly words: readonly string[]; readonly origin: Origin | null };

/** The arguments of an ini file. */
export function readIniFile(file: string): Argument[] {
  return parseArguments(iniLines(readTextFile(file), file));
}

/** One argument a line, trimmed and never quoted. Only a whole line can be a comment. */
function iniLines(content: string, file: string): Line[] {
  return content.split('\n').flatMap((raw, index) => {
    const text = raw.trim().replaceAll('${start.basedir}', () => dirname(file));
    return text === '' || text.startsWith('#') ? [] : { text, origin: { file, line: index + 1 } };
  });
}

export function parseArguments(lines: readonly Line[]): Argument[] {
  return parseEach(lines, parseArgument);
}

/** The lines of `[exec]`, where every option that is not `-D` is for the runtime. */
export function parseExecLines(lines: readonly Line[]): Argument[] {
  return parseEach(lines, (line) => (line.text.startsWith('-D') ? parseArgument(line) : null));
}

/** `parse` gives null for a runtime option, which may take the next line as its value. */
function parseEach(lines: readonly Line[], parse: (line: Line) => Argument | null): Argument[] {
  const parsed: Argument[] = [];
  for (let index = 0; index < lines.length; index++) {
    const { text, origin } = lines[index]!;
    const argument = parse({ text, origin });
    if (argument) {
      parsed.push(argument);
      continue;
    }
    // A value may hold blanks, so only a blank before a dash starts another option.
    const [first, ...others] = text.split(/(?<=\S)\s+(?=-[-A-Za-z])/) as [string, ...string[]];
    const flag = flagOf(first);
    const words = /\s/.test(first[flag.length] ?? '') ? [flag, first.slice(flag.length).trim()] : [first];
    const next = lines[index + 1]?.text ?? '-';
    if (others.length === 0 && awaitsValue(first) && !next.startsWith('-')) words.push(lines[++index]!.text);
    if (!flag.startsWith('-') && parsed.at(-1)?.kind === 'runtime')
      parsed.push({ kind: 'runtime', words: [text], origin });
    else if (!flag.startsWith('-')) parsed.push({ kind: 'invalid', text: `"${flag}" is not an option`, origin });
    else if (words.length === 1 && awaitsValue(first)) parsed.push(needsValue(flag, origin));
    else parsed.push({ kind: 'runtime', words, origin });
    for (const other of others) parsed.push(...parseEach([{ text: other, origin }], parse));
  }
  return parsed;
}

function parseArgument({ text, origin }: Line): Argument | null {
  if (text.startsWith('-D'))
    return parseAssignment(text.includes('=') ? text.slice(2) : `${text.slice(2)}=`, true, origin);
  if (text.startsWith('-')) return parseOption(text, origin);
  if (text.startsWith('OPTIONS=')) {
    const names = listOf(text.slice('OPTIONS='.length)).map((name) => OLD_OPTIONS.get(name.toLowerCase()) ?? name);
    return { kind: 'modules', text: names.join(), origin };
  }
  if (text.includes('=')) return parseAssignment(text, false, origin);
  if (/\.xml$/i.test(text)) return { kind: 'xml', text, origin };
  if (/\.properties$/i.test(text)) return { kind: 'properties', text, origin };
  // Only the first word is shown: the rest may be a password that lost its "=".
  const reason = `"${flagOf(text)}" is not an option, a name=value, an .xml file or a .properties file`;
  return { kind: 'invalid', text: reason, origin };
}

function parseOption(text: string, origin: Origin | null): Argument | null {
  const flag = flagOf(text);
  if (Object.hasOwn(DIRECTIVES, flag)) {
    const value = /^\s*=(.+)$/s.exec(text.slice(flag.length))?.[1]?.trim();
    return value
      ? { kind: DIRECTIVES[flag as keyof typeof DIRECTIVES], text: value, origin }
      : needsValue(flag, origin);
  }
  if (SWITCHES.includes(text)) return { kind: 'switch', text, origin };
  if (INERT_SWITCHES.includes(flag)) return { kind: 'inert', text: flag, origin };
  // The JVM has an option of this name too, but outside [exec] it is the launcher's.
  if (flag !== '--add-modules' && (isJvmOption(text) || isNodeOption(text))) return null;
  return { kind: 'command', text, origin };
}

function parseAssignment(text: string, system: boolean, origin: Origin | null): Argument {
  const equals = text.indexOf('=');
  const modifier = /[+?]/.exec(text[equals - 1] ?? '')?.[0] ?? '';
  const name = text.slice(0, equals - modifier.length);
  const value = text.slice(equals + 1);
  if (name.trim() === '') return { kind: 'invalid', text: 'a property needs a name before its "="', origin };
  const operator = `${modifier}=` as Assignment['operator'];
  // In `name = value` the blanks are layout. In `name= value` the blank is the value's own.
  return {
    kind: 'assignment',
    name: name.trim(),
    operator,
    value: /\s$/.test(name) ? value.trimStart() : value,
    system,
    origin,
  };
}

function needsValue(flag: string, origin: Origin | null): Argument {
  return { kind: 'invalid', text: `${flag} needs a value; write ${flag}=…`, origin };
}

/** The items of comma-separated text. */
export function listOf(text: string): string[] {
  return text.split(',').flatMap((item) => item.trim() || []);
}
