import { logFailure, logger } from '../core/log.js';
import type { JettySession } from './jetty/jetty-session.js';

export type Bytes = ArrayBufferView | ArrayBuffer;

/** Jetty's way to hear how a send went. Code that is not ported from Java awaits the promise. */
export interface Callback {
  succeed(): void;
  fail(error: unknown): void;
}

export const Callback = Object.freeze({
  NOOP: Object.freeze({ succeed() {}, fail() {} }) as Callback,
  from: (succeed: () => void, fail: (error: unknown) => void): Callback => ({ succeed, fail }),
});

/** Turns an object into a message. The first one that returns something is used. */
export interface Encoder {
  encode(value: never): string | Bytes | null | undefined;
}

/** The client's end, as Jetty 9 to 11 and the standard API send to it. Every send returns a promise. */
export class RemoteEndpoint {
  /** @internal */
  encoders: readonly Encoder[] = [];
  readonly #session: JettySession;

  /** @internal */
  constructor(session: JettySession) {
    this.#session = session;
  }

  /** With `false` for the second argument, more of the message follows. */
  sendText(text: string, lastOrCallback: boolean | Callback = true): Promise<void> {
    return typeof lastOrCallback === 'boolean'
      ? this.#session.sendPartialText(text, lastOrCallback)
      : this.#session.sendText(text, lastOrCallback);
  }

  sendBinary(data: Bytes, lastOrCallback: boolean | Callback = true): Promise<void> {
    return typeof lastOrCallback === 'boolean'
      ? this.#session.sendPartialBinary(data, lastOrCallback)
      : this.#session.sendBinary(data, lastOrCallback);
  }

  /** Text and bytes go as they are. Anything else goes through the endpoint's encoders, and failing those as JSON. */
  sendObject(value: unknown): Promise<void> {
    let message = typeof value === 'string' || isBytes(value) ? value : null;
    for (const encoder of this.encoders) message ??= encoder.encode(value as never) ?? null;
    return isBytes(message) ? this.sendBinary(message) : this.sendText(message ?? JSON.stringify(value));
  }

  sendPing(data: Bytes | null = null): Promise<void> {
    return this.#session.sendPing(data);
  }

  sendPong(data: Bytes | null = null): Promise<void> {
    return this.#session.sendPong(data);
  }

  sendString(text: string, callback?: Callback): Promise<void> {
    return this.#session.sendText(text, callback);
  }

  sendBytes(data: Bytes, callback?: Callback): Promise<void> {
    return this.#session.sendBinary(data, callback);
  }

  sendPartialString(text: string, last: boolean): Promise<void> {
    return this.#session.sendPartialText(text, last);
  }

  sendPartialBytes(data: Bytes, last: boolean): Promise<void> {
    return this.#session.sendPartialBinary(data, last);
  }
}

function isBytes(value: unknown): value is Bytes {
  return ArrayBuffer.isView(value) || value instanceof ArrayBuffer;
}

export function bytesOf(data: Bytes): Buffer {
  return ArrayBuffer.isView(data) ? Buffer.from(data.buffer, data.byteOffset, data.byteLength) : Buffer.from(data);
}

/** Returns `work`, and tells `callback` how it ends. */
export function notifying(callback: Callback | undefined, work: Promise<void>): Promise<void> {
  if (!callback) return work;
  work
    .then(
      () => callback.succeed(),
      (error: unknown) => callback.fail(error),
    )
    .catch((error: unknown) => logFailure(logger('websocket'), 'A callback failed', error));
  return work;
}
