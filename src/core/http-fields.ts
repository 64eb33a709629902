/** What HTTP allows in the name of a header, a method or a cookie. */
export const TOKEN = /^[\w!#$%&'*+\-.^`|~]+$/;
const NOT_PLAIN_ASCII = /[^\t\x20-\x7e]/;

/** The headers or trailers of a message, in order and as spelled. Names match in any case. */
export class HttpFields implements Iterable<[string, string]> {
  /** @internal Name, value, name, value…: the form that Node reads and writes, so neither way needs a copy. */
  readonly raw: string[];
  /** @internal False once a value with a character above U+007E was added. */
  ascii = true;

  constructor(raw: string[] = []) {
    this.raw = raw;
  }

  /** The first value of `name`. */
  get(name: string): string | null {
    const index = this.#indexOf(name, 0);
    return index < 0 ? null : this.raw[index + 1]!;
  }

  getAll(name: string): string[] {
    const values: string[] = [];
    for (let i = this.#indexOf(name, 0); i >= 0; i = this.#indexOf(name, i + 2)) values.push(this.raw[i + 1]!);
    return values;
  }

  /** The items of a comma-separated header, across all its lines. */
  getList(name: string): string[] {
    return this.getAll(name).flatMap((value) => splitOutsideQuotes(value, ','));
  }

  has(name: string): boolean {
    return this.#indexOf(name, 0) >= 0;
  }

  /** Whether a comma-separated header holds `token`, in any case. */
  contains(name: string, token: string): boolean {
    return this.has(name) && this.getList(name).some((item) => item.toLowerCase() === token.toLowerCase());
  }

  names(): string[] {
    const byLowerCase = new Map<string, string>();
    for (const [name] of this) if (!byLowerCase.has(name.toLowerCase())) byLowerCase.set(name.toLowerCase(), name);
    return [...byLowerCase.values()];
  }

  /** Adds a line. No value can break out of it: control characters become spaces, and those beyond Latin-1 `?`. */
  add(name: string, value: string | number): void {
    if (!TOKEN.test(name)) throw new TypeError(`${JSON.stringify(name)} is not a valid header name`);
    let text = String(value);
    if (NOT_PLAIN_ASCII.test(text)) {
      text = text.replace(/[^\t\x20-\x7e\x80-\xff]/gu, (character) => (character < '\x80' ? ' ' : '?'));
      this.ascii = false;
    }
    this.raw.push(name, text);
  }

  set(name: string, value: string | number): void {
    this.remove(name);
    this.add(name, value);
  }

  /** Adds `token` to a comma-separated header such as `Vary`, unless it is there. */
  ensure(name: string, token: string): void {
    if (!this.contains(name, token)) this.set(name, [...this.getAll(name), token].join(', '));
  }

  /** Removes the lines of `name`, or only those whose value passes `which`. */
  remove(name: string, which?: (value: string) => boolean): void {
    for (let i = this.#indexOf(name, 0); i >= 0; i = this.#indexOf(name, i)) {
      if (!which || which(this.raw[i + 1]!)) this.raw.splice(i, 2);
      else i += 2;
    }
  }

  clear(): void {
    this.raw.length = 0;
  }

  *[Symbol.iterator](): Iterator<[string, string]> {
    for (let i = 0; i < this.raw.length; i += 2) yield [this.raw[i]!, this.raw[i + 1]!];
  }

  #indexOf(name: string, from: number): number {
    const { raw } = this;
    for (let i = from; i < raw.length; i += 2) if (sameName(raw[i]!, name)) return i;
    return -1;
  }
}

function sameName(a: string, b: string): boolean {
  if (a.length !== b.length) return false;
  if (a === b) return true;
  for (let i = 0; i < a.length; i++) {
    const code = a.charCodeAt(i);
    const difference = code ^ b.charCodeAt(i);
    if (difference !== 0 && (difference !== 0x20 || (code | 0x20) < 0x61 || (code | 0x20) > 0x7a)) return false;
  }
  return true;
}

/** The trimmed, non-empty pieces of `text` between separators that stand outside double quotes. */
export function splitOutsideQuotes(text: string, separator: string): string[] {
  const pieces: string[] = [];
  let start = 0;
  let quoted = false;
  for (let i = 0; i < text.length; i++) {
    if (text[i] === '"') quoted = !quoted;
    else if (quoted && text[i] === '\\') i++;
    else if (!quoted && text[i] === separator) {
      pieces.push(text.slice(start, i).trim());
      start = i + 1;
    }
  }
  pieces.push(text.slice(start).trim());
  return pieces.filter(Boolean);
}
