import { closeSync, mkdirSync, openSync, rmSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { ConfigError, reasonOf } from '../../core/errors.js';
import { type Options, type XmlSurface, path } from '../../core/settings.js';
import { type Phase, PhaseListener } from './phase-listener.js';

/** Writes a line for each phase of this run, such as `STARTED`, for scripts that wait on the server. */
export class StateFile extends PhaseListener {
  static override readonly settings = { file: path('Where the states are written', { default: 'jetty.state' }) };
  static override readonly xml: XmlSurface = { constructors: [['file']] };

  declare file: string;
  /** Kept open, so that it can still be written after `setuid`. */
  #descriptor: number | null = null;

  constructor(options: Options<typeof StateFile.settings> = {}) {
    super(options);
  }

  enter(phase: Phase): void {
    try {
      this.#descriptor ??= this.#createAfresh();
      writeSync(this.#descriptor, `${phase.toUpperCase()} Berth pid=${process.pid}\n`);
      if (phase === 'stopped' || phase === 'failed') closeSync(this.#descriptor);
    } catch (error) {
      throw new ConfigError(
        `cannot write the state file ${this.file}: ${reasonOf(error)}; set jetty.state to another path`,
      );
    }
  }

  /** What an earlier run left must not pass for this one's state, and a link that it left is not followed. */
  #createAfresh(): number {
    mkdirSync(dirname(this.file), { recursive: true });
    rmSync(this.file, { force: true });
    return openSync(this.file, 'ax', 0o644);
  }
}
