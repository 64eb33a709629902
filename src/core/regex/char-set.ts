// Sets of code points. Java's classes nest, intersect and ignore case locally, and as sets they need none of that.

/** Inclusive ranges, in order, that neither touch nor overlap. */
export type CharSet = readonly (readonly [number, number])[];

const LAST_CODE_POINT = 0x10ffff;

/** From the inside of a plain class, such as `a-z_`. */
export function charsOf(ranges: string): CharSet {
  const found = [...ranges.matchAll(/(.)(?:-(.))?/gsu)];
  return union(found.map(([, from, to = from]) => [from!.codePointAt(0)!, to!.codePointAt(0)!]));
}

export function union(...sets: CharSet[]): CharSet {
  const merged: [number, number][] = [];
  for (const [from, to] of sets.flat().sort((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && from <= last[1] + 1) last[1] = Math.max(last[1], to);
    else merged.push([from, to]);
  }
  return merged;
}

export function complement(set: CharSet): CharSet {
  const starts = [0, ...set.map(([, to]) => to + 1)];
  const gaps = starts.map((from, i) => [from, (set[i]?.[0] ?? LAST_CODE_POINT + 1) - 1] as const);
  return gaps.filter(([from, to]) => from <= to);
}

export function intersection(a: CharSet, b: CharSet): CharSet {
  return complement(union(complement(a), complement(b)));
}

/** `set` in both cases. Java folds only ASCII unless it is told otherwise. */
export function inAnyCase(set: CharSet, unicode: boolean): CharSet {
  const added: [number, number][] = [];
  for (const [from, to] of intersection(set, [[0x41, unicode ? 0x1e943 : 0x7a]])) {
    for (let code = from; code <= to; code++) {
      const character = String.fromCodePoint(code);
      for (const other of [character.toLowerCase(), character.toUpperCase()]) {
        if (other === character || [...other].length > 1) continue;
        added.push([other.codePointAt(0)!, other.codePointAt(0)!]);
      }
    }
  }
  return union(set, added);
}

/** As JavaScript writes it under the `u` flag. */
export function charSetSource(set: CharSet): string {
  const one = (code: number): string =>
    code < 128 && /\w/.test(String.fromCharCode(code)) ? String.fromCharCode(code) : `\\u{${code.toString(16)}}`;
  if (set.length === 1 && set[0]![0] === set[0]![1]) return one(set[0]![0]);
  return `[${set.map(([from, to]) => (from === to ? one(from) : `${one(from)}-${one(to)}`)).join('')}]`;
}

/** `\d` and its like, by their lower-case letter. */
export const SHORTHANDS: ReadonlyMap<string, CharSet> = tableOf({
  d: '0-9',
  w: 'a-zA-Z0-9_',
  s: '\t-\r ',
  h: '\t \xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000',
  v: '\n-\r\x85\u2028\u2029',
});

const POSIX = tableOf({
  Lower: 'a-z',
  Upper: 'A-Z',
  ASCII: '\0-\x7f',
  Alpha: 'a-zA-Z',
  Digit: '0-9',
  Alnum: 'a-zA-Z0-9',
  Punct: '!-/:-@[-`{-~',
  Graph: '!-~',
  Print: ' -~',
  Blank: ' \t',
  Cntrl: '\0-\x1f\x7f',
  XDigit: '0-9a-fA-F',
  Space: '\t-\r ',
  InBasicLatin: '\0-\x7f',
  L1: '\0-\xff',
});

const JAVA_PROPERTIES = new Map([
  ['javaLowerCase', 'Lowercase'],
  ['javaUpperCase', 'Uppercase'],
  ['javaDigit', 'Nd'],
  ['javaLetter', 'L'],
  ['javaAlphabetic', 'Alphabetic'],
  ['IsDigit', 'Nd'],
  ['IsWhiteSpace', 'White_Space'],
]);

const scanned = new Map<string, CharSet>();

/** What `\p{name}` matches; null if JavaScript does not know it. */
export function propertySet(name: string): CharSet | null {
  const known = POSIX.get(name) ?? scanned.get(name);
  if (known) return known;
  const bare =
    JAVA_PROPERTIES.get(name) ??
    name
      .replace(/^Is/, '')
      .replace(/^script=/, 'sc=')
      .replace(/^general_category=/, 'gc=');
  for (const candidate of /^[\w=]+$/.test(bare) ? [bare, `sc=${bare}`] : []) {
    try {
      scanned.set(name, scan(new RegExp(`\\p{${candidate}}`, 'u')));
      return scanned.get(name)!;
    } catch {
      // Not a property by that name.
    }
  }
  return null;
}

function scan(property: RegExp): CharSet {
  const set: [number, number][] = [];
  for (let code = 0; code <= LAST_CODE_POINT; code++) {
    if (!property.test(String.fromCodePoint(code))) continue;
    const last = set.at(-1);
    if (last?.[1] === code - 1) last[1] = code;
    else set.push([code, code]);
  }
  return set;
}

function tableOf(classes: Record<string, string>): Map<string, CharSet> {
  return new Map(Object.entries(classes).map(([name, ranges]) => [name, charsOf(ranges)]));
}
