import { parseEnv } from 'node:util';
import { ConfigError } from '../core/errors.js';
import { readTextFile } from '../core/text-file.js';

/** One entry with the blanks around it: a comment, an assignment whose quoted value may span lines, or anything else. */
const ENTRY = /^[ \t]*(?:#.*|((?:export )?[\w.-]+)[ \t]*=[ \t]*((["'`])[^]*?\3|.*).*|(\S.*))/gm;

/**
 * The variables of a `.env` file. Node's parser gets one entry at a time, because it takes a line of blanks,
 * or one without `=`, for the start of the next name.
 */
export function readEnvFile(file: string): Record<string, string> {
  const text = readTextFile(file);
  const variables: Record<string, string> = {};
  for (const { 1: name, 2: value, 4: stray, index } of text.matchAll(ENTRY)) {
    if (stray) throw new ConfigError('expected NAME=value', { file, line: text.slice(0, index).split('\n').length });
    if (name) Object.assign(variables, parseEnv(`${name}=${value!.trim()}\n`));
  }
  return variables;
}
