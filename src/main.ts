// The entry point: resolves the plan, then carries out a command, forks, or becomes the server.
import { ConfigError } from './core/errors.js';
import { remark, reportProblems } from './start/commands/output.js';
import { forkServer, joinLauncher } from './start/fork.js';
import type { Invocation } from './start/plan.js';
import { type Resolution, resolveLaunch } from './start/resolve.js';

/** Ends the process when it is done, whatever timers and sockets applications have left behind. */
export async function main(args: readonly string[]): Promise<never> {
  // A reader that has gone away, such as `head`, is no reason for a stack trace.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  const code = await launch(args).catch((error: unknown) => {
    if (error instanceof ConfigError) return reportProblems([error]);
    console.error(error);
    return 1;
  });
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  process.exit(code);
}

async function launch(args: readonly string[]): Promise<number> {
  const launcherCwd = joinLauncher();
  const invocation: Invocation = { args, cwd: launcherCwd ?? process.cwd(), env: { ...process.env } };
  const resolution = resolveLaunch(invocation);
  const { plan, layers, configuration } = resolution;

  const commands = layers.commandLine.flatMap((argument) => (argument.kind === 'command' ? argument.text : []));
  if (commands.length > 0) return carryOut(commands, resolution);
  if (configuration.switches.has('--debug') && launcherCwd === null) {
    remark((await import('./start/commands/describe-config.js')).describeConfig(plan));
  }
  if (plan.problems.length > 0) return reportProblems(plan.problems);
  if (plan.xmlFiles.length === 0) {
    throw new ConfigError(
      `nothing to start: no module is enabled in ${plan.base}. ` +
        'Try --modules=http,deploy, or --add-modules=http,deploy to enable them for good. --help says more.',
    );
  }
  if (plan.nodeOptions.length > 0 && launcherCwd === null) return forkServer(plan, invocation);
  return (await import('./process/serve.js')).serve(plan, invocation);
}

/** Commands load only here, so that a plain start pays for none of them, nor for yargs. */
async function carryOut(words: readonly string[], resolution: Resolution): Promise<number> {
  const commands = (await import('./start/commands/options.js')).parseCommands(words);
  if (commands.has('check') && !commands.has('help')) {
    return (await import('./check/check.js')).check(resolution.plan, { json: commands.has('json') });
  }
  if (commands.has('print-unit') && !commands.has('help')) {
    return (await import('./process/print-unit.js')).printUnit(commands, resolution);
  }
  return (await import('./start/commands/run-commands.js')).runCommands(commands, resolution);
}
