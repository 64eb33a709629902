import { createRequire } from 'node:module';
import type mime from 'mime-types';
import { Configurable, type Options, type XmlSurface, map } from '../core/settings.js';
import { types } from '../core/value-types.js';

let known: typeof mime | undefined;

/** Content types by file extension: those added here, then the standard ones. */
export class MimeTypes extends Configurable {
  static override readonly settings = { mimeMap: map(types.text, 'Types by extension; * is the type of any other') };
  static override readonly xml: XmlSurface = { inert: ['addInferred', 'addAssumed'] };

  declare mimeMap: Map<string, string>;

  constructor(options: Options<typeof MimeTypes.settings> = {}) {
    super(options);
  }

  addMimeMapping(extension: string, type: string): void {
    this.mimeMap.set(extension.replace(/^\./, '').toLowerCase(), type);
  }

  getMimeByExtension(path: string): string | null {
    const name = path.slice(path.lastIndexOf('/') + 1).toLowerCase();
    for (let dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
      const added = this.mimeMap.get(name.slice(dot + 1));
      if (added) return added;
    }
    // The name that Jetty and browsers use, and not the registered one.
    if (name.endsWith('.ico')) return 'image/x-icon';
    // The table is large, so a server that serves no files never loads it.
    known ??= createRequire(import.meta.url)('mime-types') as typeof mime;
    return (
      (name.includes('.') && known.lookup(`file${name.slice(name.lastIndexOf('.'))}`)) ||
      (this.mimeMap.get('*') ?? null)
    );
  }
}
