import { logger } from '../../core/log.js';
import { systemProperties } from '../../core/system-properties.js';
import { types } from '../../core/value-types.js';

/** What a file prints goes to the log, since standard output belongs to commands such as `--check --json`. */
class PrintStream {
  println(value: unknown = ''): void {
    logger('config').info(String(value));
  }

  print(value: unknown): void {
    this.println(value);
  }
}

/** `java.lang.System` */
export class System {
  static readonly out = new PrintStream();
  static readonly err = System.out;

  // Making the `java.io.PrintStream` that these two are given has arranged the capture already.
  static setOut(): void {}
  static setErr(): void {}

  static setProperty(name: unknown, value: unknown): string | null {
    const previous = System.getProperty(name);
    systemProperties.set(types.text.convert(name), String(value ?? ''));
    return previous;
  }

  static getProperty(name: unknown, fallback: string | null = null): string | null {
    return systemProperties.get(String(name)) ?? fallback;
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
