import { mediaTypeOf, parseParameterised } from '../core/header-values.js';
import { splitOutsideQuotes } from '../core/http-fields.js';

const MAX_REMEMBERED = 256;
/** Jetty sends these in one spelling, however they are given. */
const SPELLED_ALIKE = /^(text\/(html|plain|xml|json)|application\/json); ?charset=(utf-8|iso-8859-1)$/i;
const remembered = new Map<string, ContentType>();

/** A `Content-Type`, taken apart. An application sets the same few over and over, so they are remembered. */
export class ContentType {
  readonly text: string;
  /** Without the charset. */
  readonly bare: string;
  readonly charset: string | null;
  readonly impliesUtf8: boolean;
  readonly #withUtf8: string;

  private constructor(text: string) {
    const charset = parseParameterised(text).parameters.get('charset');
    const withoutCharset = splitOutsideQuotes(text, ';').filter((piece) => !/^charset\s*=/i.test(piece));

    this.bare = charset === undefined ? text : withoutCharset.join(';');
    this.charset = charset ? normalCharset(charset) : null;
    this.impliesUtf8 = impliesUtf8(mediaTypeOf(text));
    this.#withUtf8 = `${this.bare};charset=utf-8`;
    this.text = SPELLED_ALIKE.test(text) ? this.with(this.charset!).toLowerCase() : text;
  }

  static of(text: string): ContentType {
    let type = remembered.get(text);
    if (!type) {
      if (remembered.size === MAX_REMEMBERED) remembered.clear();
      remembered.set(text, (type = new ContentType(text)));
    }
    return type;
  }

  with(charset: string): string {
    return charset === 'utf-8' ? this.#withUtf8 : `${this.bare};charset=${charset}`;
  }
}

/** JSON is UTF-8 by definition, and does not say so. */
export function impliesUtf8(mediaType: string): boolean {
  return /^(application\/(vnd\.api\+)?|text\/)json$/.test(mediaType);
}

/** As in Jetty, the three commonest names are in lower case, and any other stays as it is spelled. */
export function normalCharset(charset: string): string {
  const lower = charset.toLowerCase();
  return lower === 'utf-8' || lower === 'iso-8859-1' || lower === 'utf-16' ? lower : charset;
}
