import { IllegalArgumentException, NumberFormatException } from './exceptions.js';

const TOKEN = /^[\w!#$%&'*+\-.^`|~]+$/;

/**
 * A cookie that a client sent, or that a response sets.
 *
 * @example
 * const theme = new Cookie('theme', 'dark');
 * theme.setAttribute('SameSite', 'Lax');
 * response.addCookie(theme);
 */
export class Cookie {
  readonly #name: string;
  #value: string | null;
  #comment: string | null = null;
  #version = 0;
  /** By lower-case name. */
  readonly #attributes = new Map<string, [name: string, value: string]>();

  constructor(name: string, value: string | null) {
    this.#name = token('cookie', name);
    this.#value = value ?? null;
  }

  getName(): string {
    return this.#name;
  }

  getValue(): string | null {
    return this.#value;
  }

  setValue(value: string | null): void {
    this.#value = value;
  }

  getDomain(): string | null {
    return this.getAttribute('Domain');
  }

  setDomain(domain: string | null): void {
    this.setAttribute('Domain', domain?.toLowerCase() ?? null);
  }

  getPath(): string | null {
    return this.getAttribute('Path');
  }

  setPath(path: string | null): void {
    this.setAttribute('Path', path);
  }

  /** Seconds; -1 for a cookie that ends with the browser. */
  getMaxAge(): number {
    return Number(this.getAttribute('Max-Age') ?? -1);
  }

  setMaxAge(seconds: number): void {
    this.setAttribute('Max-Age', seconds < 0 ? null : String(Math.trunc(seconds)));
  }

  getSecure(): boolean {
    return isOn(this.getAttribute('Secure'));
  }

  setSecure(secure: boolean): void {
    this.setAttribute('Secure', String(secure));
  }

  isHttpOnly(): boolean {
    return isOn(this.getAttribute('HttpOnly'));
  }

  setHttpOnly(httpOnly: boolean): void {
    this.setAttribute('HttpOnly', String(httpOnly));
  }

  getComment(): string | null {
    return this.#comment;
  }

  /** Comments are not sent, but `__HTTP_ONLY__`, `__PARTITIONED__` and `__SAME_SITE_LAX__` and its like set their attributes. */
  setComment(comment: string | null): void {
    this.#comment = comment;
  }

  getVersion(): number {
    return this.#version;
  }

  /** Every cookie is sent in the form of RFC 6265. */
  setVersion(version: number): void {
    this.#version = version;
  }

  getAttribute(name: string): string | null {
    return this.#attributes.get(name.toLowerCase())?.[1] ?? null;
  }

  /** Null removes the attribute, and the empty text sends its name alone. */
  setAttribute(name: string, value: string | null): void {
    const key = token('cookie attribute', name).toLowerCase();
    if (value === null || value === undefined) return void this.#attributes.delete(key);
    if (key === 'max-age' && !/^-?\d+$/.test(value))
      throw new NumberFormatException(`Max-Age "${value}" is not a number`);
    this.#attributes.set(key, [name, String(value)]);
  }

  getAttributes(): Map<string, string> {
    return new Map(this.#attributes.values());
  }

  clone(): Cookie {
    const copy = new Cookie(this.#name, this.#value);
    for (const [name, value] of this.#attributes.values()) copy.setAttribute(name, value);
    copy.#comment = this.#comment;
    copy.#version = this.#version;
    return copy;
  }
}

/** Whether an attribute that takes no value, such as `Secure`, is set. */
export function isOn(value: string | null): boolean {
  return value === '' || value?.toLowerCase() === 'true';
}

function token(what: string, name: string): string {
  if (typeof name === 'string' && TOKEN.test(name)) return name;
  throw new IllegalArgumentException(`${JSON.stringify(name)} is not a valid ${what} name`);
}
