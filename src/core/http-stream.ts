// The one narrow interface behind which HTTP/1.1 and HTTP/2 look the same.
import type { IncomingMessage } from 'node:http';
import type { Duplex, Readable } from 'node:stream';
import type { HttpFields } from './http-fields.js';

/** Text is sent as UTF-8. */
export type Chunk = string | Uint8Array;

/** Where a response goes: the protocol, or a handler such as gzip that stands before it. Calls come in this order. */
export interface ResponseSink {
  /** `headers` has a `Content-Length` if the whole length is known. A sink may change them. */
  head(status: number, headers: HttpFields): void;
  /** False asks the writer to wait for `drained`. */
  write(chunk: Chunk): boolean;
  /** Sends on what is held back, the head included. */
  flush(): void;
  /** Resolves when there is room for more, or the client has gone. */
  drained(): Promise<void>;
  end(chunk: Chunk | null, trailers: HttpFields | null): void;
}

/** A connection that HTTP has let go of. The new owner writes the 101 response. */
export interface Upgrade {
  readonly socket: Duplex;
  /** What the client sent after the request. */
  readonly head: Buffer;
  /** The request as Node parsed it, which `ws` wants. */
  readonly message: IncomingMessage;
}

/** One request and its response, as a protocol carries them. */
export interface HttpStream extends ResponseSink {
  readonly method: string;
  readonly target: string;
  /** `HTTP/1.0`, `HTTP/1.1` or `HTTP/2.0`. */
  readonly protocol: string;
  /** Without pseudo-headers; HTTP/2's `:authority` is here as `host`. */
  readonly headers: HttpFields;
  /** Whether the request has a body, or may have one. */
  readonly hasBody: boolean;
  /** Bytes of the body that have been read. */
  readonly bytesRead: number;
  /** Whether this is a WebSocket handshake, for which `upgrade` works. */
  readonly upgradable: boolean;
  /** Called at most once. The first read sends `100 Continue`; destroying the stream only discards the rest. */
  body(): Readable;
  /** Null until the body has ended. */
  trailers(): HttpFields | null;
  upgrade(): Upgrade;
  /** Breaks off the response, so that the client cannot take it for whole. */
  abort(): void;
}
