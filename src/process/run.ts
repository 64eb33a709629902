// Runs a plan in this process, from its first XML file to its last stop.
import type { LifeCycle } from '../core/component.js';
import { finishesWithin } from '../core/deadline.js';
import { located } from '../core/errors.js';
import { logFailure, logNotices, logger } from '../core/log.js';
import { type Phase, PhaseListener, unownedListeners } from '../ops/service/phase-listener.js';
import type { LaunchPlan } from '../start/plan.js';
import { type Roots, buildRoots } from './roots.js';

/** How long a stop waits for a start that is under way. An application that never finishes starting must not hold it up. */
const START_PATIENCE_MS = 5000;

export interface RunOptions {
  /** Aborting it stops the servers, also while they start. */
  readonly signal: AbortSignal;
  /** Called with the roots before anything starts. */
  readonly prepare?: (roots: Roots) => void | Promise<void>;
  /** Called after the configuration's own listeners. `error` comes with `failed`. */
  readonly onPhase?: (phase: Phase, roots: Roots | null, error?: unknown) => void;
}

/** Resolves with the exit code once everything has stopped, by the signal or from within. Failures are logged. */
export async function runPlan(plan: LaunchPlan, { signal, prepare, onPhase }: RunOptions): Promise<number> {
  const log = logger('server');
  const aborted = new Promise((resolve) =>
    signal.aborted ? resolve(null) : signal.addEventListener('abort', resolve),
  );
  const running: LifeCycle[] = [];
  let roots: Roots | null = null;
  let listeners: PhaseListener[] = [];

  const enter = async (phase: Phase, error?: unknown): Promise<void> => {
    for (const listener of listeners) {
      try {
        await listener.enter(phase, roots?.servers ?? []);
      } catch (failure) {
        if (phase === 'starting' || phase === 'started') throw located(failure, listener.origin);
        logFailure(log, `${listener.constructor.name} failed`, failure);
      }
    }
    onPhase?.(phase, roots, error);
  };

  const start = async (): Promise<void> => {
    // If a later file is broken, those so far still hear of the failure.
    roots = await buildRoots(plan, undefined, (root) => root instanceof PhaseListener && listeners.push(root));
    const candidates = [
      ...unownedListeners.splice(0),
      ...roots.objects,
      ...roots.servers.flatMap((each) => each.parts()),
    ];
    listeners = [...new Set(candidates)].filter((each) => each instanceof PhaseListener);
    await prepare?.(roots);
    await enter('starting');
    for (const root of roots.objects.filter(hasLifeCycle)) {
      if (signal.aborted) return;
      await root.start();
      running.push(root);
    }
    if (signal.aborted) return;
    roots.properties.noticeUnread(plan);
    logNotices();
    await enter('started');
  };

  try {
    const starting = start();
    await Promise.race([starting, aborted]);
    if (!(await finishesWithin(START_PATIENCE_MS, starting))) log.warn('Giving up on a start that has not finished');
  } catch (error) {
    logNotices();
    logFailure(log, 'Cannot start', error);
    await stopAll(running);
    await enter('failed', error);
    return 1;
  }

  const { servers = [] } = (roots as Roots | null) ?? {};
  if (!signal.aborted)
    await Promise.race([aborted, ...(servers.length > 0 ? [Promise.all(servers.map((each) => each.join()))] : [])]);
  await enter('stopping');
  await stopAll(running);
  await enter('stopped');
  return 0;
}

function hasLifeCycle(root: Partial<LifeCycle>): root is LifeCycle {
  return typeof root.start === 'function' && typeof root.stop === 'function';
}

async function stopAll(running: readonly LifeCycle[]): Promise<void> {
  for (const root of running.toReversed()) {
    try {
      await root.stop();
    } catch (error) {
      logFailure(logger('server'), `${root.constructor.name} failed to stop`, error);
    }
  }
}
