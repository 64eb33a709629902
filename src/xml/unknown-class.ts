import { ConfigError, type Origin } from '../core/errors.js';

/** A class that is neither built in nor on the class path. `--check` lists these apart from other mistakes. */
export class UnknownClassError extends ConfigError {
  readonly className: string;
  readonly #advice: string;

  constructor(className: string, advice: string, origin: Origin | null = null) {
    super(`unknown class "${className}"${advice}`, origin);
    this.className = className;
    this.#advice = advice;
  }

  at(origin: Origin): UnknownClassError {
    return this.origin ? this : new UnknownClassError(this.className, this.#advice, origin);
  }
}
