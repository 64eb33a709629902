import { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Connection } from '../core/connection.js';
import { HttpError } from '../core/errors.js';
import type { HttpConfiguration } from '../core/http-configuration.js';
import type { Response } from '../core/response.js';
import { beginExchange, refuse, serve } from './exchange.js';
import { type Circumstances, Http1Stream } from './http1-stream.js';

/** Requests that a client may send ahead of their answers. */
const MAX_PIPELINED = 1024;
/** How long a closing connection still reads, so that a client that is uploading gets our response and not a reset. */
const LINGER_MS = 2000;
/** How long a response may be silent once the client has closed its side. */
const HALF_CLOSED_MS = 1500;
const ORDINARY: Circumstances = {};

/** An HTTP/1.x connection. Node parses it; this serves its requests one at a time, and decides when it ends. */
export class Http1Connection {
  readonly configuration: HttpConfiguration;
  readonly #connection: Connection;
  readonly #socket: Socket;
  readonly #waiting: Http1Stream[] = [];
  #stream: Http1Stream | null = null;
  #response: Response | null = null;
  #broken = false;

  constructor(connection: Connection, configuration: HttpConfiguration) {
    this.configuration = configuration;
    this.#connection = connection;
    this.#socket = connection.socket;
    // Node calls this after the last response.
    this.#socket.destroySoon = () => this.#linger();
    this.#socket.once('close', () => this.#complete());
    this.#socket.once('end', () => this.#onHalfClosed());
    // An idle connection gets a moment, in case a request is on its way. Its answer then says Connection: close.
    connection.drain = () => void (this.#stream || this.#socket.setTimeout(connection.connector.shutdownIdleTimeout));
  }

  /** Whether the connection may carry another request after this one. */
  get persistent(): boolean {
    return this.configuration.persistentConnectionsEnabled && !this.#connection.connector.draining;
  }

  onRequest(incoming: IncomingMessage, outgoing: ServerResponse, circumstances = ORDINARY): void {
    if (this.#socket.writableEnded) return void incoming.resume();
    const stream = new Http1Stream(this, incoming, outgoing, circumstances);
    if (!this.#stream) this.#begin(stream);
    else if (this.#waiting.push(stream) > MAX_PIPELINED) this.abort();
  }

  /** Node has let go of the socket, so the response is made here, and is the last. */
  onLastRequest(incoming: IncomingMessage, circumstances: Circumstances): void {
    const outgoing = new ServerResponse(incoming);
    outgoing.shouldKeepAlive = false;
    // Node no longer passes this on, not even to the responses that come before.
    this.#socket.on('drain', () => this.#stream?.outgoing.emit('drain'));
    this.onRequest(incoming, outgoing, circumstances);
  }

  /** Node's parser gave up. Requests before the fault are still answered, and then the fault. */
  onBadMessage(refusal: HttpError): void {
    if (this.#broken) return;
    this.#broken = true;
    const last = this.#waiting.at(-1) ?? this.#stream;
    if (last && !last.incoming.complete) {
      if (last !== this.#stream) return void (last.circumstances = { refusal });
      last.outgoing.shouldKeepAlive = false;
      last.requestBody?.cutOff(refusal);
      if (last.outgoing.headersSent) last.outgoing.once('close', () => this.#linger());
      return this.#response!.fail(refusal);
    }
    const incoming = new IncomingMessage(this.#socket);
    Object.assign(incoming, {
      method: 'BAD',
      url: '/badMessage',
      httpVersionMajor: 1,
      httpVersionMinor: 1,
      complete: true,
    });
    this.onLastRequest(incoming, { refusal });
  }

  /** Silence ends the connection when it is the client's, but not while a handler is working. */
  onIdle(): void {
    const body = this.#stream?.requestBody;
    if (!this.#stream || this.#socket.writableLength > 0) return this.abort();
    if (body?.waiting)
      body.cutOff(new HttpError(408, `The request body stalled for ${this.#socket.timeout} ms (idleTimeout)`));
    this.#socket.setTimeout(this.#socket.timeout ?? 0);
  }

  /** Gives the socket up to another protocol. */
  release(stream: Http1Stream): Socket {
    stream.outgoing.detachSocket(this.#socket);
    this.#socket.setTimeout(0);
    this.#stream = this.#response = null;
    this.#connection.upgraded = true;
    this.#connection.drain = () => {};
    return this.#socket;
  }

  abort(): void {
    // Node holds back the writes of this tick. What was flushed should reach the client before the connection breaks.
    while (this.#socket.writableCorked) this.#socket.uncork();
    this.#socket.destroy();
  }

  #begin(stream: Http1Stream): void {
    const { outgoing, circumstances } = stream;
    const response = beginExchange(this.#connection, this.configuration, stream);
    this.#stream = stream;
    this.#response = response;
    if (outgoing.socket) outgoing.on('close', this.#complete);
    else this.#attach(outgoing);
    if (this.configuration.idleTimeout >= 0) this.#socket.setTimeout(this.configuration.idleTimeout);
    const refusal = circumstances.refusal ?? stream.faultInHead();
    if (refusal) refuse(response, refusal);
    else if (!stream.chunked) serve(response);
    // Node has yet to parse the rest of this packet, which may show that the body is whole, or broken.
    else setImmediate(() => response.committed || serve(response));
  }

  /** A client that has only finished sending looks like one that has left, until a write to it fails. */
  #onHalfClosed(): void {
    if (!this.#stream) return;
    const socket = this.#socket;
    let written = socket.bytesWritten;
    const timer = setInterval(() => {
      if (socket.bytesWritten === written && socket.writableLength === 0) this.abort();
      written = socket.bytesWritten;
    }, HALF_CLOSED_MS).unref();
    socket.once('close', () => clearInterval(timer));
  }

  /** Does for a response made in `onLastRequest` what Node does for its own. */
  #attach(outgoing: ServerResponse): void {
    outgoing.assignSocket(this.#socket);
    outgoing.on('finish', () => {
      this.#linger();
      this.#complete();
    });
  }

  readonly #complete = (): void => {
    const stream = this.#stream;
    const response = this.#response;
    if (!stream || !response) return;
    this.#stream = this.#response = null;
    response.complete(!stream.outgoing.writableFinished);
    if (stream.requestBody) {
      stream.requestBody.cutOff();
      stream.incoming.resume();
    }
    if (!this.#socket.writable) return;

    const { connector } = this.#connection;
    if (this.configuration.idleTimeout >= 0) this.#socket.setTimeout(connector.idleTimeout);
    if (this.#waiting.length > 0) this.#begin(this.#waiting.shift()!);
    else if (connector.draining) this.#connection.drain();
  };

  #linger(): void {
    const socket = this.#socket;
    const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    socket.once('close', () => clearTimeout(timer));
    socket.end().resume();
  }
}
