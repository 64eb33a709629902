/** A table, or nothing when it has no rows. */
export function table(headings, rows) {
  if (rows.length === 0) return '';
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [headings, headings.map(() => '---'), ...rows].map(line).join('\n');
}

export const code = (text) => (text === '' ? '' : `\`${text}\``);

export const codes = (texts) => [...texts].map(code).join(', ');

/** Plain text as Markdown. What stands between backticks is left as code. */
export const prose = (text) => text.replace(/`[^`]*`|[<*_\\[$]/g, (found) => (found.length > 1 ? found : `\\${found}`));

/** Plain text as a sentence. */
export const sentence = (text) =>
  prose(text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()).replace(/(?<![.?])$/, '.'));

/** The fragment that links to a heading. */
export const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replaceAll(' ', '-')
    .replace(/[^\w-]/g, '');
