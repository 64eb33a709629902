import { type Options, type XmlSurface, method } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { Holder } from './holder.js';
import { LISTENER_METHODS } from './listeners.js';

/** A listener, or the class to make one of when the context starts. */
export class ListenerHolder extends Holder<object> {
  static override readonly xml: XmlSurface = {
    methods: {
      setListener: method([types.anything], (self: ListenerHolder, listener) => self.hold(listener as object)),
    },
  };

  #prepared: object | null = null;

  constructor(options: Options<typeof ListenerHolder.settings> = {}) {
    super(options);
  }

  /** @internal */
  protected override get kind(): string {
    return 'listener';
  }

  protected override async doStart(): Promise<void> {
    await this.resolve();
    this.instance = this.#prepared = await this.make(LISTENER_METHODS);
  }

  protected override async doStop(): Promise<void> {
    if (this.#prepared) await this.release(this.#prepared);
    this.#prepared = null;
    this.forget();
  }
}
