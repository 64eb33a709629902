// Berth as an operator runs it: start.js in a base directory.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { defer } from './cleanup.js';
import { Directory, type Files, directory } from './directory.js';
import { LOOPBACK, client, connect, freePort } from './http.js';
import { eventually } from './wait.js';

export const HOME = join(import.meta.dirname, '../..');

/** Starts a program whose process group ends with the test. */
export function spawned(command: string, args: string[], options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}) {
  const { JETTY_HOME, JETTY_BASE, ...env } = process.env;
  const child = spawn(command, args, { cwd: options.cwd, env: { ...env, ...options.env }, detached: true });
  const exited = once(child, 'close').then(([code, signal]) => (code ?? signal) as number | string);
  const program = {
    child,
    exited,
    stdout: '',
    stderr: '',
    /** Both streams, in the order written. */
    output: '',
    /** Signals the program alone, and returns its exit code or the signal that ended it. */
    stop: (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), exited),
    /** Waits until `ready` stops throwing; fails at once if the program ends first. */
    async until(ready: () => unknown) {
      const ended = () => child.exitCode !== null || child.signalCode !== null;
      await eventually(() => ended() || ready(), 50_000).catch((error) => {
        throw new Error(`${error.message}\n${program.output}`);
      });
      if (ended()) throw new Error(`${command} ended with ${await exited}:\n${program.output}`);
    },
  };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      program[stream] += text;
      program.output += text;
    });
  }
  defer(async () => {
    try {
      process.kill(-child.pid!, 'SIGKILL');
    } catch {
      // The group has gone already.
    }
    if (child.exitCode === null && child.signalCode === null) await once(child, 'exit');
  });
  return program;
}

/** Runs the launcher in a base, on 127.0.0.1, without waiting for anything. */
export function launch(where: Directory | Files, args: string[], env?: NodeJS.ProcessEnv) {
  const base = where instanceof Directory ? where : directory(where);
  const hosts = [`jetty.http.host=${LOOPBACK}`, `jetty.ssl.host=${LOOPBACK}`];
  const program = spawned(process.execPath, [join(HOME, 'start.js'), ...hosts, ...args], { cwd: base.root, env });
  return Object.assign(program, { base });
}

/** Runs the launcher to its end. */
export async function run(where: Directory | Files, args: string[], env?: NodeJS.ProcessEnv) {
  const program = launch(where, args, env);
  return { code: await program.exited, ...program };
}

/** Starts a server on free ports, and waits until one of them accepts connections. */
export async function start(
  where: Directory | Files,
  args: string[] = ['--module=http,deploy'],
  env?: NodeJS.ProcessEnv,
) {
  const [port, sslPort] = [await freePort(), await freePort()];
  const program = launch(where, [`jetty.http.port=${port}`, `jetty.ssl.port=${sslPort}`, ...args], env);
  await program.until(async () => (await Promise.any([connect(port), connect(sslPort)])).socket.destroy());
  return Object.assign(program, client(port), { sslPort });
}

/** A Configure document. */
export const configure = (attributes: string, body: string) => `<Configure ${attributes}>\n${body}\n</Configure>\n`;
