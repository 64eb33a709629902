// Node takes its options only at start, so a plan that has some runs in a child of the launcher.
import type { StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { join } from 'node:path';
import { INSTALLATION } from './layers.js';
import type { Invocation, LaunchPlan } from './plan.js';

/** Set for the child alone, to the launcher's working directory. */
const LAUNCHER_CWD = 'BERTH_LAUNCHER_CWD';
const FORWARDED_SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'] as const;
/** systemd addresses sockets and the watchdog to one process, by its id. */
const ADDRESSED_VARIABLES = ['LISTEN_PID', 'WATCHDOG_PID'];

/**
 * Runs the server as a child, and returns its exit code. The child gets the launcher's own arguments and resolves
 * them again, so nothing that was read from a file shows in `ps`.
 */
export async function forkServer(plan: LaunchPlan, { args, cwd, env }: Invocation): Promise<number> {
  const { spawn } = await import('node:child_process');
  const socketCount = Number(env.LISTEN_PID) === process.pid ? Number(env.LISTEN_FDS) || 0 : 0;
  const sockets = Array.from({ length: socketCount }, (_, index) => 3 + index);
  const stdio: StdioOptions = ['inherit', 'inherit', 'inherit', ...sockets, 'ipc'];
  const child = spawn(
    process.execPath,
    [...process.execArgv, ...plan.nodeOptions, join(INSTALLATION, 'start.js'), ...args],
    {
      cwd: plan.base,
      env: { ...env, [LAUNCHER_CWD]: cwd },
      stdio,
    },
  );
  for (const signal of FORWARDED_SIGNALS) process.on(signal, () => child.kill(signal));
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  return code ?? 128 + constants.signals[signal];
}

/** In a child of `forkServer`, takes over from the launcher and returns its working directory. Elsewhere, null. */
export function joinLauncher(): string | null {
  const cwd = process.env[LAUNCHER_CWD];
  if (cwd === undefined) return null;
  delete process.env[LAUNCHER_CWD];
  for (const name of ADDRESSED_VARIABLES) {
    if (Number(process.env[name]) === process.ppid) process.env[name] = String(process.pid);
  }
  // The channel closes however the launcher ends, even by SIGKILL.
  const stop = (): void => void process.kill(process.pid, 'SIGTERM');
  if (process.connected) process.once('disconnect', stop);
  else stop();
  return cwd;
}
