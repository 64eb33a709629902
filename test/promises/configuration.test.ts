// Every name that a configuration can use is promised for good. A line that leaves configuration.txt is a broken promise.
import fs from 'node:fs';
import { ConfigError } from 'berth';
import { expect, it } from 'vitest';
import { CLASS_TABLES } from '#lib/classes.js';
import { CONFIGURING_OPTIONS } from '#lib/start/arguments.js';
import { COMMAND_OPTIONS } from '#lib/start/commands/options.js';
import { INERT_MODULES, MODULE_ALIASES } from '#lib/start/jetty-modules.js';
import { HOME } from '../support/launcher.js';

const filesIn = (directory, extension) =>
  fs.readdirSync(`${HOME}/${directory}`, { recursive: true }).filter((file) => file.endsWith(extension));
const found = (directory, extension, pattern) =>
  filesIn(directory, extension).flatMap((file) =>
    [...fs.readFileSync(`${HOME}/${directory}/${file}`, 'utf8').matchAll(pattern)].map(([, text]) => text),
  );

/** Each class, then what it adds to its parent: settings with their aliases and types, methods and inert names. */
async function classes() {
  const lines = [];
  for (const [name, load] of Object.values(CLASS_TABLES).flatMap(Object.entries)) {
    const type = await load().catch((error) => (error instanceof ConfigError ? null : Promise.reject(error)));
    if (type) lines.push(name);
    for (let each = type; each?.settings; each = Object.getPrototypeOf(each)) {
      const inherited = Object.getPrototypeOf(each).settings ?? {};
      for (const [setting, declared] of Object.entries(each.settings)) {
        if (inherited[setting] === declared) continue;
        lines.push(
          ...[setting, ...(declared.aliases ?? [])].map(
            (spelling) => `${each.name} ${spelling}: ${declared.type.name}`,
          ),
        );
      }
      const { methods = {}, inert = [] } = Object.hasOwn(each, 'xml') ? each.xml : {};
      lines.push(...[...Object.keys(methods), ...inert].map((member) => `${each.name} ${member}`));
    }
  }
  return lines;
}

it('flags, modules, properties, ids and classes keep their names', async () => {
  const names = {
    flag: [...COMMAND_OPTIONS, ...CONFIGURING_OPTIONS],
    module: [
      ...filesIn('modules', '.mod').map((file) => file.replace(/\.mod$/, '')),
      ...MODULE_ALIASES.keys(),
      ...Object.values(INERT_MODULES).flat(),
    ],
    property: [
      ...found('modules', '.mod', /^(?:# )?([\w.-]+)[?+]?=/gm),
      ...found('etc', '.xml', /(?:property|deprecated|<Property name)="([^"]+)"/g).flatMap((list) => list.split(',')),
    ],
    file: filesIn('etc', '.xml'),
    id: found('etc', '.xml', /<(?:New|Configure) id="([^"]+)"/g),
    class: await classes(),
  };
  const lines = Object.entries(names).flatMap(([kind, all]) =>
    [...new Set(all)].sort().map((name) => `${kind} ${name}\n`),
  );
  await expect(lines.join('')).toMatchFileSnapshot('configuration.txt');
});
