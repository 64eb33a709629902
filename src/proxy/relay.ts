import type { IncomingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Dispatcher } from 'undici';
import { HttpFields } from '../core/http-fields.js';
import type { Response } from '../core/response.js';
import { type PathMapping, copyResponseHeaders, toPublicLocation } from './forwarded-headers.js';
import type { Upstream } from './upstream.js';

type Controller = Dispatcher.DispatchController;

/** How an attempt ended without a whole response. */
export interface Failure {
  readonly error: Error;
  /** Whether the upstream may have seen the request. */
  readonly sent: boolean;
  /** Whether it had begun to answer. */
  readonly answered: boolean;
}

/** One attempt: carries an upstream's response to the client, at the pace of the client. */
export class Relay implements Dispatcher.DispatchHandler {
  readonly #response: Response;
  readonly #upstream: Upstream;
  readonly #mapping: PathMapping;
  readonly #idleTimeoutMs: number;
  readonly #done: (failure: Failure | null) => void;
  #controller: Controller | null = null;
  #trailers: HttpFields | null = null;
  #answered = false;
  #finished = false;
  /** Whether the length is unknown, as it is for events and progress reports, whose parts must not wait. */
  #streams = false;

  constructor(
    response: Response,
    upstream: Upstream,
    mapping: PathMapping,
    idleTimeoutMs: number,
    done: (failure: Failure | null) => void,
  ) {
    this.#response = response;
    this.#upstream = upstream;
    this.#mapping = mapping;
    this.#idleTimeoutMs = idleTimeoutMs;
    this.#done = done;
    upstream.load++;
  }

  onRequestStart(controller: Controller): void {
    this.#controller = controller;
    this.#response.onComplete(({ aborted }) => {
      if (aborted && !this.#finished) controller.abort(new Error('The client has gone'));
    });
  }

  onResponseStart(controller: Controller, status: number, headers: IncomingHttpHeaders): void {
    if (status < 200) return;
    const response = this.#response;
    this.#answered = true;
    response.status = status;
    this.#copy(headers);
    if (headers.trailer !== undefined) response.trailers = () => this.#trailers;
    this.#streams = headers['content-length'] === undefined;
    // A 304 may state the length of the body that it stands for, which undici then misses.
    if (status === 304) this.onResponseEnd(controller, {});
    else this.#flushSoon();
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    if (this.#response.ended) return controller.abort(new Error('The response has ended without this body'));
    this.#flushSoon();
    if (this.#response.write(chunk)) return;
    controller.pause();
    void this.#response.drained().then(() => controller.resume());
  }

  onResponseEnd(_: Controller, trailers: IncomingHttpHeaders): void {
    if (this.#response.trailers) {
      this.#trailers = new HttpFields();
      for (const [name, value] of Object.entries(trailers)) this.#trailers.add(name, String(value));
    }
    this.#response.end();
    this.#finish(null);
  }

  onRequestUpgrade(_: Controller, __: number, headers: IncomingHttpHeaders, server: Duplex): void {
    const response = this.#response;
    this.#finish(null);
    if (response.completed) return void server.destroy();
    this.#copy(headers);
    const { socket, head } = response.upgrade();
    const lines = [...response.headers].map(([name, value]) => `${name}: ${value}\r\n`).join('');
    socket.write(
      `HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n${lines}\r\n`,
      'latin1',
    );
    server.write(head);
    this.#upstream.tunnel(socket as Socket, server, this.#idleTimeoutMs);
  }

  onResponseError(_: Controller, error: Error): void {
    this.#finish({ error, sent: this.#controller !== null, answered: this.#answered });
  }

  /** Usually a whole response comes in one read, and leaves in one write. Otherwise a compressor must not hold it back. */
  #flushSoon(): void {
    if (this.#streams) process.nextTick(() => this.#response.flush());
  }

  #copy(headers: IncomingHttpHeaders): void {
    const { request, headers: target } = this.#response;
    const publicLocation = (location: string): string =>
      toPublicLocation(location, [request.origin, this.#upstream.url.origin], request.origin, this.#mapping);
    copyResponseHeaders(headers, target, publicLocation, this.#mapping);
  }

  #finish(failure: Failure | null): void {
    if (this.#finished) return;
    this.#finished = true;
    this.#upstream.load--;
    this.#done(failure);
  }
}
