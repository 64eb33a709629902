// Log levels by component, from `berth.log.` properties and from jetty-logging.properties.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError, type Origin } from '../../core/errors.js';
import type { LogLevel } from '../../core/log.js';
import { notices } from '../../core/notices.js';
import { readPropertiesFile } from '../../core/properties-file.js';
import { didYouMean } from '../../core/suggest.js';

export interface LogProperty {
  readonly name: string;
  readonly value: string;
  readonly origin: Origin | null;
}

const LEVELS = new Map<string, LogLevel>([
  ['all', 'trace'],
  ['trace', 'trace'],
  ['debug', 'debug'],
  ['info', 'info'],
  ['warn', 'warn'],
  ['warning', 'warn'],
  ['error', 'error'],
  ['fatal', 'fatal'],
  ['off', 'silent'],
  ['silent', 'silent'],
]);

/** Jetty's packages, and the loggers that do their work here. */
const PACKAGES = new Map([
  ['server.session', ['session']],
  ['util.ssl', ['tls']],
  ['xml', ['config']],
  ['io', ['connector']],
  ['http', ['connector']],
  ['server', ['server', 'connector']],
  ...['deploy', 'http2', 'proxy', 'rewrite', 'security', 'servlet', 'session', 'webapp', 'websocket'].map(
    (name): [string, string[]] => [name, [name]],
  ),
]);

/** The levels by logger name. Properties win over the first jetty-logging.properties on the class path. */
export function logLevelsOf(properties: readonly LogProperty[], classPath: readonly string[]): Map<string, LogLevel> {
  const file = classPath.map((directory) => join(directory, 'jetty-logging.properties')).find(existsSync);
  const fromFile = file
    ? readPropertiesFile(file).map(({ line, ...rest }) => ({ ...rest, origin: { file, line } }))
    : [];
  const levels = new Map<string, LogLevel>();

  for (const property of [...fromFile, ...properties]) {
    const { name, value, origin } = property;
    const loggers = loggersOf(name);
    if (loggers?.length === 0 || (!loggers && origin?.file === file && file)) notices.inert(name, origin);
    if (!loggers?.length) continue;
    const level = LEVELS.get(value.trim().toLowerCase());
    if (!level) {
      const advice = didYouMean(value, LEVELS.keys()) || '; use trace, debug, info, warn, error or off';
      throw new ConfigError(`${name}: "${value}" is not a log level${advice}`, origin);
    }
    for (const each of loggers) levels.set(each, level);
  }
  return levels;
}

/** Null for a property that sets no level, and none for a part of Jetty that Berth lacks. The empty name is the root. */
function loggersOf(name: string): string[] | null {
  if (name.startsWith('berth.log.')) return [name.slice('berth.log.'.length).replace(/(^|\.)level$/i, '')];
  if (!name.endsWith('.LEVEL')) return null;
  const subject = name.slice(0, -'.LEVEL'.length);
  if (/^(ROOT|log|org|org\.eclipse|org\.eclipse\.jetty)$/i.test(subject)) return [''];
  const within = /^org\.eclipse\.jetty\.(?:ee\d+\.)?(.+)/.exec(subject)?.[1];
  return within === undefined ? [subject] : (PACKAGES.get(within) ?? []);
}
