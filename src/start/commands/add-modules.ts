// --add-modules: enabling modules for good.
import { join, relative } from 'node:path';
import { createInterface } from 'node:readline';
import { ConfigError } from '../../core/errors.js';
import { readTextFile } from '../../core/text-file.js';
import { type Module, textsOf } from '../module-file.js';
import type { Assignment } from '../plan.js';
import type { Resolution } from '../resolve.js';
import { isDirectory, statOf } from '../search-path.js';
import { looksSecret } from '../secrets.js';
import { saveText } from './base-files.js';
import { givenAssignments, lineFor, sets } from './ini-files.js';
import { remark, sourceOf } from './output.js';

/** Writes a section for each named module that no ini file enables yet. `wanted` is `current` with those modules. */
export async function addModules(names: readonly string[], current: Resolution, wanted: Resolution): Promise<void> {
  const { base } = current.plan;
  const saved = new Map(current.plan.modules.flatMap(({ name, origin }) => (origin ? [[name, origin] as const] : [])));
  const fresh = wanted.enabled.map(({ module }) => module).filter(({ name }) => !saved.has(name));
  if (!wanted.configuration.switches.has('--approve-all-licenses')) await askAboutLicences(fresh);

  const given = givenAssignments(current);
  const startIni = join(base, 'start.ini');
  const useStartIni = statOf(startIni) !== null && !isDirectory(join(base, 'start.d'));
  const written = new Set<Module>();
  for (const name of names) {
    const module = wanted.catalog.find(name)!;
    const enabled = wanted.plan.modules.find((each) => each.name === module.name)!;
    if (written.has(module)) continue;
    written.add(module);
    if (enabled.origin && !/\.mod$/i.test(enabled.origin.file)) {
      remark(`${name} is enabled already, by ${sourceOf(enabled.origin)}`);
      continue;
    }
    const file = useStartIni ? startIni : join(base, 'start.d', `${name.replaceAll('/', '-')}.ini`);
    const before = statOf(file) ? readTextFile(file).replace(/\n?$/, '\n\n') : '';
    const template = templateOf(module, given);
    const hasSecret = given.some(
      (each) => looksSecret(each.name, each.value) && template.some((line) => sets(line, each)),
    );
    const description = textsOf(module, 'description').map((line) => `# ${line}`);
    const section = [
      `# Module: ${name}`,
      ...description,
      `--modules=${name}`,
      ...(template.length > 0 ? ['', ...template] : []),
    ];
    await saveText(file, `${before}${section.join('\n')}\n`, hasSecret ? 0o640 : 0o644);
    remark(`Enabled ${name} in ${relative(base, file)}`);
  }
  const implied = fresh.filter(
    (module) => !written.has(module) && wanted.enabled.some((each) => each.module === module && each.neededBy),
  );
  if (implied.length > 0) remark(`That also enables ${implied.map(({ name }) => name).join(', ')}`);
}

function templateOf(module: Module, given: readonly Assignment[]): string[] {
  return textsOf(module, 'ini-template')
    .filter((line) => !/^#+\s*(tag|end)::/.test(line))
    .map((line) => {
      const assignment = given.find((each) => sets(line, each));
      return assignment ? lineFor(assignment, line) : line;
    });
}

async function askAboutLicences(modules: readonly Module[]): Promise<void> {
  const licensed = modules.filter(({ sections }) => sections.license.length > 0);
  if (licensed.length === 0) return;
  for (const module of licensed)
    remark([`Licence of module ${module.name}:`, ...textsOf(module, 'license')].join('\n  '));
  process.stderr.write('Accept? (y/N) ');
  for await (const answer of createInterface({ input: process.stdin })) {
    if (/^\s*y(es)?\s*$/i.test(answer)) return;
    break;
  }
  throw new ConfigError(
    'the licence was not accepted, so no module was added; --approve-all-licenses accepts without asking',
  );
}
