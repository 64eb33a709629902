// What the launcher says to a person. A result goes to stdout, and all else to stderr.
import { type ConfigError, type Origin, describeOrigin } from '../../core/errors.js';
import { notices } from '../../core/notices.js';

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function remark(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** Returns the exit code. */
export function reportProblems(problems: readonly ConfigError[]): number {
  for (const { message } of problems) remark(message);
  return problems.length > 0 ? 1 : 0;
}

export function reportNotices(): void {
  const taken = notices.take();
  const inert = new Set(taken.filter(({ kind }) => kind === 'inert').map(({ text }) => text));
  for (const { kind, text, origin } of taken)
    if (kind === 'differs') remark(origin ? `${describeOrigin(origin)}: ${text}` : text);
  if (inert.size > 0) remark(`Accepted but inert on Node: ${[...inert].join(', ')}`);
}

export function sourceOf(origin: Origin | null): string {
  return origin ? describeOrigin(origin) : 'command line';
}

/** A heading over indented lines. */
export function section(heading: string, lines: readonly string[]): string {
  return [`${heading}:`, ...(lines.length > 0 ? lines : ['(none)']).map((line) => `  ${line}`)].join('\n');
}

/** Two columns. One long entry on the left does not push the others over. */
export function columns(rows: readonly (readonly [string, string])[]): string[] {
  const width = rows.reduce((widest, [left]) => (left.length > 48 ? widest : Math.max(widest, left.length)), 0);
  return rows.map(([left, right]) => `${left.padEnd(width)}  ${right}`.trimEnd());
}
