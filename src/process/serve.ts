// The server as a process: signals, the stop port, systemd and the exit code.
import { constants } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { MAX_DELAY_MS, finishesWithin } from '../core/deadline.js';
import { ConfigError, messageOf } from '../core/errors.js';
import { type LogLevel, logFailure, logNotices, logger, setLogLevels } from '../core/log.js';
import { notices } from '../core/notices.js';
import { VERSION } from '../core/version.js';
import { logLevelsOf } from '../ops/service/log-levels.js';
import { handOverSockets, takeInheritedSockets } from '../ops/service/socket-activation.js';
import { Systemd } from '../ops/service/systemd.js';
import { type Invocation, type LaunchPlan, propertiesOf } from '../start/plan.js';
import { resolvePlan } from '../start/resolve.js';
import { stopSettingsOf } from '../start/stop-settings.js';
import type { Primary } from './primary.js';
import { type Roots, staffingOf } from './roots.js';
import { runPlan } from './run.js';

const LAST_MESSAGE_PATIENCE_MS = 2000;

/** Runs the plan until it is told to stop, and returns the exit code. */
export async function serve(plan: LaunchPlan, invocation: Invocation): Promise<number> {
  const systemd = new Systemd();
  const sockets = takeInheritedSockets();
  const stop = new AbortController();
  let servers: Roots['servers'] = [];
  let primary: Primary | null = null;
  let serving = false;
  let allowReloads!: () => void;
  let reloads = new Promise<void>((resolve) => (allowReloads = resolve));
  let reloadIsDue = false;

  const stopOn = (signal: NodeJS.Signals): void => {
    // A repeat is ignored: Ctrl-C reaches a forked server twice, from the terminal and from the launcher.
    if (stop.signal.aborted) return;
    if (servers.length > 0 && !servers.some((each) => each.stopAtShutdown))
      process.exit(128 + constants.signals[signal]);
    logger('server').info(`Stopping on ${signal}`);
    stop.abort();
  };
  const reload = (): void => {
    // Signals that come during the start or a reload make one more, which reads the files as they are by then.
    if (reloadIsDue) return;
    reloadIsDue = true;
    reloads = reloads.then(async () => {
      reloadIsDue = false;
      if (!serving) return;
      systemd.reloading();
      await reloadPlan(invocation, primary);
      if (serving) systemd.ready('Serving');
    });
  };
  process.on('SIGTERM', stopOn).on('SIGINT', stopOn);
  // On a terminal, SIGHUP keeps its first meaning: the terminal has gone.
  process.on('SIGHUP', isatty(process.stderr.fd) ? stopOn : reload);
  logUncaughtErrors();
  // A start that waits for nothing would otherwise end the process without a word.
  setInterval(() => {}, MAX_DELAY_MS);
  systemd.feedWatchdog();
  applyLogLevels(plan);

  const finished: Promise<number> = runPlan(plan, {
    signal: stop.signal,
    async prepare(roots) {
      ({ servers } = roots);
      handOverSockets(sockets, servers, roots.environment.ids);
      await openStopPort(plan, () => (stop.abort(), finished));
      const staffing = staffingOf(roots);
      if (staffing) primary = new (await import('./primary.js')).Primary(plan, staffing, sockets, stop);
      primary?.bindFor(servers);
      return primary;
    },
    onPhase(phase, _roots, error) {
      serving = phase === 'started';
      if (serving) allowReloads();
      if (serving) logger('server').info(`Berth ${VERSION} started in ${Math.round(performance.now())} ms`);
      if (phase === 'starting') systemd.status('Deploying');
      else if (phase === 'started') systemd.ready('Serving');
      else if (phase === 'stopping') systemd.stopping();
      else if (phase === 'failed') systemd.status(`Cannot start: ${messageOf(error)}`);
    },
  });
  const code = await finished;
  // The stop port's answer is written in the next turn.
  await setImmediate();
  await finishesWithin(LAST_MESSAGE_PATIENCE_MS, systemd.flushed());
  return code;
}

/** Puts the plan's log levels into force. */
export function applyLogLevels(plan: LaunchPlan): void {
  setLogLevels(logLevelsIn(plan));
}

function logLevelsIn({ properties, classPath }: LaunchPlan): Map<string, LogLevel> {
  const given = properties.map(({ name, value, sources }) => ({ name, value, origin: sources.at(-1)?.origin ?? null }));
  return logLevelsOf(given, classPath);
}

/** Listens on `STOP.PORT`, if the plan has one. `stop` resolves once the server has stopped. */
async function openStopPort(plan: LaunchPlan, stop: () => Promise<unknown>): Promise<void> {
  const properties = new Map([...propertiesOf(plan)].map(([name, value]) => [name.toUpperCase(), value]));
  const settings = stopSettingsOf((name) => properties.get(name));
  if (settings) await (await import('./stop-listener.js')).listenForStop(settings, stop);
}

/** One stray error must not end every site. The class loader has handlers of its own, which name the application. */
export function logUncaughtErrors(): void {
  for (const event of ['uncaughtException', 'unhandledRejection']) {
    process.on(event, (error: unknown) => {
      if (process.listenerCount(event) === 1) logFailure(logger('server'), 'Uncaught error', error);
    });
  }
}

/** Reads the configuration again. Workers take up all of it, and a single process only the log levels. */
async function reloadPlan(invocation: Invocation, primary: Primary | null): Promise<void> {
  const log = logger('server');
  try {
    const plan = resolvePlan(invocation);
    if (plan.problems[0]) throw new ConfigError(plan.problems.map(({ message }) => message).join('; '));
    const levels = logLevelsIn(plan);
    await primary?.reload(plan);
    setLogLevels(levels);
    if (primary) logNotices();
    else log.info('Reloaded the log levels. Other changes need a restart, or the workers module');
  } catch (error) {
    logFailure(log, `Cannot reload, so ${primary ? 'the old workers stay' : 'nothing has changed'}`, error);
  }
  notices.take();
}
