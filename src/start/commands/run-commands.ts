// Carries out the commands that do not start a server.
import { ConfigError } from '../../core/errors.js';
import { listOf } from '../arguments.js';
import { type Resolution, resolveLaunch } from '../resolve.js';
import { addModules } from './add-modules.js';
import { describeConfig, describeVersion } from './describe-config.js';
import { listModules, showModules, writeModuleGraph } from './describe-modules.js';
import { dryRun } from './dry-run.js';
import { createFiles, obtain } from './files.js';
import { createStartD, createStartIni, updateIni } from './ini-files.js';
import { type CommandName, type Commands, helpText } from './options.js';
import { print, reportNotices, reportProblems } from './output.js';
import { stopServer } from './stop.js';

const CHANGING: readonly CommandName[] = [
  'create-start-d',
  'add-to-startd',
  'create-start-ini',
  'add-modules',
  'update-ini',
  'create-files',
  'files',
];
const NEEDING_A_VALUE: readonly CommandName[] = ['add-modules', 'add-to-startd', 'files', 'write-module-graph'];

/** Changes the base first, so that the reports show the result. Returns the exit code. */
export async function runCommands(commands: Commands, initial: Resolution): Promise<number> {
  if (commands.has('help')) return (print(await helpText()), 0);
  const bare = NEEDING_A_VALUE.find((name) => commands.get(name)?.length === 0);
  if (bare) throw new ConfigError(`--${bare} needs a value; write --${bare}=…`);
  const itemsOf = (name: CommandName): string[] => listOf(commands.get(name)?.join() ?? '');

  let resolution = initial;
  if (CHANGING.some((name) => commands.has(name))) {
    const added = [...itemsOf('add-modules'), ...itemsOf('add-to-startd')];
    const problems = await changeBase(commands, added, resolution);
    if (problems.length > 0) return reportProblems(problems);
    resolution = resolveLaunch(resolution.invocation);
  }

  const { plan } = resolution;
  if (commands.has('stop')) await stopServer(resolution.configuration.properties);
  if (commands.has('version')) print(describeVersion(plan));
  if (commands.has('list-modules')) print(listModules(resolution, itemsOf('list-modules')));
  if (commands.has('list-all-modules')) print(listModules(resolution, ['*', 'internal', 'inert']));
  if (commands.has('show-modules')) print(showModules(resolution, itemsOf('show-modules')));
  for (const file of commands.get('write-module-graph') ?? []) await writeModuleGraph(resolution, file);
  if (commands.has('list-config')) print(describeConfig(plan));
  if (commands.has('dry-run') && plan.problems.length === 0) print(dryRun(plan, itemsOf('dry-run')));

  // Only these two vouch for the plan. The others are what one needs to mend it, or to stop a server in spite of it.
  if (!commands.has('list-config') && !commands.has('dry-run')) {
    reportProblems(plan.problems);
    return 0;
  }
  reportNotices();
  return reportProblems(plan.problems);
}

/** Returns the problems that keep it from changing anything. */
async function changeBase(commands: Commands, added: string[], current: Resolution): Promise<readonly ConfigError[]> {
  const { invocation, plan } = current;
  const withAdded = (): Resolution =>
    resolveLaunch({ ...invocation, args: [...invocation.args, ...added.map((name) => `--modules=${name}`)] });
  const wanted = withAdded();
  if (wanted.earlyProblems.length > 0) return wanted.earlyProblems;

  if (commands.has('create-start-d') || commands.has('add-to-startd')) await createStartD(plan.base);
  if (commands.has('create-start-ini')) await createStartIni(plan.base);
  if (added.length > 0) await addModules(added, current, wanted);
  if (commands.has('update-ini')) await updateIni(current);
  // A template that was just written may set a property that [files] uses.
  if (added.length > 0 || commands.has('create-files')) await createFiles(withAdded());
  for (const text of commands.get('files') ?? []) await obtain({ text, origin: null }, current);
  return [];
}
