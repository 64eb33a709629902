import { escapeHtml } from '../../core/html.js';
import { encodePath } from '../../core/uri.js';
import type { Resource } from './resource.js';

const STYLE = 'body{font:15px system-ui;margin:2rem}td,th{padding:.15rem 1.5rem .15rem 0;text-align:left}';

/** The page that lists a directory. Links are relative, so it works under any prefix. */
export function listingPage(
  path: string,
  entries: ReadonlyMap<string, Resource>,
  hasParent: boolean,
  style = STYLE,
): string {
  const rows = [...entries]
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([name, { isDirectory, lastModified, stats }]) => {
      const shown = isDirectory ? `${name}/` : name;
      const link = `<a href="./${escapeHtml(encodePath(shown))}">${escapeHtml(shown)}</a>`;
      return `<tr><td>${link}</td><td>${lastModified}</td><td>${isDirectory ? '' : stats.size}</td></tr>`;
    });
  return `<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><title>Directory: ${escapeHtml(path)}</title><style>${style}</style></head>
<body>
<h1>Directory: ${escapeHtml(path)}</h1>
<table>
<tr><th>Name</th><th>Last modified</th><th>Bytes</th></tr>
${hasParent ? '<tr><td><a href="../">Parent directory</a></td></tr>\n' : ''}${rows.join('\n')}
</table>
</body>
</html>
`;
}
