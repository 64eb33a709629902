import { ConfigError } from './errors.js';
import { readTextFile } from './text-file.js';

export interface PropertyLine {
  readonly name: string;
  readonly value: string;
  readonly line: number;
}

const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', f: '\f' };

/** Reads a Java `.properties` file. Unlike Java, it drops blanks at the end of a line, which nobody can see. */
export function readPropertiesFile(file: string): PropertyLine[] {
  return parseProperties(readTextFile(file), file);
}

export function parseProperties(text: string, file: string): PropertyLine[] {
  const lines = text.split('\n').map(trimLine);
  const properties: PropertyLine[] = [];
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    let piece = lines[index]!;
    if (piece === '' || /^[#!]/.test(piece)) continue;
    let logical = '';
    for (; endsInEscape(piece); piece = lines[++index] ?? '') logical += piece.slice(0, -1);
    logical += piece;

    let nameEnd = 0;
    while (nameEnd < logical.length && !/[\s=:]/.test(logical[nameEnd]!)) nameEnd += logical[nameEnd] === '\\' ? 2 : 1;
    const name = unescape(logical.slice(0, nameEnd), file, line);
    const value = unescape(logical.slice(nameEnd).replace(/^\s*(?:[=:]\s*)?/, ''), file, line);
    properties.push({ name, value, line });
  }
  return properties;
}

function trimLine(line: string): string {
  const trimmed = line.trim();
  // "\ " is the way to write a blank that is meant.
  return endsInEscape(trimmed) && line.endsWith('\\ ') ? `${trimmed} ` : trimmed;
}

function endsInEscape(line: string): boolean {
  let count = 0;
  while (line[line.length - 1 - count] === '\\') count++;
  return count % 2 === 1;
}

function unescape(text: string, file: string, line: number): string {
  return text.replace(/\\(u[\da-fA-F]{4}|.)/gs, (_, escape: string) => {
    if (escape === 'u') throw new ConfigError('\\u needs four hex digits; write a backslash as \\\\', { file, line });
    return escape.length > 1 ? String.fromCharCode(parseInt(escape.slice(1), 16)) : (ESCAPES[escape] ?? escape);
  });
}
