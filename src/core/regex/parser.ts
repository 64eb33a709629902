// The syntax of java.util.regex.Pattern. Flags are resolved here, so the tree has none.
import { ConfigError } from '../errors.js';
import {
  type CharSet,
  SHORTHANDS,
  charsOf,
  complement,
  inAnyCase,
  intersection,
  propertySet,
  union,
} from './char-set.js';

export type RegexNode =
  | { kind: 'chars'; set: CharSet }
  | { kind: 'sequence' | 'choice'; items: RegexNode[] }
  | { kind: 'capture'; index: number; name: string | null; body: RegexNode }
  | { kind: 'look'; opening: string; body: RegexNode }
  | { kind: 'repeat'; min: number; max: number; mode: '' | '?' | '+'; body: RegexNode }
  | { kind: 'reference'; index: number }
  /** `source` is JavaScript already. */
  | { kind: 'anchor'; source: string };

const MAX_DEPTH = 100;
const CONTROLS: Record<string, number> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const LINE_ENDS = '\\n\\r\\x85\\u2028\\u2029';
const NOT_INSIDE_CRLF = '(?!(?<=\\r)\\n)';
const ANCHORS: Record<string, string> = { A: '^', G: '^', z: '$', b: '\\b', B: '\\B' };

/** Throws a `ConfigError` whose reason says what is wrong with `source`, or cannot be translated. */
export function parseJavaRegex(source: string): RegexNode {
  return new Parser(source).parse();
}

class Parser {
  readonly #source: string;
  #at = 0;
  #depth = 0;
  #flags = '';
  /** The name of each group so far. */
  readonly #groups: (string | null)[] = [];

  constructor(source: string) {
    const escape = (text: string): string =>
      [...text].map((each) => `\\x{${each.codePointAt(0)!.toString(16)}}`).join('');
    this.#source = source.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, quoted?: string) =>
      quoted === undefined ? whole : escape(quoted),
    );
  }

  parse(): RegexNode {
    const tree = this.#choice();
    if (this.#at < this.#source.length) fail('a ")" closes no group');
    return tree;
  }

  #choice(): RegexNode {
    const items = [this.#sequence()];
    while (this.#take(/\|/y)) items.push(this.#sequence());
    return items.length === 1 ? items[0]! : { kind: 'choice', items };
  }

  #sequence(): RegexNode {
    const items: RegexNode[] = [];
    while (!this.#sees(/[|)]|$/y)) {
      const flags = this.#take(/\(\?([a-zA-Z]*)(?:-([a-zA-Z]*))?\)/y);
      if (flags) this.#changeFlags(flags);
      else items.push(this.#repeated(this.#atom()));
    }
    return items.length === 1 ? items[0]! : { kind: 'sequence', items };
  }

  #repeated(body: RegexNode): RegexNode {
    const found = this.#take(/(?:([*+?])|\{(\d{1,9})(,(\d{0,9}))?\})([?+]?)/y);
    if (!found) return body;
    const [whole, sign, from, comma, to, mode] = found;
    const min = sign ? Number(sign === '+') : Number(from);
    const max = sign ? (sign === '?' ? 1 : Infinity) : comma ? Number(to || Infinity) : min;
    if (min > max) fail(`${whole} counts backwards`);
    return { kind: 'repeat', min, max, mode: mode as '' | '?' | '+', body };
  }

  #atom(): RegexNode {
    if (this.#take(/\(/y)) return this.#nested(() => this.#group());
    if (this.#take(/\[/y)) return { kind: 'chars', set: this.#nested(() => this.#class()) };
    if (this.#take(/\./y)) {
      const excluded = this.#has('s') ? '' : this.#has('d') ? '\n' : '\n\r\x85\u2028\u2029';
      return { kind: 'chars', set: complement(charsOf(excluded)) };
    }
    const anchor = this.#take(/[$^]|\\[AGzZbB](?!\{g)/y)?.[0];
    if (anchor) return { kind: 'anchor', source: this.#anchor(anchor.at(-1)!) };
    if (this.#take(/\\R/y)) return { kind: 'choice', items: [parseJavaRegex('\r\n'), parseJavaRegex('\\v')] };
    if (this.#sees(/\\[1-9k]/y)) return this.#reference();
    const dangling = this.#take(/[*+?{]/y)?.[0];
    if (dangling)
      fail(`"${dangling}" has nothing to repeat; write \\${dangling} for the character, or .* for any text`);
    return { kind: 'chars', set: this.#namedSet() ?? this.#range(this.#character()) };
  }

  #anchor(sign: string): string {
    const [ends, guard, pair] = this.#has('d') ? ['\\n', '', ''] : [LINE_ENDS, NOT_INSIDE_CRLF, '\\r\\n|'];
    if (sign === '^') return this.#has('m') ? `(?<![^${ends}])${guard}(?!$)` : '^';
    if (sign === '$' && this.#has('m')) return `(?![^${ends}])${guard}`;
    return ANCHORS[sign] ?? `(?=(?:${pair}[${ends}])?$)${guard}`;
  }

  #group(): RegexNode {
    const outerFlags = this.#flags;
    const body = (): RegexNode => {
      const inside = this.#choice();
      if (!this.#take(/\)/y)) fail('a "(" is never closed');
      this.#flags = outerFlags;
      return inside;
    };
    const look = this.#take(/\?<?[=!]/y);
    if (look) return { kind: 'look', opening: `(${look[0]}`, body: body() };
    if (this.#take(/\?>/y)) fail('JavaScript has no atomic groups; write (?:…) for (?>…)');
    const flags = this.#take(/\?([a-zA-Z]*)(?:-([a-zA-Z]*))?:/y);
    if (flags) {
      this.#changeFlags(flags);
      return body();
    }
    const name = this.#take(/\?<([a-zA-Z][a-zA-Z\d]*)>/y)?.[1] ?? null;
    if (name === null && this.#sees(/\?/y)) fail('"(?" starts no kind of group that Java has');
    if (name !== null && this.#groups.includes(name)) fail(`two groups are named ${name}`);
    return { kind: 'capture', index: this.#groups.push(name), name, body: body() };
  }

  #changeFlags([, on = '', off = '']: RegExpExecArray): void {
    if (on.includes('U')) fail('(?U) is not translated; use \\p{L} and its like for Unicode classes');
    const unknown = /[^idmsuxU]/.exec(on + off);
    if (unknown) fail(`(?${unknown[0]}) is not a flag that Berth knows`);
    this.#flags = [...new Set(this.#flags + on)].filter((flag) => !off.includes(flag)).join('');
  }

  #reference(): RegexNode {
    if (this.#has('i')) fail('a back reference cannot ignore case; put it in (?-i:…)');
    const named = this.#take(/\\k(?:<(\w+)>)?/y);
    let index = named ? this.#groups.indexOf(named[1] ?? '') + 1 : Number(this.#take(/\\(\d)/y)![1]);
    // Further digits belong to the number for as long as there is such a group.
    while (!named && this.#sees(/\d/y) && index * 10 + Number(this.#source[this.#at]) <= this.#groups.length) {
      index = index * 10 + Number(this.#source[this.#at++]);
    }
    return { kind: 'reference', index };
  }

  #class(): CharSet {
    const negated = this.#take(/\^/y) !== null;
    const operands: CharSet[][] = [[]];
    for (let first = true; first || !this.#take(/\]/y); first = false) {
      if (this.#sees(/$/y)) fail('a "[" is never closed');
      if (this.#take(/&&/y)) operands.push([]);
      else operands.at(-1)!.push(this.#classMember());
    }
    const sets = operands.filter((members) => members.length > 0).map((members) => union(...members));
    if (sets.length === 0) fail('"&&" has nothing to intersect');
    const set = sets.reduce(intersection);
    return negated ? complement(set) : set;
  }

  #classMember(): CharSet {
    if (this.#take(/\[/y)) return this.#nested(() => this.#class());
    const named = this.#namedSet();
    if (named) return named;
    const from = this.#character();
    const to = this.#take(/-(?![[\]]|$)/y) ? this.#character() : from;
    if (to < from) fail('a range of characters runs backwards');
    return this.#range(from, to);
  }

  #namedSet(): CharSet | null {
    const found = this.#take(/\\(?:([dwshv])|(p)(?:\{([^}]*)\}|([a-z])))/iy);
    if (!found) return null;
    const [whole, shorthand, p, long, short] = found;
    const known = shorthand ? SHORTHANDS.get(shorthand.toLowerCase()) : propertySet(long ?? short!);
    if (!known) fail(`${whole} is not a class that Berth knows`);
    const set = p && this.#has('i') ? inAnyCase(known, true) : known;
    return /[A-Z]/.test(shorthand ?? p!) ? complement(set) : set;
  }

  #character(): number {
    const pair = this.#take(/\\u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})/iy);
    if (pair) return String.fromCharCode(parseInt(pair[1]!, 16), parseInt(pair[2]!, 16)).codePointAt(0)!;
    const hex = this.#take(/\\x\{(\p{AHex}{1,5}|10\p{AHex}{4})\}|\\x(\p{AHex}{2})|\\u(\p{AHex}{4})/uy);
    if (hex) return parseInt(hex[1] ?? hex[2] ?? hex[3]!, 16);
    const octal = this.#take(/\\0([0-3][0-7]{2}|[0-7]{1,2})/y);
    if (octal) return parseInt(octal[1]!, 8);
    const control = this.#take(/\\(?:c(.)|([tnfrae]))/sy);
    if (control) return control[1] ? control[1].charCodeAt(0) ^ 64 : CONTROLS[control[2]!]!;
    const plain = this.#take(/\\([^a-zA-Z\d])|([^\\])/uy);
    if (!plain) fail(`${this.#source.slice(this.#at, this.#at + 2)} is not an escape that Berth knows`);
    return (plain[1] ?? plain[2]!).codePointAt(0)!;
  }

  #range(from: number, to = from): CharSet {
    return this.#has('i') ? inAnyCase([[from, to]], this.#has('u')) : [[from, to]];
  }

  #nested<T>(parse: () => T): T {
    if (++this.#depth > MAX_DEPTH) fail(`it nests more than ${MAX_DEPTH} deep`);
    const parsed = parse();
    this.#depth--;
    return parsed;
  }

  #has(flag: string): boolean {
    return this.#flags.includes(flag);
  }

  /** Matches a sticky `token` at the next thing that is not a comment. */
  #sees(token: RegExp): RegExpExecArray | null {
    if (this.#has('x')) this.#at += /^(?:[ \t-\r]|#.*)*/.exec(this.#source.slice(this.#at))![0].length;
    token.lastIndex = this.#at;
    return token.exec(this.#source);
  }

  #take(token: RegExp): RegExpExecArray | null {
    const found = this.#sees(token);
    if (found) this.#at += found[0].length;
    return found;
  }
}

function fail(reason: string): never {
  throw new ConfigError(reason);
}
