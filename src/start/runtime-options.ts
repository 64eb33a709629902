// Options for the runtime: those of Node, and those of the JVM that a Jetty base still holds.
import { isAbsolute } from 'node:path';
import { ConfigError } from '../core/errors.js';

const JVM_WITH_VALUE =
  /^(--(add-(opens|exports|reads|modules)|(patch|limit)-modules?|(upgrade-)?module-path|class-path|enable-native-access)|-(cp|classpath|p))$/;
const JVM_ALONE =
  /^(-X.+|-(javaagent|agentlib|agentpath|splash):.*|-(verbose|[ed]s?a|(en|dis)able(system)?assertions)(:.*)?|-(server|client|d32|d64|showversion)|--(enable-preview|illegal-access|illegal-native-access|sun-misc-unsafe-memory-access|finalization|show-version))$/;
const NODE_LOADING_A_FILE = /^(-r|--(require|import|(experimental-)?loader|env-file(-if-exists)?|openssl-config))$/;
const NODE_WITH_VALUE = /^(-C|--(conditions|title|disable-warning|dns-result-order|unhandled-rejections|.*-dir))$/;
const MEBIBYTES: Record<string, number> = { '': 2 ** -20, k: 2 ** -10, m: 1, g: 2 ** 10, t: 2 ** 20 };

/** An option without its value. */
export function flagOf(option: string): string {
  return /^[^\s=]*/.exec(option)![0];
}

export function isJvmOption(option: string): boolean {
  return JVM_WITH_VALUE.test(flagOf(option)) || JVM_ALONE.test(flagOf(option));
}

export function isNodeOption(option: string): boolean {
  const flag = flagOf(option);
  return NODE_LOADING_A_FILE.test(flag) || (flag.startsWith('--') && process.allowedNodeEnvironmentFlags.has(flag));
}

/** Whether the option's value is still to come, on the next line. */
export function awaitsValue(option: string): boolean {
  return [JVM_WITH_VALUE, NODE_LOADING_A_FILE, NODE_WITH_VALUE].some((flags) => flags.test(option));
}

/** The option `-Xmx…` in Node's terms, or null for any other. */
export function heapOptionOf(option: string): string | null {
  if (!option.startsWith('-Xmx')) return null;
  const [, amount, unit = ''] = /^-Xmx(\d+)([kmgt]?)$/i.exec(option) ?? [];
  if (!Number(amount)) throw new ConfigError(`"${option}" is not a heap size; write it like -Xmx512m`);
  return `--max-old-space-size=${Math.ceil(Number(amount) * MEBIBYTES[unit.toLowerCase()]!)}`;
}

/** Whether Node would look for a file of these options in its working directory. */
export function dependsOnDirectory(nodeOptions: readonly string[]): boolean {
  return nodeOptions.some((option, index) => {
    const flag = flagOf(option);
    const value = option === flag ? (nodeOptions[index + 1] ?? '') : option.slice(flag.length + 1);
    return NODE_LOADING_A_FILE.test(flag) && !isAbsolute(value) && !/^\w+:/.test(value);
  });
}
