// Where the lines of a request log go.
import { existsSync, renameSync, statSync } from 'node:fs';
import { readdir, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Component } from '../../../core/component.js';
import { ConfigError, codeOf, reasonOf } from '../../../core/errors.js';
import type { SharedService } from '../../../core/hub.js';
import { type Logger, logger } from '../../../core/log.js';
import { type Options, type XmlSurface, bool, int, path, setting, text } from '../../../core/settings.js';
import { compileDateFormat, timeZoneType } from './date-format.js';
import { LogFile } from './log-file.js';

/** Any object with this method can take the lines of a request log. */
export interface LineWriter {
  write(line: string): void;
}

const log = logger('requestlog');
const DATE_MARK = /yyyy_mm_dd/i;
const DAY_MS = 86_400_000;

/** Writes to a file for each day, and deletes the old ones. Without a file name it writes to standard error. */
export class RequestLogWriter extends Component implements LineWriter {
  static override readonly settings = {
    filename: path('The file; yyyy_mm_dd in its name stands for the date', { aliases: ['fileName'] }),
    filenameDateFormat: text('How that date is written', { default: 'yyyy_MM_dd' }),
    timeZone: setting(timeZoneType, 'Where midnight is', { default: 'GMT' }),
    retainDays: int('Days after which a dated file is deleted; 0 keeps all', { default: 31 }),
    append: bool('At a start, add to the file that is there; if not, that gets the time added to its name'),
  };

  static override readonly xml: XmlSurface = { constructors: [['filename'], ['filename', 'queue']], inert: ['queue'] };

  declare filename: string | null;
  declare filenameDateFormat: string;
  declare timeZone: string;
  declare retainDays: number;
  declare append: boolean;

  #formatDate!: (ms: number) => string;
  #date = '';
  #stream: NodeJS.WriteStream | null = null;
  #file: LogFile | null = null;
  #tidying: Promise<unknown> = Promise.resolve();

  constructor(options: Options<typeof RequestLogWriter.settings> = {}) {
    super(options);
  }

  /** The file that is being written. */
  get datedFilename(): string | null {
    return this.#file?.path ?? null;
  }

  write(line: string): void {
    if (this.#stream) return void this.#stream.write(`${line}\n`);
    if (!this.#file) return;
    if (this.#formatDate(Date.now()) !== this.#date) this.#turnPage();
    this.#file.append(line);
  }

  protected override load(): void {
    this.#formatDate = compileDateFormat(this.filenameDateFormat, this.timeZone);
    // These are often sockets, under systemd or in a worker, and a socket cannot be opened by name.
    const name = this.filename ?? '/dev/stderr';
    this.#stream = name === '/dev/stdout' ? process.stdout : name === '/dev/stderr' ? process.stderr : null;
  }

  protected override async doStart(): Promise<void> {
    if (this.#stream) return;
    const file = this.#turnPage();
    try {
      if (!this.append) await this.#setAside(file.path);
      await file.open();
    } catch (error) {
      throw new ConfigError(`cannot write the request log ${file.path}: ${reasonOf(error)}`);
    }
  }

  protected override async doStop(): Promise<void> {
    const file = this.#file;
    this.#file = null;
    await Promise.all([file?.close(), this.#tidying]);
  }

  #turnPage(): LogFile {
    const date = (this.#date = this.#formatDate(Date.now()));
    const name = join(
      dirname(this.filename!),
      basename(this.filename!).replace(DATE_MARK, () => date),
    );
    if (this.#file?.path === name) return this.#file;
    this.#tidying = Promise.all([this.#tidying, this.#file?.close(), this.#deleteOld(name)]).then(() => {});
    return (this.#file = new LogFile(name));
  }

  async #setAside(file: string): Promise<void> {
    const link = this.server.hub.connect(EarlierLogs);
    try {
      await link.call('setAside', file, `${file}.${compileDateFormat('HHmmssSSS', this.timeZone)(Date.now())}`);
    } finally {
      link.close();
    }
  }

  async #deleteOld(current: string): Promise<void> {
    const [prefix = '', suffix] = basename(this.filename!).split(DATE_MARK);
    if (this.retainDays <= 0 || suffix === undefined) return;
    // Other logs may share the directory, so a name must have the very shape of this one's.
    const literal = (name: string): string => name.replace(/\W/g, '\\$&');
    const date = literal(this.#date).replace(/\d+|[a-z]+/gi, (run) => (/\d/.test(run) ? '\\d+' : '[a-zA-Z]+'));
    const ours = new RegExp(`^${literal(prefix)}${date}${literal(suffix)}(\\.\\d{9}|\\.gz)?$`);
    const directory = dirname(this.filename!);
    try {
      for (const name of (await readdir(directory)).filter((each) => ours.test(each))) {
        const file = join(directory, name);
        const expired = (await stat(file)).mtimeMs < Date.now() - this.retainDays * DAY_MS;
        if (expired && file !== current) await rm(file, { force: true });
      }
    } catch (error) {
      // The directory is new, or another worker is at the same job.
      if (codeOf(error) !== 'ENOENT') log.warn(`Cannot delete old logs in ${directory}: ${reasonOf(error)}`);
    }
  }
}

interface EarlierLogsApi {
  setAside(file: string, newName: string): void;
}

/** Renames the log of an earlier run once per server, so that no worker or redeploy takes the file from another. */
export class EarlierLogs implements SharedService<EarlierLogsApi> {
  static readonly url = import.meta.url;
  readonly #inUse = new Set<string>();

  open(): EarlierLogsApi {
    return {
      setAside: (file, newName) => {
        // A device such as /dev/fd/3 may well lead to a file, which is not the log's to rename.
        const isEarlierLog = existsSync(file) && !/^\/(dev|proc)\//.test(file) && statSync(file).isFile();
        if (isEarlierLog && !this.#inUse.has(file)) renameSync(file, newName);
        this.#inUse.add(file);
      },
    };
  }
}

/** Writes to the server's own log. */
export class Slf4jRequestLogWriter extends Component implements LineWriter {
  static override readonly settings = {
    loggerName: text('The name that the lines are logged under', { default: 'request' }),
  };

  declare loggerName: string;

  #log: Logger | null = null;

  constructor(options: Options<typeof Slf4jRequestLogWriter.settings> = {}) {
    super(options);
  }

  write(line: string): void {
    (this.#log ??= logger(this.loggerName)).info(line);
  }
}
