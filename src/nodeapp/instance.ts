import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { finishesWithin } from '../core/deadline.js';
import { codeOf, reasonOf } from '../core/errors.js';
import { logger } from '../core/log.js';
import { probe } from '../proxy/health-check.js';
import { Upstream, type UpstreamAddress } from '../proxy/upstream.js';
import type { Program } from './program.js';

const log = logger('app');
const LOOPBACK = '127.0.0.1';
const POLL_MS = 20;
const MAX_LINE_LENGTH = 16 * 1024;
const LAST_LINES = 15;

/**
 * Becomes the application, and leaves a shell behind in its process group that waits on a pipe from Berth. However Berth
 * ends, the pipe closes and the shell kills the group. This works for any program, and for what that starts in turn.
 */
const TETHERED = `(trap '' TERM INT HUP; read -r _ <&3; rm -rf -- "$0"; kill -KILL 0) >/dev/null 2>&1 & exec "$@" 3<&-`;

/** One child process of a hosted application. */
export class Instance {
  readonly index: number;
  /** Known once it is ready. */
  address: UpstreamAddress | null = null;
  /** Resolves with how it ended, such as `exit code 1`. */
  readonly ended: Promise<string>;

  readonly #program: Program;
  readonly #child: ChildProcess;
  readonly #candidates: UpstreamAddress[];
  readonly #outputClosed: Promise<unknown>;
  readonly #lastLines: string[] = [];
  #ending: string | null = null;
  #stopping = false;

  static async launch(program: Program, index: number): Promise<Instance> {
    const port = program.env.PORT ?? String(await freePort());
    const onPort = { origin: `http://${LOOPBACK}:${port}` };
    // What answers on that port already is another program, and must not get this one's requests.
    const mayUsePort = !program.isNode && !(await accepts(onPort));
    // Only its owner can enter this directory. It is not under the base, because a socket's path has to be short.
    const home = mkdtempSync(join(process.env.RUNTIME_DIRECTORY?.split(':')[0] ?? tmpdir(), 'berth-app-'));
    try {
      return new Instance(program, index, home, port, mayUsePort ? [onPort] : []);
    } catch (error) {
      rmSync(home, { recursive: true, force: true });
      throw error;
    }
  }

  private constructor(program: Program, index: number, home: string, port: string, fallbacks: UpstreamAddress[]) {
    this.index = index;
    this.#program = program;
    const preload = join(home, 'preload.cjs');
    copyFileSync(new URL('preload.cjs', import.meta.url), preload);
    const { account } = program;
    if (account) for (const file of [preload, home]) chownSync(file, account.uid, account.gid);

    this.#candidates = [{ origin: 'http://localhost', socketPath: join(home, 'http.sock') }, ...fallbacks];
    const NODE_OPTIONS = `--require ${JSON.stringify(preload)} ${program.env.NODE_OPTIONS ?? ''}`;
    this.#child = spawn('/bin/sh', ['-c', TETHERED, home, ...program.argv], {
      cwd: program.directory,
      env: { ...program.env, PORT: port, NODE_APP_INSTANCE: String(index), NODE_OPTIONS, BERTH_APP_PRELOAD: preload },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      detached: true,
      uid: account?.uid,
      gid: account?.gid,
    });
    this.#outputClosed = Promise.all([this.#relay('stdout'), this.#relay('stderr')]);
    this.ended = this.#awaitEnd(home);
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  /** Resolves when it listens and passes its readiness check. Otherwise rejects with the reason and its last words. */
  async ready(): Promise<void> {
    const { startTimeoutMs, readinessPath } = this.#program;
    const deadline = Date.now() + startTimeoutMs;
    let problem = 'it does not listen for plain HTTP';
    for (; Date.now() < deadline && this.#ending === null; await sleep(POLL_MS)) {
      const address = await this.#listening();
      if (!address) continue;
      const notReady = readinessPath && (await probeOnce(address, readinessPath, deadline - Date.now()));
      if (!notReady) return void (this.address = address);
      if (Date.now() < deadline) problem = notReady;
      await sleep(POLL_MS * 4);
    }
    const reason = this.#ending
      ? `ended with ${await this.ended}`
      : `was not ready within ${startTimeoutMs} ms (startTimeout): ${problem}`;
    throw new Error([`the application ${reason}`, ...this.#lastLines].join('\n'));
  }

  /** SIGTERM to its whole process group, then SIGKILL. */
  async stop(): Promise<void> {
    this.#stopping = true;
    this.#signal('SIGTERM');
    if (await finishesWithin(this.#program.stopTimeoutMs, this.ended)) return;
    log.warn(
      this.#tags,
      `Still running ${this.#program.stopTimeoutMs} ms after SIGTERM (stopTimeout), so it is killed`,
    );
    this.#signal('SIGKILL');
    await finishesWithin(1000, this.ended);
  }

  get #tags(): object {
    return { context: this.#program.name, instance: this.index };
  }

  async #awaitEnd(home: string): Promise<string> {
    const ending = await once(this.#child, 'exit').then(
      ([code, signal]) => (code === null ? `signal ${String(signal)}` : `exit code ${String(code)}`),
      (error: unknown) => `a failure to start: ${reasonOf(error)}`,
    );
    this.#ending = ending;
    // A shell in front of the application ends at once. The application has ended when its output has.
    await finishesWithin(this.#stopping ? this.#program.stopTimeoutMs : 200, this.#outputClosed);
    this.#child.stdio?.[3]?.destroy();
    rmSync(home, { recursive: true, force: true });
    return ending;
  }

  async #listening(): Promise<UpstreamAddress | null> {
    for (const address of this.#candidates) if (await accepts(address)) return address;
    return null;
  }

  #signal(signal: NodeJS.Signals): void {
    try {
      // Once the tether has been let go, the group is gone and its number may be another's.
      if (this.pid && !this.#child.stdio[3]!.destroyed) process.kill(-this.pid, signal);
    } catch (error) {
      if (codeOf(error) !== 'ESRCH') throw error;
    }
  }

  async #relay(name: 'stdout' | 'stderr'): Promise<void> {
    const say = (line: string): void => {
      if (line.trim() === '') return;
      log[name === 'stderr' ? 'warn' : 'info'](this.#tags, '%s', line);
      if (name === 'stderr' && !/^\s+at /.test(line) && this.#lastLines.push(line) > LAST_LINES)
        this.#lastLines.shift();
    };
    let partial = '';
    const stream = this.#child[name] as Readable | undefined;
    for await (const text of (stream?.setEncoding('utf8') ?? []) as AsyncIterable<string>) {
      const lines = (partial + text).split(/\r?\n/);
      partial = lines.at(-1)!.length > MAX_LINE_LENGTH ? '' : lines.pop()!;
      lines.forEach(say);
    }
    say(partial);
  }
}

async function accepts({ origin, socketPath }: UpstreamAddress): Promise<boolean> {
  const socket = socketPath ? connect(socketPath) : connect(Number(new URL(origin).port || 80), LOOPBACK);
  const accepted = await once(socket, 'connect').then(Boolean, () => false);
  socket.destroy();
  return accepted;
}

async function probeOnce(address: UpstreamAddress, path: string, timeoutMs: number): Promise<string | null> {
  const upstream = new Upstream('', address, 1000);
  return probe(upstream, path, Math.max(1, timeoutMs)).finally(() => void upstream.destroy());
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
