import type { NamedClass } from '../core/class-finder.js';
import type { Origin } from '../core/errors.js';
import { notices } from '../core/notices.js';

/** Stands in for something that only a JVM has. It takes any setting or call, and names each in a notice. */
export class Inert {
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }

  /** The result of using `member`, which is inert in turn. */
  absorb(member: string, origin: Origin): Inert {
    return inert(`${this.name}.${member}`, origin);
  }

  toString(): string {
    return this.name;
  }
}

class Failed extends Inert {
  override absorb(): Inert {
    return this;
  }
}

/** In a rehearsal, the value of an element whose mistake has been reported. Nothing more is said about it. */
export const FAILED: Inert = new Failed('a failed element');

/** Names `name` in a notice, and returns a stand-in for it. */
export function inert(name: string, origin: Origin): Inert {
  notices.inert(name, origin);
  return new Inert(name.slice(name.lastIndexOf('.') + 1));
}

/** A class whose instances and static members are all inert. */
export function inertClass(name: string): NamedClass {
  return Object.defineProperty(class extends Inert {}, 'name', { value: name });
}

/** `value` if it is inert, a stand-in for its static members if it is an inert class, and otherwise null. */
export function asInert(value: unknown): Inert | null {
  if (value instanceof Inert) return value;
  return typeof value === 'function' && value.prototype instanceof Inert ? new Inert(value.name) : null;
}
