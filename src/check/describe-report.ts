import { columns, section } from '../start/commands/output.js';
import type { Finding, Report } from './report.js';

/** The report for a person. Problems come last, where a terminal shows them, and each starts its line with its place. */
export function describeReport({ works, inert, differs, missingClasses, problems }: Report): string {
  const sections: [heading: string, lines: string[]][] = [
    ['Modules that work', works.modules.length > 0 ? [works.modules.join(', ')] : []],
    ['Files that work', [...works.files]],
    ['Accepted but inert on Node', inertLines(inert)],
    ['Works, with a difference', differs.map(placed)],
    [
      'Classes to supply in JavaScript or TypeScript',
      columns(missingClasses.map((each) => [each.className, each.path ?? ''])),
    ],
  ];
  const verdict = problems.length === 1 ? '1 problem' : `${problems.length || 'No'} problems`;
  return [
    ...sections.filter(([, lines]) => lines.length > 0).map(([heading, lines]) => section(heading, lines.map(visible))),
    problems.length > 0 ? [`${verdict}:`, ...problems.map(placed).map(visible)].join('\n') : `${verdict}.`,
  ].join('\n\n');
}

/** One line for each file. */
function inertLines(inert: readonly Finding[]): string[] {
  const byFile = new Map<string | null, Set<string>>();
  for (const { file, message } of inert) byFile.set(file, (byFile.get(file) ?? new Set<string>()).add(message));
  return [...byFile].map(([file, names]) => placed({ file, line: null, message: [...names].join(', ') }));
}

function placed({ file, line, message }: Finding): string {
  if (file === null) return message;
  return line === null ? `${file}: ${message}` : `${file}:${line}: ${message}`;
}

/** Names and values come from the user's files, and must neither break a line nor steer the terminal. */
function visible(line: string): string {
  return line.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
