import { tmpdir, type, userInfo, homedir } from 'node:os';
import { delimiter, sep } from 'node:path';
import { systemProperties } from '../../core/system-properties.js';
import { types } from '../../core/value-types.js';

/** What every JVM defines, as far as it means something here. */
const STANDARD = new Map<string, () => string>(
  Object.entries({
    'user.dir': () => process.cwd(),
    'user.home': homedir,
    'user.name': () => userInfo().username,
    'java.io.tmpdir': tmpdir,
    'os.name': type,
    'file.separator': () => sep,
    'path.separator': () => delimiter,
    'line.separator': () => '\n',
  }),
);

/** A system property: one that `-D` or `System.setProperty` set, or else a standard one such as `user.home`. */
export function systemProperty(name: string): string | null {
  return systemProperties.get(name) ?? STANDARD.get(name)?.() ?? null;
}

/** `java.lang.System` */
export class System {
  static setProperty(name: unknown, value: unknown): string | null {
    const previous = System.getProperty(name);
    systemProperties.set(types.text.convert(name), String(value ?? ''));
    return previous;
  }

  static getProperty(name: unknown, fallback: string | null = null): string | null {
    return systemProperty(String(name)) ?? fallback;
  }

  static clearProperty(name: unknown): string | null {
    const previous = System.getProperty(name);
    systemProperties.delete(String(name));
    return previous;
  }

  static getProperties(): Map<string, string> {
    return systemProperties;
  }

  static getenv(name?: string): Map<string, string | undefined> | string | null {
    const variables = new Map(Object.entries(process.env));
    return name === undefined ? variables : (variables.get(name) ?? null);
  }

  static currentTimeMillis(): number {
    return Date.now();
  }

  static lineSeparator(): string {
    return '\n';
  }
}
