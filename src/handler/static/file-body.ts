import { type FileHandle, open } from 'node:fs/promises';
import type { Chunk } from '../../core/http-stream.js';
import type { ByteRange } from './byte-ranges.js';
import { type Resource, refusalFor } from './resource.js';

/** Few, large reads cost less than many small ones, and one such piece is all that a download holds in memory. */
const READ_SIZE = 256 * 1024;

/** A body in pieces: text as it stands, and ranges of the file. */
export type BodyPlan = readonly (string | ByteRange)[];

export function lengthOf(plan: BodyPlan): number {
  return plan.reduce(
    (sum: number, piece) => sum + (typeof piece === 'string' ? piece.length : piece.last - piece.first + 1),
    0,
  );
}

/** The bytes of `plan`, read as they are asked for. */
export async function* readBody(resource: Resource, plan: BodyPlan): AsyncIterable<Chunk> {
  const handle = await open(resource.file).catch((error: unknown) => Promise.reject(refusalFor(error) as Error));
  try {
    for (const piece of plan) {
      if (typeof piece === 'string') yield piece;
      else yield* readRange(handle, piece);
    }
  } finally {
    await handle.close();
  }
}

async function* readRange(handle: FileHandle, { first, last }: ByteRange): AsyncIterable<Buffer> {
  for (let position = first; position <= last;) {
    const buffer = Buffer.allocUnsafe(Math.min(READ_SIZE, last - position + 1));
    const { bytesRead } = await handle.read(buffer, 0, buffer.length, position);
    if (bytesRead === 0) throw new Error('The file shrank while it was being sent');
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}
