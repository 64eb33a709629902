import { type FindClass, type ValueClass, decodeValue, encodeValue } from './values.js';

/** Encodes and decodes for one version of an application. It remembers the classes that this version has stored. */
export class ValueCodec {
  readonly #classes = new Map<string, ValueClass>();
  readonly #findClass: FindClass;

  constructor(findClass: FindClass) {
    this.#findClass = findClass;
  }

  encode(attribute: string, value: unknown): string {
    return encodeValue(attribute, value, (type) => this.#classes.set(type.name, type));
  }

  decode(text: string): unknown {
    return decodeValue(text, (name) => this.#classes.get(name) ?? this.#findClass(name));
  }
}
