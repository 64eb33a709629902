// Calls in both directions between a worker and the primary. They arrive in the order made.
import type { Socket } from 'node:net';
import { ConfigError, HttpError, type Origin, codeOf, messageOf } from '../../core/errors.js';
import { logFailure, logger } from '../../core/log.js';

/** A child process, or in that child, `process`. */
export interface Port {
  send(message: Message, socket: Socket | undefined, options: { keepOpen: true }, sent: () => void): unknown;
  on(event: 'message', listener: (message: Message | null, socket: Socket | undefined) => void): unknown;
}

/** Cloning would keep an error's message and stack, but not its class or fields. */
interface Failure {
  readonly message: string;
  readonly stack?: string;
  readonly code?: string;
  readonly status?: number;
  readonly mistake?: { reason: string; origin: Origin | null };
}

/** The `berth` field tells these from whatever an application sends. A call with id 0 wants no answer. */
type Message =
  | { readonly berth: 'call'; readonly id: number; readonly name: string; readonly args: unknown[] }
  | { readonly berth: 'result'; readonly id: number; readonly value: unknown }
  | { readonly berth: 'failure'; readonly id: number; readonly failure: Failure };

type Methods = Record<string, (...args: unknown[]) => unknown>;
type Arguments<F> = F extends (...args: infer A) => unknown ? A : never;
type Result<F> = F extends (...args: never[]) => infer R ? Awaited<R> : never;

const KEEP_OPEN = { keepOpen: true } as const;
const GONE = 'the other process has ended';
/** A write fails when the other process has gone, and `close` then fails all that waits. */
const ignore = (): void => {};

/** One end. `Remote` is the methods of the other. */
export class Channel<Remote> {
  readonly #port: Port;
  readonly #methods: Methods;
  readonly #pending = new Map<number, { resolve(value: never): void; reject(error: Error): void }>();
  #lastId = 0;
  #closed = false;

  constructor(port: Port, methods: object) {
    this.#port = port;
    this.#methods = methods as Methods;
    port.on('message', (message, socket) => this.#receive(message, socket));
  }

  call<Name extends keyof Remote & string>(
    name: Name,
    ...args: Arguments<Remote[Name]>
  ): Promise<Result<Remote[Name]>> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw new Error(GONE);
      const id = ++this.#lastId;
      this.#send({ berth: 'call', id, name, args });
      this.#pending.set(id, { resolve, reject });
    });
  }

  /** Calls without waiting for, or learning of, the outcome. */
  tell<Name extends keyof Remote & string>(name: Name, ...args: Arguments<Remote[Name]>): void {
    this.#send({ berth: 'call', id: 0, name, args });
  }

  /** As `tell`, with a copy of `socket` as the first argument. This process keeps its own. */
  lend(name: keyof Remote & string, socket: Socket, ...args: unknown[]): void {
    this.#send({ berth: 'call', id: 0, name, args }, socket);
  }

  close(): void {
    this.#closed = true;
    for (const { reject } of this.#pending.values()) reject(new Error(GONE));
    this.#pending.clear();
  }

  #send(message: Message, socket?: Socket): void {
    if (!this.#closed) this.#port.send(message, socket, KEEP_OPEN, ignore);
  }

  #receive(message: Message | null, socket: Socket | undefined): void {
    if (message?.berth === 'call') {
      void this.#answer(message.id, message.name, socket ? [socket, ...message.args] : message.args);
    } else if (message?.berth === 'result' || message?.berth === 'failure') {
      const caller = this.#pending.get(message.id);
      this.#pending.delete(message.id);
      if (message.berth === 'result') caller?.resolve(message.value as never);
      else caller?.reject(errorOf(message.failure));
    }
  }

  async #answer(id: number, name: string, args: unknown[]): Promise<void> {
    try {
      const value = await this.#methods[name]!(...args);
      if (id !== 0) this.#send({ berth: 'result', id, value });
    } catch (error) {
      if (id !== 0) this.#send({ berth: 'failure', id, failure: failureOf(error) });
      else logFailure(logger('workers'), `A "${name}" message failed`, error);
    }
  }
}

function failureOf(error: unknown): Failure {
  const message = messageOf(error);
  if (error instanceof ConfigError) return { message, mistake: { reason: error.reason, origin: error.origin } };
  if (error instanceof HttpError) return { message, status: error.status };
  return { message, code: codeOf(error), stack: (error as Error | null)?.stack };
}

function errorOf({ message, stack, code, status, mistake }: Failure): Error {
  if (mistake) return new ConfigError(mistake.reason, mistake.origin);
  if (status) return new HttpError(status, message);
  return Object.assign(new Error(message), stack && { stack }, code && { code });
}
