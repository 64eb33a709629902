import { Component } from '../core/component.js';
import { ConfigError } from '../core/errors.js';
import { contextOf } from '../core/handler.js';
import { type Options, type XmlSurface, bool, map, method, text } from '../core/settings.js';
import { types } from '../core/value-types.js';
import type { Source } from './api/context.js';
import { type FilterConfig, type ServletConfig, giveConfig } from './api/servlet.js';
import type { ServletContextHandler } from './servlet-context-handler.js';

interface Initializable {
  init?(config: ServletConfig & FilterConfig): unknown;
  destroy?(): unknown;
}

/** An object of the application's that the container makes: from a class name, from a class, or ready-made. */
export abstract class Holder<T extends object> extends Component {
  static override readonly settings = {
    name: text('What mappings call it'),
    className: text('The name of its class'),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['held'], ['name', 'held']],
    methods: {
      setHeld: method([types.anything], (self: Holder<object>, source) => self.hold(source as object)),
      setHeldClass: method([types.anything], (self: Holder<object>, source) => self.hold(source as object)),
    },
    inert: ['servletHandler'],
  };

  declare name: string | null;
  declare className: string | null;
  /** Known once the context has resolved `className`. */
  heldClass: (new () => T) | null = null;
  instance: T | null = null;

  /** What `hold` was given. Whatever was made or found since is dropped at the stop. */
  #given: { heldClass: (new () => T) | null; instance: T | null } | null = null;

  /** @internal For messages: `servlet`, `filter` or `listener`. */
  protected abstract get kind(): string;

  /** @internal */
  get context(): ServletContextHandler {
    return contextOf(this) as ServletContextHandler;
  }

  /** @internal Such as `servlet "cart"`. */
  get title(): string {
    return `${this.kind} "${this.name ?? this.className}"`;
  }

  /** @internal Whether it has anything to hold. */
  get isComplete(): boolean {
    return this.className !== null || this.heldClass !== null || this.instance !== null;
  }

  /** @internal */
  hold(source: Source<T>): this {
    if (source === null || source === undefined) throw new ConfigError(`a ${this.kind} needs a class`, this.origin);
    this.instance = typeof source === 'object' ? source : null;
    this.heldClass = typeof source === 'string' ? null : ((this.instance?.constructor ?? source) as new () => T);
    this.className = typeof source === 'string' ? source.trim() : this.heldClass!.name || this.kind;
    return this;
  }

  /** @internal Finds the class. */
  async resolve(): Promise<void> {
    this.#given ??= { heldClass: this.heldClass, instance: this.instance };
    this.heldClass ??= (this.instance?.constructor as (new () => T) | undefined) ?? null;
    if (this.heldClass) return;
    if (this.className === null) throw new ConfigError(`${this.title} has no class`, this.origin);
    const classes = this.context.classes ?? this.server.classes;
    this.heldClass = (await classes.find(this.className)) as (new () => T) | null;
    if (!this.heldClass)
      throw new ConfigError(`unknown class "${this.className}"${classes.advise(this.className)}`, this.origin);
  }

  /** @internal Lets go of the application's code. */
  forget(): void {
    Object.assign(this, this.#given);
    this.#given = null;
  }

  /** @internal A prepared instance, which must have one of `methods`. */
  protected async make(methods: readonly string[]): Promise<T> {
    const instance = this.#given?.instance ?? new this.heldClass!();
    if (!methods.some((name) => typeof Reflect.get(instance, name) === 'function')) {
      const reason = `${this.className} is not a ${this.kind}: it needs the method ${methods.join(' or ')}`;
      throw new ConfigError(reason, this.origin);
    }
    await this.context.bounded(`preparing ${this.title}`, () => this.context.prepareInstance(instance));
    return instance;
  }

  /** @internal */
  protected release(instance: T): Promise<void> {
    return this.context.windDown(`releasing ${this.title}`, () => this.context.releaseInstance(instance));
  }
}

/** A holder whose object has parameters, `init` and `destroy`. */
export abstract class ConfiguredHolder<T extends Initializable> extends Holder<T> {
  static override readonly settings = {
    ...Holder.settings,
    displayName: text('A name for people'),
    initParameters: map(types.text, 'What its configuration gives it'),
    asyncSupported: bool('Whether a request that passes it may call startAsync', { default: true }),
  };

  declare displayName: string | null;
  declare initParameters: Map<string, string>;
  declare asyncSupported: boolean;

  #initialized: T | null = null;

  constructor(options: Options<typeof ConfiguredHolder.settings> = {}) {
    super(options);
  }

  getInitParameter(name: string): string | null {
    return this.initParameters.get(name) ?? null;
  }

  setInitParameter(name: string, value: string | number | boolean | null): this {
    this.initParameters.set(name, String(value ?? ''));
    return this;
  }

  /** @internal Makes the instance and runs its `init`. One whose `init` fails is released, and never destroyed. */
  protected async initialize(method: string): Promise<T> {
    const instance = await this.make([method]);
    const config: ServletConfig & FilterConfig = {
      getServletName: () => this.name!,
      getFilterName: () => this.name!,
      getInitParameter: (name) => this.getInitParameter(name),
      getInitParameterNames: () => [...this.initParameters.keys()],
      getServletContext: () => this.context.servletContext,
    };
    giveConfig(instance, config);
    try {
      await this.context.bounded(`init of ${this.title}`, () => instance.init?.(config));
    } catch (error) {
      await this.release(instance);
      throw error;
    }
    return (this.instance = this.#initialized = instance);
  }

  protected override async doStop(): Promise<void> {
    const instance = this.#initialized;
    this.#initialized = null;
    if (!instance) return;
    await this.context.windDown(`destroy of ${this.title}`, () => instance.destroy?.());
    await this.release(instance);
  }
}
