// esbuild works in a helper process. Here that is made to end when it is idle, and to hold nothing of the server's.
import childProcess, { type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import type * as Esbuild from 'esbuild';

const IDLE_MS = 2000;

let library: typeof Esbuild | undefined;
let helper: ChildProcess | null = null;
let jobs = 0;
let idleTimer: NodeJS.Timeout | undefined;

/** The library, loaded when it is first needed. */
export function esbuild(): typeof Esbuild {
  if (library) return library;
  // esbuild reads this as it loads. Otherwise its blocking calls keep a thread, whose child nobody would reap.
  const before = process.env.ESBUILD_WORKER_THREADS;
  process.env.ESBUILD_WORKER_THREADS = '0';
  try {
    return (library = createRequire(import.meta.url)('esbuild') as typeof Esbuild);
  } finally {
    if (before === undefined) delete process.env.ESBUILD_WORKER_THREADS;
    else process.env.ESBUILD_WORKER_THREADS = before;
  }
}

/** `esbuild.transform`, in a helper that is started if need be. */
export async function transformInHelper(
  source: string,
  options: Esbuild.TransformOptions,
): Promise<Esbuild.TransformResult> {
  clearTimeout(idleTimer);
  jobs++;
  try {
    return await withOwnSpawn(() => esbuild().transform(source, options));
  } catch (error) {
    // Anything but a fault in the source means that the helper has died, and the next job needs a new one.
    if (!faultOf(error)) await esbuild().stop();
    throw error;
  } finally {
    if (--jobs === 0) idleTimer = setTimeout(() => void stopIdleHelper(), IDLE_MS).unref();
  }
}

/** Resolves when the helper has exited, unless it has work. */
export async function stopIdleHelper(): Promise<void> {
  if (!helper || jobs > 0) return;
  helper.ref();
  await Promise.allSettled([once(helper, 'exit'), esbuild().stop()]);
}

/** The mistake in the source that `error` reports, if it is about one. */
export function faultOf(error: unknown): Esbuild.Message | undefined {
  return (error as Partial<Esbuild.TransformFailure>).errors?.find(({ location }) => location);
}

/**
 * esbuild gives its helper our stderr, and has no option against that. Whoever reads the server's output would then
 * wait for the helper too, however the server has ended. `call` is synchronous, so nobody else meets this `spawn`.
 */
function withOwnSpawn<T>(call: () => T): T {
  const { spawn } = childProcess;
  childProcess.spawn = ((command: string, args: string[], options: object) => {
    const child = spawn(command, args, { ...options, stdio: ['pipe', 'pipe', 'ignore'] }).on('error', () => {});
    // Node leaves the pipes out only when it has no descriptors for them. The code lets a deployment be retried.
    if (!child.stdin)
      throw Object.assign(new Error('cannot start esbuild: no file descriptor is left'), { code: 'EMFILE' });
    if (child.pid) helper = child.once('exit', () => helper === child && (helper = null));
    return child;
  }) as typeof spawn;
  try {
    return call();
  } finally {
    childProcess.spawn = spawn;
  }
}
