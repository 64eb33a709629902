import type { EventEmitter } from 'node:events';

type Listener = (...args: unknown[]) => void;

const ADDERS = ['on', 'addListener', 'once', 'prependListener', 'prependOnceListener'] as const;
const emitter: EventEmitter = process;

/** `process` for one deployment: `close` removes the listeners that it added, and it cannot end the server. */
export class TrackedProcess {
  readonly view: NodeJS.Process;
  #added: { event: string | symbol; listener: Listener }[] = [];
  #closed = false;

  constructor() {
    const own = new Map<string | symbol, unknown>([['exit', refuseExit]]);
    for (const adder of ADDERS) {
      own.set(adder, (event: string | symbol, listener: Listener) => {
        if (this.#closed) return this.view;
        emitter[adder](event, listener);
        this.#added = this.#added.filter((each) => emitter.listeners(each.event).includes(each.listener));
        this.#added.push({ event, listener });
        return this.view;
      });
    }
    this.view = new Proxy(process, {
      get: (real, key): unknown => own.get(key) ?? Reflect.get(real, key),
      // A package that wraps `process.on` or `process.exit` wraps this deployment's.
      set: (real, key, value) => (own.has(key) ? Boolean(own.set(key, value)) : Reflect.set(real, key, value)),
    });
  }

  close(): void {
    this.#closed = true;
    for (const { event, listener } of this.#added.splice(0)) emitter.off(event, listener);
  }
}

function refuseExit(): never {
  throw new Error('process.exit() is refused, because it would end the server and every application in it');
}
