// --list-modules, --show-modules and --write-module-graph.
import { resolve } from 'node:path';
import { type Module, type Section, textsOf } from '../module-file.js';
import type { Resolution } from '../resolve.js';
import { looksSecret } from '../secrets.js';
import { saveText } from './base-files.js';
import { whyEnabled } from './describe-config.js';
import { columns, remark, section } from './output.js';

const SHOWN_ONLY_WHEN_NAMED = ['internal', 'inert'];

const DETAILS: Partial<Record<Section, string>> = {
  tags: 'Tags',
  depends: 'Depends on',
  provides: 'Provides',
  after: 'Runs after',
  before: 'Runs before',
  xml: 'XML',
  lib: 'Class path',
  files: 'Files',
  ini: 'Defaults',
  exec: 'Options',
  deprecated: 'Deprecated',
};

/** The modules under their first tag. A filter is a tag, `-tag` or `*`. */
export function listModules({ catalog, plan }: Resolution, filters: readonly string[]): string {
  const wanted = filters.filter((filter) => !filter.startsWith('-'));
  const isListed = (module: Module): boolean => {
    const tags = textsOf(module, 'tags');
    if (tags.some((tag) => filters.includes(`-${tag}`))) return false;
    if (tags.some((tag) => wanted.includes(tag)) || wanted.includes(module.name)) return true;
    return (wanted.length === 0 || wanted.includes('*')) && !tags.some((tag) => SHOWN_ONLY_WHEN_NAMED.includes(tag));
  };
  const groupOf = (module: Module): string => textsOf(module, 'tags')[0] ?? 'untagged';
  const summaryOf = (module: Module): string => module.faults[0]?.message ?? textsOf(module, 'description')[0] ?? '';

  const listed = catalog.all().filter(isListed);
  const groups = [...new Set(listed.map(groupOf))].sort().map((group) => {
    const members = listed.filter((module) => groupOf(module) === group);
    return section(group, columns(members.map((module) => [module.name, summaryOf(module)])));
  });
  const enabled = section('Enabled', columns(plan.modules.map((module) => [module.name, whyEnabled(module)])));
  return [...groups, enabled].join('\n\n');
}

/** Each named module in detail; with no names, the enabled ones. */
export function showModules({ catalog, plan }: Resolution, names: readonly string[]): string {
  const describe = (name: string): string => {
    const module = catalog.find(name);
    if (!module) throw catalog.explain(name);
    const planned = plan.modules.find((each) => each.name === module.name);
    const details = Object.entries(DETAILS).flatMap(([key, label]) =>
      textsOf(module, key as Section).map((text, index) => [index === 0 ? label : '', withoutSecret(text)] as const),
    );
    const state = planned ? `yes ${whyEnabled(planned)}` : 'no';
    const rows = columns([['File', module.file ?? '(none)'], ...details, ['Enabled', state]]);
    return section(module.name, [...textsOf(module, 'description'), ...rows]);
  };
  return (names.length > 0 ? names : plan.modules.map(({ name }) => name)).map(describe).join('\n\n');
}

/** Writes the modules for Graphviz: enabled ones filled, dependencies as solid arrows, mere order as dashed ones. */
export async function writeModuleGraph({ catalog, plan, configuration }: Resolution, file: string): Promise<void> {
  const enabled = new Set(plan.modules.map(({ name }) => name));
  const modules = catalog.all().filter((module) => module.file !== null || enabled.has(module.name));
  const node = (name: string): string =>
    JSON.stringify(catalog.canonical(configuration.expand(name).replace(/^\?/, '')));
  const lines = modules.flatMap((module) => {
    const self = JSON.stringify(module.name);
    return [
      `${self}${enabled.has(module.name) ? ' [style=filled]' : ''};`,
      ...textsOf(module, 'depends').map((name) => `${self} -> ${node(name)};`),
      ...textsOf(module, 'after').map((name) => `${self} -> ${node(name)} [style=dashed];`),
      ...textsOf(module, 'before').map((name) => `${node(name)} -> ${self} [style=dashed];`),
      ...textsOf(module, 'provides').map((name) => `${node(name.split('|')[0]!)} -> ${self} [style=dotted];`),
    ];
  });
  const path = resolve(plan.base, file);
  await saveText(path, `digraph modules {\n  node [shape=box];\n${lines.map((line) => `  ${line}\n`).join('')}}\n`);
  remark(`Wrote ${path}; "dot -Tsvg" draws it`);
}

function withoutSecret(line: string): string {
  const [, name, value] = /^([^=]*?)[+?]?=(.*)$/.exec(line) ?? [];
  return name !== undefined && looksSecret(name, value!) ? `${name}=<hidden>` : line;
}
