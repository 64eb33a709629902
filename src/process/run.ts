// Runs a plan in this process, from its first XML file to its last stop.
import { Component, type LifeCycle } from '../core/component.js';
import { finishesWithin } from '../core/deadline.js';
import { located } from '../core/errors.js';
import { logFailure, logNotices, logger } from '../core/log.js';
import { notices } from '../core/notices.js';
import { type Phase, PhaseListener, unownedListeners } from '../ops/service/phase-listener.js';
import type { LaunchPlan } from '../start/plan.js';
import { type BuildOptions, type Roots, buildRoots } from './roots.js';

/** How long a stop waits for a start that is under way. An application that never finishes starting must not hold it up. */
const START_PATIENCE_MS = 5000;

/** Starts and stops in place of the roots, which then run in other processes. */
export type StandIn = LifeCycle;

export interface RunOptions extends Pick<BuildOptions, 'documents'> {
  /** Aborting it stops the servers, also while they start. */
  readonly signal: AbortSignal;
  /** Leaves out the listeners that act once for the whole server. */
  readonly inWorker?: boolean;
  /** Called with the roots before anything starts. */
  readonly prepare?: (roots: Roots) => StandIn | null | Promise<StandIn | null>;
  /** Called after the configuration's own listeners. `error` comes with `failed`. */
  readonly onPhase?: (phase: Phase, roots: Roots | null, error?: unknown) => void;
}

/** Resolves with the exit code once everything has stopped, by the signal or from within. Failures are logged. */
export async function runPlan(plan: LaunchPlan, options: RunOptions): Promise<number> {
  const { signal, inWorker = false, documents, prepare, onPhase } = options;
  const log = logger('server');
  const aborted = new Promise((resolve) =>
    signal.aborted ? resolve(null) : signal.addEventListener('abort', resolve),
  );
  const running: LifeCycle[] = [];
  let roots: Roots | null = null;
  let listeners: PhaseListener[] = [];
  /** When all of these have stopped, so has the process. */
  let servers: Roots['servers'] = [];

  const enter = async (phase: Phase, error?: unknown): Promise<void> => {
    for (const listener of listeners) {
      if (inWorker && !listener.actsInWorkers) continue;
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
    roots = await buildRoots(plan, {
      documents,
      onRoot: (root) => root instanceof PhaseListener && listeners.push(root),
    });
    const candidates = [
      ...unownedListeners.splice(0),
      ...roots.objects,
      ...roots.servers.flatMap((each) => each.parts()),
    ];
    listeners = [...new Set(candidates)].filter((each) => each instanceof PhaseListener);
    const standIn = await prepare?.(roots);
    if (!standIn) ({ servers } = roots);
    await enter('starting');
    for (const root of standIn ? [standIn] : roots.objects.filter(hasLifeCycle)) {
      if (signal.aborted) return;
      // A root that is also a part of another, such as a connector, has started with its owner and must stop with it.
      if (root instanceof Component && root.state === 'started') continue;
      await root.start();
      running.push(root);
    }
    if (signal.aborted) return;
    if (!standIn) roots.properties.noticeUnread(plan);
    if (servers.length > 0 && servers.every(({ connectors }) => connectors.length === 0))
      notices.differs('the server has no connector, so nothing can reach it; enable the http or https module');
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
