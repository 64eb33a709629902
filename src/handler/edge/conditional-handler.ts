import { AddressSet } from '../../core/address-set.js';
import { type Handled, HandlerWrapper } from '../../core/handler.js';
import { PathSpec } from '../../core/path-spec.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type Options, type XmlMethod, type XmlSurface, list, method } from '../../core/settings.js';
import { type ValueType, types } from '../../core/value-types.js';
import { coversPath, isSame, pathList, selects, textList } from './selection.js';

type ListName = Exclude<keyof typeof ConditionalHandler.settings, 'handler'>;

function appender(name: ListName, item: ValueType<unknown>): XmlMethod<ConditionalHandler> {
  const append = (self: ConditionalHandler, items: unknown[]): unknown => (self[name] as unknown[]).push(...items);
  return method([types.listOf(item)], append, { varargs: true });
}

/** A handler that does its work for some methods, paths and clients, and passes other requests straight on. */
export abstract class ConditionalHandler extends HandlerWrapper {
  static override readonly settings = {
    includedMethods: textList('Methods that it applies to; empty for all'),
    excludedMethods: textList('Methods that it leaves alone'),
    includedPaths: pathList('Paths that it applies to; empty for all'),
    excludedPaths: pathList('Paths that it leaves alone'),
    includedAddresses: list(AddressSet.patternType, 'Clients that it applies to; empty for all'),
    excludedAddresses: list(AddressSet.patternType, 'Clients that it leaves alone'),
    ...HandlerWrapper.settings,
  };

  static override readonly xml: XmlSurface = {
    methods: {
      includeMethod: appender('includedMethods', types.text),
      excludeMethod: appender('excludedMethods', types.text),
      includePath: appender('includedPaths', PathSpec.type),
      excludePath: appender('excludedPaths', PathSpec.type),
      includeInetAddressPattern: appender('includedAddresses', AddressSet.patternType),
      excludeInetAddressPattern: appender('excludedAddresses', AddressSet.patternType),
      include: [appender('includedAddresses', AddressSet.patternType), appender('includedPaths', PathSpec.type)],
      exclude: [appender('excludedAddresses', AddressSet.patternType), appender('excludedPaths', PathSpec.type)],
    },
  };

  declare includedMethods: string[];
  declare excludedMethods: string[];
  declare includedPaths: PathSpec[];
  declare excludedPaths: PathSpec[];
  declare includedAddresses: string[];
  declare excludedAddresses: string[];

  #included: AddressSet[] = [];
  #excluded: AddressSet[] = [];

  constructor(options: Options<typeof ConditionalHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    const applies =
      selects(this.includedMethods, this.excludedMethods, request.method, isSame) &&
      selects(this.includedPaths, this.excludedPaths, request.pathInContext, coversPath) &&
      selects(this.#included, this.#excluded, request.remoteAddress, holds);
    return applies ? this.onConditionsMet(request, response) : this.next(request, response);
  }

  protected abstract onConditionsMet(request: Request, response: Response): Handled;

  protected next(request: Request, response: Response): Handled {
    return super.handle(request, response);
  }

  protected override load(): void {
    this.#included = this.includedAddresses.length > 0 ? [new AddressSet(this.includedAddresses)] : [];
    this.#excluded = this.excludedAddresses.length > 0 ? [new AddressSet(this.excludedAddresses)] : [];
  }
}

const holds = (set: AddressSet, address: string): boolean => set.has(address);
