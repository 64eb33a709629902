// Tells systemd what state the service is in, as sd_notify(3) describes.
import { codeOf, messageOf } from '../../core/errors.js';
import { logger } from '../../core/log.js';

const NOTIFY_TIMEOUT_MS = 10_000;
/** systemd drops a whole message of more than 4096 bytes. */
const MAX_STATUS_LENGTH = 1000;

/** Without `NOTIFY_SOCKET` it does nothing. A message that fails is logged, and never stops the server. */
export class Systemd {
  readonly #socket: string | undefined;
  readonly #watchdogMs: number;
  #queue: Promise<void> = Promise.resolve();
  #lastFailure = '';

  /** Takes systemd's variables out of `env`, so that no hosted application speaks for the service. */
  constructor(env: NodeJS.ProcessEnv = process.env) {
    const watched = env.WATCHDOG_PID === undefined || Number(env.WATCHDOG_PID) === process.pid;
    this.#socket = env.NOTIFY_SOCKET;
    this.#watchdogMs = watched ? Number(env.WATCHDOG_USEC) / 1000 : 0;
    for (const name of ['NOTIFY_SOCKET', 'WATCHDOG_USEC', 'WATCHDOG_PID']) delete env[name];
  }

  status(text: string): void {
    this.#send(text);
  }

  ready(text: string): void {
    this.#send(text, 'READY=1');
  }

  /** To be followed by `ready`, however the reload ends. */
  reloading(): void {
    this.#send('Reloading', 'RELOADING=1', `MONOTONIC_USEC=${process.hrtime.bigint() / 1000n}`);
  }

  stopping(): void {
    this.#send('Stopping', 'STOPPING=1');
  }

  /** Sends keep-alives from the event loop, so that they end when it hangs. */
  feedWatchdog(): void {
    if (!this.#socket || !(this.#watchdogMs > 0)) return;
    let sending = false;
    const feed = (): void => {
      if (sending) return;
      sending = true;
      void this.#notify(['WATCHDOG=1']).then(() => (sending = false));
    };
    // Half the period is the custom. Starting a process takes time too, so leave more to spare.
    setInterval(feed, this.#watchdogMs / 3).unref();
  }

  /** Resolves when every message so far has been sent, or has failed. */
  flushed(): Promise<void> {
    return this.#queue;
  }

  #send(status: string, ...fields: string[]): void {
    // A line break would start another field.
    const message = [...fields, `STATUS=${status.slice(0, MAX_STATUS_LENGTH).replace(/\p{Cc}+/gu, ' ')}`];
    if (this.#socket) this.#queue = this.#queue.then(() => this.#notify(message));
  }

  /** Node has no Unix datagram sockets. The message comes from another process, so the unit needs `NotifyAccess=all`. */
  async #notify(fields: readonly string[]): Promise<void> {
    const [{ execFile }, { promisify }] = await Promise.all([import('node:child_process'), import('node:util')]);
    try {
      const env = { PATH: process.env.PATH, NOTIFY_SOCKET: this.#socket };
      await promisify(execFile)('systemd-notify', fields, { env, timeout: NOTIFY_TIMEOUT_MS });
      this.#lastFailure = '';
    } catch (error) {
      const said = (error as { stderr?: string }).stderr?.trim();
      const reason = codeOf(error) === 'ENOENT' ? 'systemd-notify is not on the PATH' : said || messageOf(error);
      if (reason !== this.#lastFailure) logger('systemd').warn(`Cannot notify systemd of ${fields[0]}: ${reason}`);
      this.#lastFailure = reason;
    }
  }
}
