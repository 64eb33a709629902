// A backtracking matcher takes exponential time when a loop can consume the same text in two ways.
import { type CharSet, intersection } from './char-set.js';
import type { RegexNode } from './parser.js';

/** A place in the pattern that consumes one character. `next` lists a place once for each way to reach it. */
interface Place {
  readonly id: number;
  readonly set: CharSet;
  readonly next: Place[];
}

interface Fragment {
  readonly first: readonly Place[];
  readonly last: readonly Place[];
  readonly optional: boolean;
}

const EMPTY: Fragment = { first: [], last: [], optional: true };
/** A count that may vary by more than this is as bad as no bound. */
const LOOP_SPAN = 16;
/** Keeps the analysis itself quick. Beyond it, counted parts are taken once. */
const MAX_PLACES = 200;

export function canBacktrackExponentially(node: RegexNode): boolean {
  if ('items' in node) return node.items.some(canBacktrackExponentially);
  if (!('body' in node)) return false;
  if (node.kind === 'repeat' && node.max > LOOP_SPAN && node.body.kind !== 'chars') {
    const places: Place[] = [];
    loop(build(node.body, places));
    if (isAmbiguous(places)) return true;
  }
  return canBacktrackExponentially(node.body);
}

/** Whether two walks that read the same text can part and meet again. */
function isAmbiguous(places: readonly Place[]): boolean {
  if (places.some(({ next }) => new Set(next).size < next.length)) return true;
  const pairs = places.map((place): [Place, Place] => [place, place]);
  const seen = new Set<number>();
  for (const [left, right] of pairs) {
    for (const a of left.next) {
      for (const b of right.next) {
        if (a === b && left !== right) return true;
        const key = a.id * places.length + b.id;
        if (a === b || seen.has(key)) continue;
        seen.add(key);
        if (intersection(a.set, b.set).length > 0) pairs.push([a, b]);
      }
    }
  }
  return false;
}

function build(node: RegexNode, places: Place[]): Fragment {
  switch (node.kind) {
    case 'chars': {
      const place: Place = { id: places.length, set: node.set, next: [] };
      places.push(place);
      return { first: [place], last: [place], optional: false };
    }
    case 'sequence':
      return node.items.map((item) => build(item, places)).reduce(join, EMPTY);
    case 'choice': {
      const ways = node.items.map((item) => build(item, places));
      const optional = ways.some((way) => way.optional);
      return { first: ways.flatMap((way) => way.first), last: ways.flatMap((way) => way.last), optional };
    }
    case 'capture':
      return build(node.body, places);
    case 'repeat':
      return buildRepeat(node, places);
    default:
      return EMPTY;
  }
}

function buildRepeat({ min, max, mode, body }: RegexNode & { kind: 'repeat' }, places: Place[]): Fragment {
  let rest = build(body, places);
  // A possessive run gives nothing back, so it counts as one step.
  if (mode !== '+' && max - min > LOOP_SPAN) loop(rest);
  else if (mode !== '+') {
    for (let copy = Math.min(max, MAX_PLACES) - 1; copy > 0 && places.length < MAX_PLACES; copy--) {
      rest = join(build(body, places), { ...rest, optional: rest.optional || copy >= min });
    }
  }
  return { ...rest, optional: rest.optional || min === 0 };
}

function join(a: Fragment, b: Fragment): Fragment {
  for (const place of a.last) place.next.push(...b.first);
  return {
    first: a.optional ? [...a.first, ...b.first] : a.first,
    last: b.optional ? [...a.last, ...b.last] : b.last,
    optional: a.optional && b.optional,
  };
}

function loop(fragment: Fragment): void {
  for (const place of fragment.last) place.next.push(...fragment.first);
}
