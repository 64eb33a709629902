import { HttpError } from '../../core/errors.js';

export interface ByteRange {
  readonly first: number;
  readonly last: number;
}

/**
 * The ranges of a `Range` header that lie within `size` bytes. Those that overlap are merged,
 * so that no request can ask for more than the whole file. Null for a unit other than bytes, which is ignored.
 */
export function parseRanges(header: string, size: number, maxRanges: number): ByteRange[] | null {
  const specs = /^\s*bytes\s*=(.*)$/is.exec(header)?.[1]!.split(',');
  if (!specs) return null;
  if (specs.length > maxRanges) throw new HttpError(416, `The request has more than ${maxRanges} ranges (maxRanges)`);

  let ranges: ByteRange[] = [];
  for (const spec of specs) {
    const range = rangeOf(spec, size);
    if (!range) continue;
    const overlaps = (other: ByteRange): boolean => other.first <= range.last && range.first <= other.last;
    const group = [range, ...ranges.filter(overlaps)];
    const merged = {
      first: Math.min(...group.map(({ first }) => first)),
      last: Math.max(...group.map(({ last }) => last)),
    };
    const place = ranges.findIndex(overlaps);
    ranges = ranges.filter((other) => !overlaps(other)).toSpliced(place < 0 ? ranges.length : place, 0, merged);
  }
  return ranges;
}

function rangeOf(spec: string, size: number): ByteRange | null {
  const [, from, to] = /^(\d*)\s*-\s*(\d*)$/.exec(spec.trim()) ?? [];
  if (!from && !to) return null;
  const first = from ? Number(from) : Math.max(0, size - Number(to));
  const last = from && to ? Math.min(Number(to), size - 1) : size - 1;
  return first <= last ? { first, last } : null;
}
