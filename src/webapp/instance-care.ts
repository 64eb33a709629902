import type { NamedClass } from '../core/class-finder.js';
import { ConfigError } from '../core/errors.js';
import { didYouMean } from '../core/suggest.js';
import { inheritedValuesOf, memberAnnotationsOf } from '../servlet/annotations.js';
import type { ResourceOptions } from '../servlet/decorators.js';
import type { Description } from './description.js';
import { plainName } from './naming.js';

type Members = Record<string, unknown>;

/** Injects named values into servlets, filters and listeners, and calls their life-cycle methods. */
export class InstanceCare {
  readonly #description: Description;
  readonly #values: ReadonlyMap<string, unknown>;

  /** The description must hold the classes that its injections and callbacks name. */
  constructor(description: Description, values: ReadonlyMap<string, unknown>) {
    this.#description = description;
    this.#values = values;
  }

  /** After construction and before `init`. `decorated` says whether its decorators count. */
  async prepare(instance: object, decorated: boolean): Promise<void> {
    if (decorated) this.#injectDecorated(instance);
    // These come second, so that web.xml wins.
    for (const { className, member, name } of this.#description.injections) {
      if (!this.#isA(instance, className) || !this.#values.has(plainName(name))) continue;
      const setter = (instance as Members)[`set${member.charAt(0).toUpperCase()}${member.slice(1)}`];
      if (typeof setter === 'function') setter.call(instance, this.#values.get(plainName(name)));
      else (instance as Members)[member] = this.#values.get(plainName(name));
    }
    await this.#call('postConstruct', instance, decorated);
  }

  /** After `destroy`. */
  release(instance: object, decorated: boolean): Promise<void> {
    return this.#call('preDestroy', instance, decorated);
  }

  #injectDecorated(instance: object): void {
    const required = inheritedValuesOf<ResourceOptions>(instance.constructor, 'Resource').flatMap(
      ({ lookup, name }) => lookup ?? name ?? [],
    );
    const injections = [
      ...required.map((name) => ({ name, optional: false, inject() {} })),
      ...memberAnnotationsOf(instance).injections,
    ];
    for (const injection of injections) {
      const name = plainName(injection.name);
      if (this.#values.has(name)) injection.inject(this.#values.get(name));
      else if (!injection.optional) {
        const advice =
          didYouMean(name, this.#values.keys()) || '; declare an <env-entry>, an EnvEntry or a Resource of that name';
        throw new ConfigError(`nothing is bound to "${name}", which a @Resource asks for${advice}`);
      }
    }
  }

  async #call(when: 'postConstruct' | 'preDestroy', instance: object, decorated: boolean): Promise<void> {
    const declared = this.#description.callbacks
      .filter((callback) => callback.when === when && this.#isA(instance, callback.className))
      .map(({ className, method, place }) => {
        const found = (instance as Members)[method];
        if (typeof found !== 'function') throw new ConfigError(`${className} has no method "${method}"`, place);
        return found as () => unknown;
      });
    const methods = declared.length > 0 || !decorated ? declared : memberAnnotationsOf(instance)[when];
    for (const method of new Set(methods)) await method.call(instance);
  }

  #isA(instance: object, className: string): boolean {
    return instance instanceof (this.#description.classes.get(className) as NamedClass);
  }
}
