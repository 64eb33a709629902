// The pages that come from modules/ and from the launcher's tables.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { INERT_MODULES, MODULE_ALIASES, REFUSED_MODULES } from '#lib/start/jetty-modules.js';
import { readModule, textsOf } from '#lib/start/module-file.js';
import { anchorOf, code, codes, prose, sentence, table } from './markdown.js';

const MODULES = fileURLToPath(new URL('../../modules', import.meta.url));

function readModules() {
  const files = readdirSync(MODULES, { recursive: true }).filter((file) => file.endsWith('.mod'));
  return files
    .map((file) => file.slice(0, -'.mod'.length))
    .sort()
    .map((name) => readModule(name, join(MODULES, `${name}.mod`)));
}

/** An [ini-template] gives each property as `## help` lines and then `# name=default`. */
function propertiesOf(module) {
  const properties = [];
  let help = [];
  let helpIsUsed = false;
  for (const line of textsOf(module, 'ini-template')) {
    const [, name, value] = /^(?:#\s*)?([\w.-]+)[?+]?=(.*)$/.exec(line) ?? [];
    if (name) properties.push({ name, value, help: help.join(' ') });
    else if (line.startsWith('##')) help = [...(helpIsUsed ? [] : help), line.replace(/^#+\s*/, '')];
    else help = [];
    helpIsUsed = name !== undefined;
  }
  return properties;
}

const linkTo = (name) => `[${name}](modules.md#${anchorOf(name)})`;
const rowOf = ({ name, value, help }) => [code(name), code(value), prose(help)];

function describeModule(module) {
  const aliases = [...MODULE_ALIASES].filter(([, name]) => name === module.name).map(([alias]) => alias);
  const facts = { Needs: textsOf(module, 'depends'), Runs: textsOf(module, 'xml'), 'Also called': aliases };
  return [
    `### ${module.name}`,
    prose(textsOf(module, 'description').join(' ')),
    Object.entries(facts)
      .flatMap(([label, names]) => (names.length > 0 ? `${label} ${codes(names)}.` : []))
      .join(' '),
    table(['Property', 'Default', 'Meaning'], propertiesOf(module).map(rowOf)),
  ];
}

export function modulesPage() {
  const modules = readModules();
  const summaryOf = (module) =>
    prose(
      textsOf(module, 'description')
        .join(' ')
        .replace(/(?<=\.) [A-Z].*/, ''),
    );
  const reasons = (byReason) => Object.entries(byReason).map(([reason, names]) => [codes(names), sentence(reason)]);
  return {
    title: 'Modules',
    blocks: [
      'A name with the prefix of a Jetty 12 environment, such as `ee10-deploy`, means the module without the prefix.',
      table(
        ['Module', 'What it does'],
        modules.map((module) => [linkTo(module.name), summaryOf(module)]),
      ),
      '## Inert modules',
      'These are accepted, do nothing, and are named in a notice at start.',
      table(['Modules', 'Why'], reasons(INERT_MODULES)),
      '## Refused modules',
      table(['Modules', 'Why, and what to do'], reasons(REFUSED_MODULES)),
      '## Properties by module',
      ...modules.flatMap(describeModule),
    ],
  };
}
