import { ConfigError } from '../../core/errors.js';
import { Configurable, type Options, type XmlSurface, text } from '../../core/settings.js';
import { type ValueType, types } from '../../core/value-types.js';

/** A content encoding, and the extension of the sibling files that hold it. */
export class CompressedContentFormat extends Configurable {
  static override readonly settings = {
    encoding: text('As Content-Encoding names it', { default: 'gzip' }),
    extension: text("What a sibling adds to the file's name", { default: '.gz' }),
  };

  static override readonly xml: XmlSurface = { constructors: [['encoding', 'extension']] };

  static readonly GZIP = new CompressedContentFormat();
  static readonly BR = new CompressedContentFormat({ encoding: 'br', extension: '.br' });

  /** For settings: an instance, or text such as `br=.br`. */
  static readonly type: ValueType<CompressedContentFormat> = {
    name: 'CompressedContentFormat',
    convert(value) {
      if (value instanceof CompressedContentFormat) return value;
      const [encoding, extension] = types.text.convert(value).split('=');
      if (!encoding || !extension)
        throw new ConfigError(`must be encoding=.extension, such as br=.br, not "${String(value)}"`);
      return new CompressedContentFormat({ encoding: encoding.trim(), extension: extension.trim() });
    },
  };

  declare encoding: string;
  declare extension: string;

  constructor(options: Options<typeof CompressedContentFormat.settings> = {}) {
    super(options);
  }

  override toString(): string {
    return `${this.encoding}=${this.extension}`;
  }
}
