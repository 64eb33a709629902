import { ConfigError, type Origin, located } from '../core/errors.js';

/** Gathers a user's mistakes, so that one run reports them all. */
export class Problems {
  readonly #byMessage = new Map<string, ConfigError>();

  get all(): ConfigError[] {
    return [...this.#byMessage.values()];
  }

  add(reason: string, origin: Origin | null = null): void {
    this.record(new ConfigError(reason, origin));
  }

  record(problem: ConfigError): void {
    this.#byMessage.set(problem.message, problem);
  }

  /** The result of `step`, or undefined once its `ConfigError` is recorded. */
  attempt<T>(origin: Origin | null, step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      this.record(located(error, origin) as ConfigError);
      return undefined;
    }
  }
}
