import { Readable } from 'node:stream';
import { canDecode, codecs } from '../core/charset.js';
import { HttpError } from '../core/errors.js';
import { FORM_TYPE, type Parameters, parseForm } from '../core/form.js';
import { mediaTypeOf, parseParameterised } from '../core/header-values.js';
import type { MultipartConfigElement } from './api/elements.js';
import {
  IOException,
  IllegalStateException,
  ServletException,
  UnsupportedEncodingException,
} from './api/exceptions.js';
import type { BufferedReader, Part, ReadListener, ServletInputStream } from './api/request.js';
import { impliesUtf8 } from './content-type.js';
import type { Exchange } from './exchange.js';
import { FormTooLarge } from './multipart/form-too-large.js';
import type { Upload } from './multipart/upload.js';
import { multipartConfigType } from './servlet-holder.js';
import { type Step, attempt } from './steps.js';

const MULTIPART_TYPE = 'multipart/form-data';
const MULTIPART_CONFIG = 'org.eclipse.jetty.multipartConfig';

/** A request's body, in each of the forms that a servlet can ask for. */
export class Input {
  readonly #exchange: Exchange;
  #charset: string | null = null;
  /** A URL-encoded form's bytes, or why they were not kept. */
  #form: Buffer | HttpError | null = null;
  #parsed = false;
  #reading: Promise<Upload> | null = null;
  #upload: Upload | null = null;
  /** Whether the body went into parts, and was too large to keep as well. */
  #consumed = false;
  #stream: ServletInputStream | null = null;
  #reader: BufferedReader | null = null;

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
  }

  get charset(): string | null {
    const { request, context } = this.#exchange;
    const declared = parseParameterised(request.headers.get('Content-Type') ?? '').parameters.get('charset');
    return (
      this.#charset ??
      declared?.replace(/^(utf|iso)-.*/i, (name) => name.toUpperCase()) ??
      (impliesUtf8(this.#mediaType()) ? 'UTF-8' : context.defaultRequestCharacterEncoding)
    );
  }

  set charset(charset: string) {
    if (!canDecode(charset)) throw new UnsupportedEncodingException(charset);
    if (!this.#parsed && !this.#reader) this.#charset = charset;
  }

  /** Reads a form before the dispatch, so that `getParameter` need not wait. What is wrong with it comes out when it is used. */
  readAhead(): Step {
    const { request, context } = this.#exchange;
    if (this.#mediaType() !== FORM_TYPE) return this.readUploadAhead();
    if (!request.configuration.formEncodedMethods.includes(request.method)) return undefined;
    if ((request.headers.get('Content-Encoding') ?? 'identity').toLowerCase() !== 'identity') {
      return void (this.#form = new HttpError(415, 'The form has a Content-Encoding'));
    }
    const limit = orInfinity(context.maxFormContentSize);
    return request.peekBody(limit).then((bytes) => {
      this.#form = bytes ?? new HttpError(400, `The form is larger than ${limit} bytes (maxFormContentSize)`);
    });
  }

  /** The same for a multipart form, if the servlet about to run takes one and nothing has touched the body. */
  readUploadAhead(): Step {
    const config = this.#exchange.dispatch.holder.multipartConfig;
    const untouched = !this.#reading && !this.#stream && !this.#reader;
    return config && untouched && this.#mediaType() === MULTIPART_TYPE ? this.#readUpload(config) : undefined;
  }

  /** The parameters of the body. Throws an `HttpError` for a form that is malformed or too large. */
  readonly formParameters = (): Parameters | null => {
    const maxKeys = orInfinity(this.#exchange.context.maxFormKeys);
    const charset = this.charset ?? 'utf-8';
    this.#parsed = true;
    if (this.#form instanceof HttpError) throw this.#form;
    return this.#form ? parseForm(this.#form, { charset, maxKeys }) : (this.#upload?.fields(charset, maxKeys) ?? null);
  };

  async parts(): Promise<Part[]> {
    const { request, dispatch } = this.#exchange;
    if (this.#mediaType() !== MULTIPART_TYPE) throw new ServletException(`The request is not ${MULTIPART_TYPE}`);
    if (!this.#reading) {
      const config = request.getAttribute(MULTIPART_CONFIG) ?? dispatch.holder.multipartConfig;
      if (!config)
        throw new IllegalStateException(`${dispatch.holder.title} needs <multipart-config> or @MultipartConfig`);
      if (this.#stream ?? this.#reader) throw new IllegalStateException('The body has been read as a stream');
      await this.#readUpload(multipartConfigType.convert(config));
    }
    const { problem, parts } = await this.#reading!;
    if (problem)
      throw new (problem instanceof FormTooLarge ? IllegalStateException : IOException)(problem.message, problem);
    return [...parts];
  }

  stream(): ServletInputStream {
    if (this.#reader) throw new IllegalStateException('getReader has been called');
    return (this.#stream ??= servletStreamOf(this.#body(), this.#exchange));
  }

  reader(): BufferedReader {
    if (this.#stream) throw new IllegalStateException('getInputStream has been called');
    const charset = this.charset ?? 'utf-8';
    if (!canDecode(charset)) throw new UnsupportedEncodingException(charset);
    return (this.#reader ??= readerOf(this.#body(), charset));
  }

  /** Deletes what was spooled. */
  release(): void {
    if (this.#reading) discard(this.#reading);
  }

  #mediaType(): string {
    return mediaTypeOf(this.#exchange.request.headers.get('Content-Type') ?? '');
  }

  #body(): Readable {
    if (!this.#consumed) return this.#exchange.request.body;
    throw new IllegalStateException(
      'The body was read as parts, and is too large to keep as well (maxFormContentSize)',
    );
  }

  #readUpload(config: MultipartConfigElement): Promise<Upload> {
    const { request, response, context } = this.#exchange;
    // An application that never returns must not keep the files for ever.
    response.onComplete(() => {
      if (!this.#exchange.isOver) setTimeout(discard, context.lifeCycleTimeout, this.#reading!).unref();
    });
    return (this.#reading = (async () => {
      const { Upload } = await import('./multipart/upload.js');
      const upload = (this.#upload = new Upload(context, config));
      const whole = await request.peekBody(Math.min(orInfinity(context.maxFormContentSize), upload.maxSize));
      this.#consumed = whole === null;
      await upload.read(request, whole ? Readable.from([whole]) : request.body);
      this.#exchange.dispatch.forgetParameters();
      return upload;
    })());
  }
}

function discard(reading: Promise<Upload>): void {
  reading.then(
    (upload) => upload.discard(),
    () => {},
  );
}

function orInfinity(limit: number): number {
  return limit < 0 ? Infinity : limit;
}

function servletStreamOf(body: Readable, exchange: Exchange): ServletInputStream {
  return Object.assign(body, {
    isFinished: () => body.readableEnded,
    isReady: () => body.readableLength > 0,
    setReadListener(listener: ReadListener): void {
      if (!exchange.async?.started) throw new IllegalStateException('A ReadListener needs startAsync first');
      const failed = (error: unknown): void => void exchange.context.shielded('onError', () => listener.onError(error));
      // Only a read finds the end of a stream.
      body.on(
        'readable',
        () => void (body.readableLength > 0 ? attempt(() => listener.onDataAvailable(), failed) : body.read()),
      );
      body.once('end', () => void attempt(() => listener.onAllDataRead(), failed)).once('error', failed);
    },
  });
}

function readerOf(body: Readable, charset: string): BufferedReader {
  async function* decoded(): AsyncIterable<string> {
    const decoder = codecs().getDecoder(charset as 'utf8');
    for await (const chunk of body) yield decoder.write(chunk as Buffer);
    yield decoder.end() ?? '';
  }
  async function* split(): AsyncGenerator<string, undefined> {
    let [line, afterReturn] = ['', false];
    for await (const text of reader as AsyncIterable<string>) {
      const pieces: string[] = (afterReturn && text[0] === '\n' ? text.slice(1) : text).split(/\r\n?|\n/);
      afterReturn = text.endsWith('\r');
      pieces[0] = line + pieces[0]!;
      line = pieces.pop()!;
      yield* pieces;
    }
    if (line !== '') yield line;
  }
  // A failure reaches whoever is reading. With no reader it must not be an uncaught exception.
  const reader = Readable.from(decoded(), { objectMode: false, encoding: 'utf8' }).on('error', () => {});
  const lines = split();
  return Object.assign(reader, { lines: () => lines, readLine: async () => (await lines.next()).value ?? null });
}
