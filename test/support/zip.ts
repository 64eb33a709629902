import { buffer } from 'node:stream/consumers';
import yazl from 'yazl';
import type { Files } from './directory.js';

/** A zip archive. `options` are yazl's, by entry name or under `*` for all. */
export function zip(files: Files, options: Record<string, object> = {}, end: object = {}): Promise<Buffer> {
  const archive = new yazl.ZipFile();
  for (const [name, content] of Object.entries(files)) {
    if (name.endsWith('/')) archive.addEmptyDirectory(name);
    else archive.addBuffer(Buffer.from(content), name, { ...options['*'], ...options[name] });
  }
  archive.end(end);
  return buffer(archive.outputStream);
}
