import { type Settings, type XmlMethod, applySetting, method } from '../core/settings.js';
import { types } from '../core/value-types.js';

/** For each of `names`, a setter and a getter that stand for settings of another object, which is of class `type`. */
export function delegated<Self, Declared extends Settings>(
  type: { readonly settings: Declared },
  targetOf: (self: Self) => object,
  names: Record<string, readonly [keyof Declared & string, ...(keyof Declared & string)[]]>,
): Record<string, XmlMethod<Self>> {
  const methods: Record<string, XmlMethod<Self>> = {};
  for (const [name, settings] of Object.entries(names)) {
    const suffix = name[0]!.toUpperCase() + name.slice(1);
    methods[`get${suffix}`] = method([], (self: Self) => (targetOf(self) as Record<string, unknown>)[settings[0]]);
    methods[`set${suffix}`] = method([types.optional(type.settings[settings[0]]!.type)], (self: Self, value) => {
      for (const each of settings) applySetting(targetOf(self), each, value);
    });
  }
  return methods;
}
