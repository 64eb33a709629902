import { parse } from 'ini';
import { ConfigError, type Origin } from '../core/errors.js';

export interface IniEntry {
  /** In lower case; empty before the first section. */
  readonly section: string;
  readonly key: string;
  /** The value as it stands in the file; see `valueOf`. */
  readonly written: string;
  readonly origin: Origin;
}

/** The entries of an ini file, as text. The `ini` package reads one line at a time, since it keeps no line numbers. */
export function parseIni(text: string, file: string): IniEntry[] {
  const entries: IniEntry[] = [];
  let section = '';
  for (const [index, untrimmed] of text.split('\n').entries()) {
    const line = untrimmed.trim();
    const origin = { file, line: index + 1 };
    if (line === '' || /^[#;]/.test(line)) continue;
    const heading = /^\[([^\]]*)\]\s*(?:[#;].*)?$/.exec(line)?.[1];
    const [, key, written] = /^([\w.-]+)\s*=(.*)$/s.exec(line) ?? [];
    if (heading !== undefined) section = heading.trim().toLowerCase();
    else if (key === undefined || written === undefined)
      throw new ConfigError('expected [section] or key = value', origin);
    else entries.push({ section, key, written: written.trim(), origin });
  }
  return entries;
}

/** The text that an entry's value stands for. It may be a secret, so no message repeats it. */
export function valueOf({ key, written, origin }: IniEntry): string {
  // `ini` would read '1.0' as a number.
  if (/^'[^']*'$/.test(written)) return written.slice(1, -1);
  const isQuoted = /^"(?:[^"\\]|\\.)*"$/.test(written);
  const cutAt = isQuoted ? undefined : /[#;]/.exec(written.replace(/\\./g, ''))?.[0];
  if (cutAt) {
    throw new ConfigError(
      `the value of ${key} would be cut at "${cutAt}"; put it in double quotes, and any comment on a line of its own`,
      origin,
    );
  }
  if (!isQuoted && /^["']/.test(written)) return written;
  const value = String((parse(`key=${written}`) as { key?: unknown }).key);
  if (isQuoted && value === written) {
    throw new ConfigError(
      `the value of ${key} has a backslash that is not an escape; double it, or use single quotes`,
      origin,
    );
  }
  return value;
}
