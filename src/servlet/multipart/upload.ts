import { resolve } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import busboy from '@fastify/busboy';
import { canDecode, decode } from '../../core/charset.js';
import { HttpError } from '../../core/errors.js';
import type { Parameters } from '../../core/form.js';
import { parseParameterised } from '../../core/header-values.js';
import { HttpFields } from '../../core/http-fields.js';
import { logFailure } from '../../core/log.js';
import type { Request } from '../../core/request.js';
import type { MultipartConfigElement } from '../api/elements.js';
import type { ServletContextHandler } from '../servlet-context-handler.js';
import { FormTooLarge } from './form-too-large.js';
import { SpooledPart } from './spooled-part.js';

/** Busboy's lower layer. Its upper one keeps a part's headers to itself. */
const { Dicer } = busboy as unknown as {
  Dicer: new (options: { boundary: string; maxHeaderSize: number; maxHeaderPairs: number }) => Writable;
};

const MAX_HEAD_SIZE = 8192;

/** What the parser has found in the bytes so far. */
type Piece = Record<string, string[]> | Buffer;

/** A multipart form, read within the limits of its servlet and its context. */
export class Upload {
  readonly parts: SpooledPart[] = [];
  /** Why the form was refused. It then has no parts. */
  problem: HttpError | null = null;
  readonly maxSize: number;

  readonly #context: ServletContextHandler;
  readonly #config: MultipartConfigElement;
  #fieldBytes = 0;

  constructor(context: ServletContextHandler, config: MultipartConfigElement) {
    this.#context = context;
    this.#config = config;
    this.maxSize = config.maxRequestSize > 0 ? config.maxRequestSize : context.maxMultipartSize;
  }

  /** Rejects only for a fault of the server's, such as a full disk. */
  async read(request: Request, body: Readable): Promise<void> {
    try {
      const boundary = parseParameterised(request.headers.get('Content-Type')!).parameters.get('boundary');
      if (!boundary || boundary.length > 200) throw new HttpError(400, 'The multipart form has no usable boundary');
      this.#verifySize(request.contentLength);
      try {
        await this.#parse(body, boundary);
      } finally {
        await this.parts.at(-1)?.seal();
      }
    } catch (error) {
      await this.discard();
      if (!(error instanceof HttpError)) throw error;
      this.problem = error;
    }
  }

  /** The parts that are not files. Throws an `HttpError` if the form was refused, or they are too many or too large. */
  fields(charset: string, maxKeys: number): Parameters {
    if (this.problem) throw this.problem;
    const { maxFormContentSize } = this.#context;
    if (this.#fieldsOverflow()) {
      throw new HttpError(400, `The form's fields are larger than ${maxFormContentSize} bytes (maxFormContentSize)`);
    }
    const fields = this.parts.filter((part) => part.getSubmittedFileName() === null);
    const formCharset = fields.find((part) => part.getName() === '_charset_')?.bytes?.toString() ?? charset;
    const parameters: Parameters = new Map();
    for (const part of fields) {
      const own = parseParameterised(part.getContentType() ?? '').parameters.get('charset') ?? formCharset;
      if (!canDecode(own)) throw new HttpError(415, 'A field has an unknown charset');
      const value = decode(part.bytes ?? Buffer.alloc(0), own);
      parameters.set(part.getName(), [...(parameters.get(part.getName()) ?? []), value]);
    }
    if (parameters.size > maxKeys) throw new HttpError(400, `The form has more than ${maxKeys} keys (maxFormKeys)`);
    return parameters;
  }

  async discard(): Promise<void> {
    for (const part of this.parts.splice(0)) {
      await part.discard().catch((error: unknown) => logFailure(this.#context.log, 'Deleting an upload failed', error));
    }
  }

  /** Feeds the parser a chunk at a time and stores what it found before the next, so one file is open at most. */
  async #parse(body: Readable, boundary: string): Promise<void> {
    // The parser cuts a head short in silence, so it is given room to show one that is over the limit.
    const parser = new Dicer({ boundary, maxHeaderSize: 2 * MAX_HEAD_SIZE, maxHeaderPairs: MAX_HEAD_SIZE });
    const found: Piece[][] = [];
    let [begun, size] = [0, 0];
    parser.on('part', (part: Readable) => {
      const pieces: Piece[] = [];
      begun++;
      found.push(pieces);
      const keep = (piece: Piece): number => pieces.push(piece);
      part
        .on('header', keep)
        .on('data', keep)
        .on('error', () => {});
    });
    const closed = new Promise<boolean>((settle) =>
      parser.on('finish', () => settle(true)).on('error', () => settle(false)),
    );
    const store = async (): Promise<void> => {
      const { maxParts } = this.#context;
      if (begun > maxParts) throw new FormTooLarge(`The form has more than ${maxParts} parts (maxParts)`);
      // A part's stream hands on its data in a later tick.
      await new Promise(setImmediate);
      for (const pieces of found) for (const piece of pieces.splice(0)) await this.#store(piece);
      found.splice(0, found.length - 1);
    };

    for await (const chunk of body as AsyncIterable<Buffer>) {
      this.#verifySize((size += chunk.length));
      parser.write(chunk);
      await store();
    }
    parser.end();
    if (!(await closed)) throw new HttpError(400, 'The multipart form ends before its closing boundary');
    await store();
    if (begun !== this.parts.length) throw new HttpError(400, 'A part of the form has no headers');
  }

  async #store(piece: Piece): Promise<void> {
    const part = this.parts.at(-1);
    if (!Buffer.isBuffer(piece)) {
      await part?.seal();
      const directory = resolve(this.#context.workDirectory!, this.#config.location);
      return void this.parts.push(new SpooledPart(headersOf(piece), directory));
    }
    const { maxFileSize, fileSizeThreshold } = this.#config;
    const size = part!.getSize() + piece.length;
    if (maxFileSize > 0 && size > maxFileSize) {
      throw new FormTooLarge(`A part is larger than ${maxFileSize} bytes (max-file-size)`);
    }
    const isField = part!.getSubmittedFileName() === null;
    if (isField) this.#fieldBytes += piece.length;
    await part!.append(piece, isField ? this.#fieldsOverflow() : size > fileSizeThreshold);
  }

  #fieldsOverflow(): boolean {
    const { maxFormContentSize } = this.#context;
    return maxFormContentSize >= 0 && this.#fieldBytes > maxFormContentSize;
  }

  #verifySize(size: number): void {
    if (size <= this.maxSize) return;
    const limit = this.#config.maxRequestSize > 0 ? 'max-request-size' : 'maxMultipartSize';
    throw new FormTooLarge(`The form is larger than ${this.maxSize} bytes (${limit})`);
  }
}

function headersOf(head: Record<string, string[]>): HttpFields {
  const fields = Object.entries(head).flatMap(([name, values]) => values.map((value) => [name, value]));
  if (fields.map((field) => field.join(': ')).join('\r\n').length > MAX_HEAD_SIZE) {
    throw new FormTooLarge(`The headers of a part are larger than ${MAX_HEAD_SIZE} bytes`);
  }
  return new HttpFields(fields.flat().map((text) => Buffer.from(text, 'latin1').toString()));
}
