// The server's log: JSON lines on stderr, or readable lines when that is a terminal.
import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import pino, { type Level, type Logger } from 'pino';
import { ConfigError, HttpError, codeOf, describeOrigin } from './errors.js';
import { notices } from './notices.js';

export type { Logger };
export type LogLevel = Level | 'silent';

const STDERR = 2;
const loggers = new Map<string, Logger>();
let levels: ReadonlyMap<string, LogLevel> = new Map();
let output: (jsonLine: string) => void = writeToStderr;

const root = pino(
  { base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
  { write: (line) => output(line) },
);

/** The logger of a component, such as `deploy` or `tls.acme`. Loggers live as long as the process. */
export function logger(name: string): Logger {
  let log = loggers.get(name);
  if (!log) loggers.set(name, (log = root.child({ name }, { level: levelOf(name) })));
  return log;
}

/** Sets levels by logger name. `tls` covers `tls.acme` too, and the empty name covers all. */
export function setLogLevels(byName: ReadonlyMap<string, LogLevel>): void {
  levels = byName;
  for (const [name, log] of loggers) log.level = levelOf(name);
}

/** Sends each JSON line to `write` in place of stderr; null restores stderr. */
export function redirectLog(write: ((jsonLine: string) => void) | null): void {
  output = write ?? writeToStderr;
}

/** Logs a line that another process of this server has formatted. */
export function relayLogLine(jsonLine: string): void {
  output(jsonLine);
}

/** Logs a failure: a user's mistake by its message alone, anything else with its stack. */
export function logFailure(log: Logger, what: string, error: unknown): void {
  if (error instanceof ConfigError || error instanceof HttpError) log.error(`${what}: ${error.message}`);
  else log.error({ err: error }, what);
}

/** Logs the notices gathered so far: all inert settings in one line, and each difference in its own. */
export function logNotices(): void {
  const log = logger('config');
  const inert = new Set<string>();
  for (const { kind, text, origin } of notices.take()) {
    if (kind === 'inert') inert.add(text);
    else log.warn(origin ? `${describeOrigin(origin)}: ${text}` : text);
  }
  if (inert.size > 0) log.info(`Accepted but inert on Node: ${[...inert].join(', ')}`);
}

function levelOf(name: string): LogLevel {
  return levels.get(name) ?? (name === '' ? 'info' : levelOf(name.slice(0, Math.max(0, name.lastIndexOf('.')))));
}

const onTerminal = isatty(STDERR);

function writeToStderr(jsonLine: string): void {
  let rest = Buffer.from(onTerminal ? readable(jsonLine) : jsonLine);
  // Writing at once loses no line to a crash. A reader that lags gets a second; a full disk just costs the line.
  for (let waitsLeft = 100; rest.length > 0 && waitsLeft > 0;) {
    try {
      rest = rest.subarray(writeSync(STDERR, rest));
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      waitsLeft--;
    }
  }
}

/** A JSON log line as a person reads it. Control characters are shown, never sent to the terminal. */
export function readable(jsonLine: string): string {
  const { time, level, name, msg, err, ...fields } = JSON.parse(jsonLine) as Record<string, unknown>;
  const details = Object.entries(fields).map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
  const stack = err === undefined ? [] : String((err as { stack?: string } | null)?.stack ?? err).split('\n');
  const head = `${String(time).slice(11, 23)} ${String(level).toUpperCase().padEnd(5)} ${name}: ${msg}${details.join('')}`;
  const visible = (line: string): string =>
    line.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return `${[head, ...stack].map(visible).join('\n    ')}\n`;
}
