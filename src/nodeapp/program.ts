// What a hosted application's settings come to: plain data that any process can run.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConfigError } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { type PackageJson, readPackageJson } from './package-json.js';

/** Holds a `node` that keeps the preload when a script sets NODE_OPTIONS. */
const SHIMS = fileURLToPath(new URL('../../bin/hosted', import.meta.url));

export interface Account {
  readonly uid: number;
  readonly gid: number;
  readonly env: Record<string, string>;
}

/** One version of an application. */
export interface Program {
  /** What its log lines are tagged with. */
  readonly name: string;
  /** The same for all versions of one application. */
  readonly identity: string;
  /** Differs when its files do. */
  readonly version: string;
  readonly directory: string;
  readonly argv: readonly string[];
  /** False for a shell command, which may turn out not to be Node and then listens on `PORT`. */
  readonly isNode: boolean;
  readonly env: Readonly<Record<string, string>>;
  readonly account: Account | null;
  readonly instances: number;
  readonly readinessPath: string | null;
  readonly startTimeoutMs: number;
  readonly stopTimeoutMs: number;
  readonly maxMemoryBytes: number | null;
  readonly stopFirst: boolean;
}

export interface Entry {
  readonly main: string | null;
  readonly command: string | null;
  readonly arguments: readonly string[];
}

/** How to start the application in `directory`: as its settings say, or else as `npm start` or `node .` would. */
export function commandLine(directory: string, entry: Entry): Pick<Program, 'argv' | 'isNode' | 'env'> {
  if (entry.main !== null && entry.command !== null) throw new ConfigError('set main or command, but not both');
  const manifest = entry.main === null && entry.command === null ? readPackageJson(directory) : null;
  const script = entry.command ?? manifest?.scripts?.start;
  if (script) {
    return {
      argv: ['/bin/sh', '-c', entry.arguments.length > 0 ? `${script} "$@"` : script, 'sh', ...entry.arguments],
      isNode: false,
      env: manifest ? startScriptEnvironment(directory, manifest) : {},
    };
  }

  const main = entry.main ?? manifest?.main;
  if (!main) throw new ConfigError(`${directory} has no package.json with a start script or a main; set main`);
  const file = resolve(directory, main);
  if (!existsSync(file) && !existsSync(`${file}.js`)) throw new ConfigError(`the main file ${file} does not exist`);
  return { argv: [process.execPath, file, ...entry.arguments], isNode: true, env: {} };
}

/** What applications read of all that `npm start` would set. */
function startScriptEnvironment(directory: string, { name, version, scripts }: PackageJson): Record<string, string> {
  const file = join(directory, 'package.json');
  if (scripts?.prestart) {
    notices.differs('the prestart script is not run; run it when you release, or set command = npm start', { file });
  }
  return {
    npm_lifecycle_event: 'start',
    npm_package_json: file,
    npm_package_name: name ?? '',
    npm_package_version: version ?? '',
  };
}

/** Berth's environment without what is addressed to Berth, with the `PATH` that npm would give a script. */
export function inheritedEnvironment(directory: string): Record<string, string> {
  const own = /^(NOTIFY_SOCKET|LISTEN_.*|WATCHDOG_.*|NODE_(OPTIONS|UNIQUE_ID|CHANNEL_.*)|BERTH_.*|PORT)$/;
  const inherited = Object.entries(process.env).filter(([name]) => !own.test(name)) as [string, string][];
  const PATH = [join(directory, 'node_modules/.bin'), SHIMS, dirname(process.execPath), process.env.PATH]
    .filter(Boolean)
    .join(delimiter);
  // Without it, most frameworks show stack traces to clients.
  return { NODE_ENV: 'production', ...Object.fromEntries(inherited), PATH };
}

export function accountOf(user: string): Account {
  let entry: string[];
  try {
    entry = execFileSync('getent', ['passwd', '--', user], { encoding: 'utf8' }).split(':');
  } catch {
    throw new ConfigError(`there is no user "${user}" on this machine`);
  }
  const [name = user, , uid, gid, , home = '/'] = entry;
  if (process.getuid?.() !== 0 && process.getuid?.() !== Number(uid)) {
    throw new ConfigError(
      `running an application as "${user}" needs Berth to run as root; remove user, or start Berth as root`,
    );
  }
  return { uid: Number(uid), gid: Number(gid), env: { HOME: home, USER: name, LOGNAME: name } };
}
