import { Readable } from 'node:stream';

/** Reads `source` to its end, or until it exceeds `limit` bytes (`bytes` is then null). `replay` yields all of it again. */
export async function peek(source: Readable, limit: number): Promise<{ bytes: Buffer | null; replay: Readable }> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > limit) break;
  }
  async function* again(): AsyncIterable<Buffer> {
    yield* chunks;
    if (size > limit) yield* source;
  }
  return { bytes: size > limit ? null : Buffer.concat(chunks), replay: Readable.from(again(), { objectMode: false }) };
}
