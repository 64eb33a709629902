import type { Readable, Writable } from 'node:stream';

/** A line that is longer goes out in pieces. */
const MAX_LINE_BYTES = 1024 * 1024;
const NEWLINE = 0x0a;

/** Copies what a worker prints in whole lines, so that the lines of several workers do not run into each other. */
export function relayOutput(from: Readable, to: Writable): void {
  let rest: Buffer = Buffer.alloc(0);
  from.on('data', (chunk: Buffer) => {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    const end = bytes.length > MAX_LINE_BYTES ? bytes.length : bytes.lastIndexOf(NEWLINE) + 1;
    if (end > 0) to.write(bytes.subarray(0, end));
    rest = bytes.subarray(end);
  });
  from.on('close', () => rest.length > 0 && to.write(Buffer.concat([rest, Buffer.of(NEWLINE)])));
  from.on('error', () => {});
}
