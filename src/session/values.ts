// Attribute values as text. Plain data is plain JSON; anything else is an object whose "$" says what it stands for.
import { messageOf } from '../core/errors.js';

export type ValueClass = abstract new (...args: never[]) => object;

/** Finds the running application's class of a simple name. */
export type FindClass = (name: string) => ValueClass | null;

/** An attribute holds something that means nothing outside the code that made it, such as a function or a socket. */
export class UnstorableValueError extends TypeError {
  override readonly name: string = 'UnstorableValueError';

  constructor(attribute: string, reason: string) {
    super(`The session attribute ${JSON.stringify(attribute)} cannot be stored: ${reason}`);
  }
}

type Fields = Record<string, unknown>;

const NUMBER_ARRAYS = {
  ...{ Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array },
  ...{ Float32Array, Float64Array, BigInt64Array, BigUint64Array },
};

/** Built-in objects that their text describes in full. */
const TEXTUAL = { URL, URLSearchParams, Locale: Intl.Locale };

/** Throws an `UnstorableValueError`. `onInstance` hears of each class that the value has an instance of. */
export function encodeValue(attribute: string, value: unknown, onInstance?: (type: ValueClass) => void): string {
  try {
    return JSON.stringify(new Encoder(onInstance).encode(value));
  } catch (error) {
    throw new UnstorableValueError(
      attribute,
      error instanceof RangeError ? 'it is nested too deeply' : messageOf(error),
    );
  }
}

/** An instance whose class is not found comes back as a plain object. No constructor runs. */
export function decodeValue(text: string, findClass: FindClass): unknown {
  return new Decoder(findClass).decode(JSON.parse(text));
}

/** The class names of instances that came back as plain objects, so that storing them again forgets nothing. */
const lostClasses = new WeakMap<object, string>();

class Encoder {
  /** Objects in the order first met. A second meeting is written as that number, which also ends cycles. */
  readonly #seen = new Map<object, number>();
  readonly #onInstance: ((type: ValueClass) => void) | undefined;

  constructor(onInstance?: (type: ValueClass) => void) {
    this.#onInstance = onInstance;
  }

  encode(value: unknown): unknown {
    switch (typeof value) {
      case 'string':
      case 'boolean':
        return value;
      case 'number':
        if (Object.is(value, -0)) return { $: 'number', v: '-0' };
        return Number.isFinite(value) ? value : { $: 'number', v: String(value) };
      case 'bigint':
        return { $: 'bigint', v: String(value) };
      case 'undefined':
        return { $: 'undefined' };
      case 'object':
        return value === null ? null : this.#object(value);
      default:
        throw new TypeError(`it holds a ${typeof value}`);
    }
  }

  #object(value: object): unknown {
    if (this.#seen.has(value)) return { $: 'ref', v: this.#seen.get(value) };
    this.#seen.set(value, this.#seen.size);
    if (Array.isArray(value)) return this.#items(value);
    if (value instanceof Date) return { $: 'Date', v: String(value.getTime()) };
    if (value instanceof RegExp) return { $: 'RegExp', v: [value.source, value.flags] };
    if (value instanceof Set) return { $: 'Set', v: this.#items(value) };
    if (value instanceof Map) return { $: 'Map', v: Array.from(value, (entry) => this.#items(entry)) };
    if (Buffer.isBuffer(value)) return { $: 'Buffer', v: value.toString('base64') };
    if (value instanceof ArrayBuffer) return { $: 'ArrayBuffer', v: Buffer.from(value).toString('base64') };
    if (value instanceof Error) return { $: 'Error', v: [String(value.name), String(value.message)] };

    const kind = Object.prototype.toString.call(value).slice('[object '.length, -1).replace('Intl.', '');
    if (Object.hasOwn(TEXTUAL, kind)) return { $: kind, v: (value as URL).toString() };
    if (ArrayBuffer.isView(value) && Object.hasOwn(NUMBER_ARRAYS, kind))
      return { $: kind, v: Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64') };
    if (kind !== 'Object') throw new TypeError(`it holds a ${kind}`);

    const fields = Object.fromEntries(Object.entries(value).map(([name, each]) => [name, this.encode(each)]));
    const className = this.#classNameOf(value);
    if (className) return { $: 'object', class: className, v: fields };
    return Object.hasOwn(fields, '$') ? { $: 'object', v: fields } : fields;
  }

  #items(items: Iterable<unknown>): unknown[] {
    return Array.from(items, (item) => this.encode(item));
  }

  #classNameOf(value: object): string | undefined {
    const type = (Object.getPrototypeOf(value) as { constructor?: ValueClass } | null)?.constructor;
    if (typeof type !== 'function' || type.name === 'Object') return lostClasses.get(value);
    this.#onInstance?.(type);
    return type.name;
  }
}

class Decoder {
  readonly #seen: unknown[] = [];
  readonly #findClass: FindClass;

  constructor(findClass: FindClass) {
    this.#findClass = findClass;
  }

  decode(node: unknown): unknown {
    if (typeof node !== 'object' || node === null) return node;
    if (Array.isArray(node)) return this.#fill<unknown[]>([], node, (array, item) => array.push(this.decode(item)));
    if (!Object.hasOwn(node, '$')) return this.#object(node as Fields);

    const { $: kind, v, class: className } = node as { $: string; v: unknown; class?: string };
    switch (kind) {
      case 'undefined':
        return undefined;
      case 'number':
        return Number(v);
      case 'bigint':
        return BigInt(v as string);
      case 'ref':
        return this.#seen[Number(v)];
      case 'object':
        return this.#object(v as Fields, className);
      case 'Set':
        return this.#fill(new Set(), v as unknown[], (set, item) => set.add(this.decode(item)));
      case 'Map':
        return this.#fill(new Map(), v as unknown[][], (map, [key, item]) =>
          map.set(this.decode(key), this.decode(item)),
        );
      default:
        this.#seen.push(leafOf(kind, v));
        return this.#seen.at(-1);
    }
  }

  /** The container is numbered before its contents, as the encoder does. */
  #fill<T, Item = unknown>(container: T, items: Item[], add: (container: T, item: Item) => unknown): T {
    this.#seen.push(container);
    for (const item of items) add(container, item);
    return container;
  }

  #object(fields: Fields, className?: string): object {
    const type = className === undefined ? null : this.#findClass(className);
    const object = type ? (Object.create(type.prototype as object) as object) : {};
    if (className !== undefined && !type) lostClasses.set(object, className);
    // Defining, unlike assigning, runs no setter: "__proto__" stays an ordinary key.
    return this.#fill(object, Object.entries(fields), (_, [name, each]) => {
      const value = this.decode(each);
      Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
    });
  }
}

function leafOf(kind: string, v: unknown): object {
  const bytes = (): ArrayBuffer => new Uint8Array(Buffer.from(v as string, 'base64')).buffer;
  if (kind === 'Date') return new Date(Number(v));
  if (kind === 'RegExp') return new RegExp(...(v as [string, string]));
  if (kind === 'Buffer') return Buffer.from(bytes());
  if (kind === 'ArrayBuffer') return bytes();
  if (kind === 'Error') return Object.assign(new Error((v as string[])[1]), { name: (v as string[])[0] });
  if (Object.hasOwn(TEXTUAL, kind)) return new TEXTUAL[kind as 'URL'](v as string);
  if (Object.hasOwn(NUMBER_ARRAYS, kind)) return new NUMBER_ARRAYS[kind as 'Uint8Array'](bytes());
  throw new SyntaxError(`unknown kind of value ${JSON.stringify(kind)}`);
}
