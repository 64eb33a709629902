// The status page. It is whole without its script, which only keeps it fresh and works the buttons.
import type { DumpNode } from '../../core/dump.js';
import { escapeHtml } from '../../core/html.js';
import { SCRIPT, STYLE } from './page-assets.js';
import type { Status } from './status.js';
import { type Cell, type Row, type Table, stateCell, summaryOf, tablesOf } from './tables.js';

/** HTML that is safe as it stands. */
class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

type Content = Markup | string | number | null | readonly Content[];

/** Escapes all that is put into it, other than what it has made itself. */
function markup(strings: TemplateStringsArray, ...values: Content[]): Markup {
  const render = (value: Content): string => {
    if (value instanceof Markup) return value.source;
    return Array.isArray(value) ? value.map(render).join('') : escapeHtml(String(value ?? ''));
  };
  return new Markup(String.raw({ raw: strings }, ...values.map(render)));
}

export function pageOf(status: Status): string {
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Berth status</title>
<link rel="icon" href="data:,">
<style>${new Markup(STYLE)}</style>
<header>
<div id="summary" data-live>
<h1>Berth ${cell(stateCell(status.state))}</h1>
<p>${summaryOf(status).join(' · ')}</p>
</div>
<label>Token <input id="token" type="password" autocomplete="off" placeholder="needed for the buttons"></label>
</header>
<p id="outcome" role="status"></p>
<main>
<div id="tables" data-live>${tablesOf(status).map(table)}</div>
<details id="tree"><summary>Components</summary><ul>${status.tree && branch(status.tree)}</ul></details>
</main>
<footer><a href="status.json">JSON</a> · <a href="metrics">Metrics</a></footer>
<script type="module">${new Markup(SCRIPT)}</script>
</html>
`.source;
}

function table({ title, headings, firstNumber, rows }: Table): Markup {
  const kind = (column: number): string => (column >= firstNumber ? 'number' : 'text');
  const hasActions = rows.some(({ actions }) => actions);
  const row = ({ cells, problem, actions }: Row): Markup => markup`<tbody><tr>
${cells.map((each, column) => markup`<td class="${kind(column)}">${cell(each)}</td>`)}
${hasActions ? markup`<td class="number">${buttons(actions)}</td>` : null}</tr>
${problem ? markup`<tr><td class="problem" colspan="${cells.length + 1}">${problem}</td></tr>` : null}</tbody>`;

  return markup`<section><h2>${title}</h2><div class="card"><table aria-label="${title}"><thead><tr>
${headings.map((heading, column) => markup`<th class="${kind(column)}">${heading}</th>`)}
${hasActions ? markup`<th aria-label="Actions"></th>` : null}</tr></thead>${rows.map(row)}</table></div></section>`;
}

function cell(content: Cell): Content {
  return typeof content === 'string' ? content : markup`<span class="tone ${content.tone}">${content.text}</span>`;
}

function buttons(actions: Row['actions']): Content {
  return (actions?.offered ?? []).map(
    (action) => markup`<button name="${action}" value="${actions!.context}">${action}</button>`,
  );
}

function branch({ type, state, settings, parts }: DumpNode): Markup {
  const shown = Object.entries(settings).map(([name, value]) => `${name}=${value}`);
  return markup`<li><b>${type}</b> ${state && cell(stateCell(state))} <small>${shown.join(' ')}</small>
${parts.length > 0 ? markup`<ul>${parts.map(branch)}</ul>` : null}</li>`;
}
