import { Component } from '../core/component.js';
import { PathSpec } from '../core/path-spec.js';
import { type Options, bool, list, setting, text } from '../core/settings.js';
import { type ValueType, types } from '../core/value-types.js';
import { DispatcherType } from './api/constants.js';

type Patterns = string | readonly (string | PathSpec)[];

const BITS = { REQUEST: 1, FORWARD: 2, INCLUDE: 4, ERROR: 8, ASYNC: 16 } as const;
const typeList = types.listOf(types.oneOf(...Object.values(DispatcherType)));

/** Names, or Jetty 7's sum of bits. None at all means `REQUEST`. */
const dispatcherTypesType: ValueType<DispatcherType[]> = {
  name: typeList.name,
  convert(value) {
    if (!/^\d+$/.test(String(value))) return typeList.convert(value);
    return Object.values(DispatcherType).filter((type) => Number(value) & BITS[type]);
  },
};

/** One pattern or several. The empty text is a pattern, and a comma is part of one. */
const patternsType: ValueType<PathSpec[]> = {
  name: 'list of path spec',
  convert: (value) => [value].flat().map((each) => PathSpec.type.convert(each === '*' ? '/*' : each)),
};

const pathSpecs = setting<PathSpec[], Patterns>(patternsType, 'The URL patterns', {
  default: [],
  aliases: ['pathSpec'],
});

/** Gives URL patterns to a servlet. */
export class ServletMapping extends Component {
  static override readonly settings = {
    servletName: text('The servlet'),
    pathSpecs,
    fromDefaultDescriptor: bool('Whether it yields to any other mapping of its patterns', { aliases: ['default'] }),
  };

  declare servletName: string | null;
  declare pathSpecs: PathSpec[];
  declare fromDefaultDescriptor: boolean;

  constructor(options: Options<typeof ServletMapping.settings> = {}) {
    super(options);
  }
}

/** Puts a filter before URL patterns or servlets. */
export class FilterMapping extends Component {
  static override readonly settings = {
    filterName: text('The filter'),
    pathSpecs,
    servletNames: list(types.text, 'The servlets; * is all', { aliases: ['servletName'] }),
    dispatcherTypes: setting<DispatcherType[], Iterable<DispatcherType>>(
      dispatcherTypesType,
      'The dispatches that it applies to; none means REQUEST',
      { default: [], aliases: ['dispatches'] },
    ),
  };

  static {
    Object.assign(this, BITS, { DEFAULT: 0, ALL: 31 });
  }

  declare filterName: string | null;
  declare pathSpecs: PathSpec[];
  declare servletNames: string[];
  declare dispatcherTypes: DispatcherType[];

  constructor(options: Options<typeof FilterMapping.settings> = {}) {
    super(options);
  }

  /** @internal */
  appliesTo(type: DispatcherType): boolean {
    return this.dispatcherTypes.length === 0 ? type === 'REQUEST' : this.dispatcherTypes.includes(type);
  }
}
