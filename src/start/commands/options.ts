// The launcher's commands, as yargs reads and describes them.
import yargs, { type Options } from 'yargs';
import { ConfigError } from '../../core/errors.js';
import { didYouMean } from '../../core/suggest.js';
import { CONFIGURING_OPTIONS } from '../arguments.js';
import { flagOf } from '../runtime-options.js';

const [LOOK, CHANGE, CONTROL, CONFIGURE] = ['Look:', 'Change the base:', 'Control:', 'Configure (also in ini files):'];

const flag = (group: string, describe: string, ...alias: string[]): Options => ({
  type: 'boolean',
  group,
  describe,
  alias,
});
const valued = (group: string, describe: string, ...alias: string[]): Options => ({
  type: 'string',
  group,
  describe,
  alias,
});

const COMMANDS = {
  help: flag(LOOK, 'Print this text', '?', 'h'),
  version: flag(LOOK, 'Print the versions and the class path', 'v', 'info', 'list-classpath'),
  'list-config': flag(LOOK, 'Print the modules, properties and files, and where each came from'),
  'list-modules': valued(LOOK, 'List the modules, or with =tag,-tag those of some tags', 'list-module'),
  'list-all-modules': flag(LOOK, 'List the internal and inert modules too'),
  'show-modules': valued(LOOK, 'Describe the enabled modules, or with =a,b those', 'show-module'),
  'dry-run': valued(
    LOOK,
    'Print the command that starts the server, or with =java,opts,main,path,args,multiline parts of it',
    'exec-print',
  ),
  check: flag(LOOK, 'Build the server and its contexts without starting them, and print each problem'),
  json: flag(LOOK, 'With --check or status, print JSON'),
  'print-unit': valued(LOOK, 'Print the systemd unit =service, =socket or =https-socket for this base'),
  user: valued(LOOK, 'With --print-unit, the account that runs the server'),
  'hash-password': flag(LOOK, 'Read a password from the terminal or stdin, and print its hash for a realm file'),
  'add-modules': valued(CHANGE, 'Enable the modules =a,b for good', 'add-module', 'add-to-start'),
  'add-to-startd': valued(CHANGE, 'The same as --create-start-d with --add-modules'),
  'create-start-d': flag(CHANGE, 'Make start.d/, and move start.ini into it', 'create-startd'),
  'create-start-ini': flag(CHANGE, 'Merge start.d/ into start.ini'),
  'update-ini': flag(CHANGE, "Write the command line's properties into the ini files", 'update-inis'),
  'create-files': flag(CHANGE, 'Create the missing [files] of the enabled modules'),
  files: valued(CHANGE, 'Fetch one file, given as =uri|destination', 'download'),
  'write-module-graph': valued(CHANGE, 'Write the modules to =file, for Graphviz'),
  stop: flag(CONTROL, 'Stop the server that listens on STOP.PORT, with STOP.KEY, waiting STOP.WAIT seconds'),
} satisfies Record<string, Options>;

/** Their order matters, which yargs does not keep, so they are here only for the help text. */
const DESCRIBED_ONLY: Record<string, Options> = {
  modules: valued(CONFIGURE, 'Enable the modules =a,b', 'module'),
  libs: valued(CONFIGURE, 'Put the directories =a:b on the class path', 'lib'),
  'add-config-dir': valued(CONFIGURE, 'Look in =directory after the base and before the home', 'include-jetty-dir'),
  commands: valued(CONFIGURE, 'Read more arguments from =file'),
  'skip-create-files': valued(CONFIGURE, 'Leave the [files] of the modules =a,b alone', 'skip-file-validation'),
  'approve-all-licenses': flag(CONFIGURE, 'Do not ask about licences'),
  'allow-insecure-http-downloads': flag(CONFIGURE, 'Let [files] fetch over plain HTTP'),
  debug: flag(CONFIGURE, 'Print the configuration before starting'),
};

const USAGE = `Usage: berth [option...] [name=value...] [-Dname=value...] [file.xml...] [file.properties...]
       berth status [--json]
       berth redeploy|stop|start CONTEXT

With no command, starts the server that the base describes. The base is jetty.base=directory, else $JETTY_BASE, else the working directory. The last two forms speak to a running server that has the admin module; CONTEXT is an application's name, path or file.`;

export type CommandName = keyof typeof COMMANDS;

/** The commands that were given, each with its values. */
export type Commands = ReadonlyMap<CommandName, readonly string[]>;

/** Commands that run alone, each with the one option, if any, that goes with it. */
const SOLITARY = new Map<CommandName, CommandName | null>([
  ['hash-password', null],
  ['check', 'json'],
  ['print-unit', 'user'],
]);

const spellingsOf = (name: string, { alias = [] }: Options): string[] =>
  [name, alias].flat().map((each) => (each.length === 1 ? `-${each}` : `--${each}`));

/** Every spelling of every command. */
export const COMMAND_OPTIONS: readonly string[] = Object.entries(COMMANDS).flatMap(([name, each]) =>
  spellingsOf(name, each),
);

export function parseCommands(words: readonly string[]): Commands {
  const unknown = words.map(flagOf).find((each) => !COMMAND_OPTIONS.includes(each));
  if (unknown) {
    const advice = didYouMean(unknown, [...COMMAND_OPTIONS, ...CONFIGURING_OPTIONS]) || '; see --help';
    throw new ConfigError(`unknown option ${unknown}${advice}`);
  }
  const parsed: Record<string, unknown> = yargs([...words])
    .help(false)
    .version(false)
    .options(COMMANDS)
    .parseSync();
  const given = (Object.keys(COMMANDS) as CommandName[]).filter((name) => (parsed[name] ?? false) !== false);
  if (given.includes('help')) return new Map([['help', []]]);
  checkCombination(given);
  const valuesOf = (name: CommandName): string[] =>
    [parsed[name]].flat().filter((value): value is string => typeof value === 'string' && value !== '');
  return new Map(given.map((name) => [name, valuesOf(name)]));
}

function checkCombination(given: readonly CommandName[]): void {
  for (const [command, companion] of SOLITARY) {
    if (companion && given.includes(companion) && !given.includes(command))
      throw new ConfigError(`--${companion} goes with --${command}`);
    const other = given.includes(command) && given.find((name) => name !== command && name !== companion);
    if (other) throw new ConfigError(`--${command} cannot be combined with --${other}; run them one after the other`);
  }
}

export async function helpText(): Promise<string> {
  const help = await yargs([])
    .locale('en')
    .help(false)
    .version(false)
    .usage(USAGE)
    .options({ ...COMMANDS, ...DESCRIBED_ONLY })
    .wrap(Math.min(120, process.stdout.columns || 120))
    .getHelp();
  return help.replace(/\s*\[(boolean|string)\]$/gm, '');
}
