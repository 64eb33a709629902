// The status as `berth status` prints it.
import type { Status } from './status.js';
import { type Cell, type Table, summaryOf, tablesOf } from './tables.js';

export function describeStatus(status: Status): string {
  const headline = visible([status.state, ...summaryOf(status)].join(' · '));
  return [headline, ...tablesOf(status).map(describeTable)].join('\n\n');
}

/** File names and error messages may hold control characters, which must not reach the terminal. */
export function visible(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}

function describeTable({ title, headings, firstNumber, rows }: Table): string {
  const textOf = (cell: Cell): string => visible(typeof cell === 'string' ? cell : cell.text);
  const grid = [headings, ...rows.map(({ cells }) => cells.map(textOf))];
  const widths = headings.map((_, column) => Math.max(...grid.map((texts) => texts[column]!.length)));
  const pad = (text: string, column: number): string =>
    column >= firstNumber ? text.padStart(widths[column]!) : text.padEnd(widths[column]!);
  const lines = grid.flatMap((texts, index) => {
    const problem = rows[index - 1]?.problem;
    return [texts.map(pad).join('  ').trimEnd(), ...(problem ? [`  ! ${visible(problem)}`] : [])];
  });
  return [`${title}:`, ...lines.map((line) => `  ${line}`)].join('\n');
}
