import { readFileSync, rmSync } from 'node:fs';
import { writeAtomically } from '../../core/atomic-write.js';
import { ConfigError, reasonOf } from '../../core/errors.js';
import { logger } from '../../core/log.js';
import { isRunning } from '../../core/running-process.js';
import { type Options, path } from '../../core/settings.js';
import { type Phase, PhaseListener, unownedListeners } from './phase-listener.js';

/** Keeps the id of the server process in a file, for as long as it runs. */
export class PidFile extends PhaseListener {
  static override readonly settings = { file: path('Where the process id is written', { default: 'jetty.pid' }) };

  declare file: string;
  /** What the file held before, which may be the id of a server that still runs. */
  #previous = 0;

  constructor(options: Options<typeof PidFile.settings> = {}) {
    super(options);
  }

  /** The form that Jetty's own jetty-pid.xml uses. */
  static create(file: unknown): void {
    unownedListeners.push(new PidFile({ file: String(file) }));
  }

  async enter(phase: Phase): Promise<void> {
    if (phase === 'starting') {
      this.#previous = Number(this.#read());
      await this.#write(String(process.pid));
    } else if ((phase === 'stopped' || phase === 'failed') && this.#read() === String(process.pid)) {
      // A second start that fails on the first one's port must not leave that one without its file.
      if (phase === 'failed' && this.#previous !== process.pid && isRunning(this.#previous))
        await this.#write(String(this.#previous));
      else this.#remove();
    }
  }

  #read(): string | null {
    try {
      return readFileSync(this.file, 'latin1').trim();
    } catch {
      return null;
    }
  }

  async #write(pid: string): Promise<void> {
    try {
      await writeAtomically(this.file, `${pid}\n`, 0o644);
    } catch (error) {
      throw new ConfigError(
        `cannot write the pid file ${this.file}: ${reasonOf(error)}; set jetty.pid to another path`,
      );
    }
  }

  #remove(): void {
    try {
      rmSync(this.file);
    } catch (error) {
      logger('server').warn(`Cannot remove the pid file ${this.file}: ${reasonOf(error)}`);
    }
  }
}
