// The entry point: resolves the plan, then carries out a command, forks, or becomes the server.
import { ConfigError } from './core/errors.js';
import { remark, reportProblems } from './start/commands/output.js';
import { forkServer, joinLauncher } from './start/fork.js';
import type { Invocation, LaunchPlan } from './start/plan.js';
import { type Resolution, resolveLaunch } from './start/resolve.js';
import { orderIn } from './start/verbs.js';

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
  const order = orderIn(args);
  const invocation: Invocation = {
    args: order?.rest ?? args,
    cwd: launcherCwd ?? process.cwd(),
    env: { ...process.env },
  };
  const resolution = resolveLaunch(invocation);
  const { plan, layers, configuration } = resolution;

  const commands = layers.commandLine.flatMap((argument) => (argument.kind === 'command' ? argument.text : []));
  if (order && !commands.includes('--help')) {
    if (commands[0]) throw new ConfigError(`${order.verb} cannot be combined with ${commands[0]}`);
    await (await import('./process/admin-command.js')).giveOrder(order, plan);
    return 0;
  }
  if (commands.length > 0) return carryOut(commands, resolution);
  if (configuration.switches.has('--debug') && launcherCwd === null) {
    remark((await import('./start/commands/describe-config.js')).describeConfig(plan));
  }
  const problems = obstaclesOf(plan);
  if (problems.length > 0) return reportProblems(problems);
  if (plan.nodeOptions.length > 0 && launcherCwd === null) return forkServer(plan, invocation);
  return becomeServer(plan, invocation);
}

/** Loading takes a moment, in which process 1 of a container would ignore a signal that has no handler. */
async function becomeServer(plan: LaunchPlan, invocation: Invocation): Promise<number> {
  const quit = (): never => process.exit(0);
  process.on('SIGTERM', quit).on('SIGINT', quit);
  const finished = (await import('./process/serve.js')).serve(plan, invocation);
  process.off('SIGTERM', quit).off('SIGINT', quit);
  return finished;
}

/** Commands load only here, so that a plain start pays for none of them, nor for yargs. */
async function carryOut(words: readonly string[], resolution: Resolution): Promise<number> {
  const { plan } = resolution;
  const commands = (await import('./start/commands/options.js')).parseCommands(words);
  if (commands.has('check')) {
    const { check } = await import('./check/check.js');
    return check({ ...plan, problems: obstaclesOf(plan) }, { json: commands.has('json') });
  }
  if (commands.has('hash-password')) {
    await (await import('./security/hash-password-command.js')).hashPasswordCommand();
    return 0;
  }
  if (commands.has('print-unit')) return (await import('./process/print-unit.js')).printUnit(commands, resolution);
  return (await import('./start/commands/run-commands.js')).runCommands(commands, resolution);
}

/** Why the plan cannot start. An empty plan is fine to look at or add to, so it is not among the plan's own problems. */
function obstaclesOf({ problems, xmlFiles, base }: LaunchPlan): readonly ConfigError[] {
  if (problems.length > 0 || xmlFiles.length > 0) return problems;
  const advice = 'Try --modules=http,deploy, or --add-modules=http,deploy to enable them for good. --help says more.';
  return [new ConfigError(`nothing to start: no enabled module makes a server in ${base}. ${advice}`)];
}
