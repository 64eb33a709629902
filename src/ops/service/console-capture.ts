// Sends the log, and what applications print, to a file for each day.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type pino from 'pino';
import { ConfigError, reasonOf } from '../../core/errors.js';
import { logger, redirectLog, relayLogLine } from '../../core/log.js';
import { notices } from '../../core/notices.js';
import { type Options, type XmlSurface, bool, int, method, path, setting } from '../../core/settings.js';
import { types } from '../../core/value-types.js';
import { type Phase, PhaseListener, unownedListeners } from './phase-listener.js';

type LogFile = ReturnType<typeof pino.destination> & { readonly file: string };

/** While the disk is full, this much waits in memory and the rest is lost. */
const MAX_PENDING_BYTES = 4 * 1024 * 1024;

export class ConsoleCapture extends PhaseListener {
  static override readonly settings = {
    dir: path('The directory of the files, which are named jetty.yyyy_mm_dd.1.log', { default: 'logs' }),
    retainDays: int('How many earlier files are kept; 0 keeps all', { default: 90 }),
    append: bool('A start always adds to the file of the day', { default: true }),
    timeZone: setting(types.anything, 'A day always ends at midnight in the time zone of the process (TZ)'),
  };

  /** Jetty's own console-capture.xml wraps a `RolloverFileOutputStream` in a `PrintStream`, and hands that to `System`. */
  static override readonly xml: XmlSurface = {
    constructors: [
      ['filename'],
      ['filename', 'append'],
      ['filename', 'append', 'retainDays'],
      ['filename', 'append', 'retainDays', 'timeZone'],
    ],
    methods: {
      setFilename: method([types.path], (self: ConsoleCapture, pattern) => (self.dir = dirname(pattern))),
      getDatedFilename: method([], (self: ConsoleCapture) => self.dir),
    },
  };

  declare dir: string;
  declare retainDays: number;
  declare append: boolean;
  declare timeZone: unknown;
  #lastLogLine = '';

  constructor(options: Options<typeof ConsoleCapture.settings> = {}) {
    super(options);
  }

  async enter(phase: Phase): Promise<void> {
    if (phase === 'starting') this.#divertTo(await this.#open());
    if (phase === 'failed' && this.#lastLogLine !== '') {
      // Whoever started the server should not have to find the file to learn why it failed.
      redirectLog(null);
      relayLogLine(this.#lastLogLine);
    }
  }

  protected override load(): void {
    if (!this.append)
      notices.differs("console-capture always adds to the day's file, whatever append says", this.origin);
    if (this.timeZone !== null)
      notices.differs('console-capture changes file at local midnight; TZ sets the zone', this.origin);
  }

  async #open(): Promise<LogFile> {
    const roll = createRequire(import.meta.url)('pino-roll') as (options: object) => Promise<LogFile>;
    try {
      return await roll({
        file: join(this.dir, 'jetty.log'),
        frequency: 'daily',
        dateFormat: 'yyyy_MM_dd',
        limit: this.retainDays > 0 ? { count: this.retainDays, removeOtherLogFiles: true } : undefined,
        mkdir: true,
        sync: true,
        maxLength: MAX_PENDING_BYTES,
      });
    } catch (error) {
      throw new ConfigError(`cannot write a log in ${this.dir}: ${reasonOf(error)}; set jetty.console-capture.dir`);
    }
  }

  #divertTo(file: LogFile): void {
    logger('server').info(`The log goes on in ${file.file}`);
    // There is nowhere left to report a log that cannot be written. Each further line tries again.
    file.on('error', () => {});
    redirectLog((line) => file.write((this.#lastLogLine = line)));
    for (const stream of [process.stdout, process.stderr]) {
      stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
        if (chunk.length > 0) file.write(typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString());
        const done = rest.at(-1);
        if (typeof done === 'function') process.nextTick(done);
        return true;
      };
    }
  }
}

/** What Jetty's own console-capture.xml makes of its stream. Berth knows no other use for one. */
export class PrintStream {
  constructor(stream: unknown) {
    if (!(stream instanceof ConsoleCapture)) {
      throw new ConfigError('a PrintStream needs a RolloverFileOutputStream; the console-capture module makes one');
    }
    unownedListeners.push(stream);
  }
}
