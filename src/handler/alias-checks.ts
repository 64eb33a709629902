// An alias is a file that was reached under a name other than its own, which on Linux means through a symbolic link.
import { isWithin } from '../core/path-spec.js';
import { Configurable, type XmlSurface } from '../core/settings.js';

export interface Alias {
  /** The canonical path that was asked for, below the context. */
  readonly path: string;
  /** Where it leads. */
  readonly realPath: string;
  /** The real path of the resource base. */
  readonly realBase: string;
}

/** Approves aliases. One approval is enough, except that no alias may lead into a protected target. */
export interface AliasCheck {
  checkAlias(alias: Alias): boolean;
}

const xml: XmlSurface = {
  constructors: [[], ['contextHandler'], ['contextHandler', 'baseResource']],
  inert: ['contextHandler', 'baseResource'],
};

/** Approves links that stay inside the resource base. A context has this one unless it is cleared. */
export class AllowedResourceAliasChecker extends Configurable implements AliasCheck {
  static override readonly xml = xml;

  checkAlias({ realPath, realBase }: Alias): boolean {
    return isWithin(realPath, realBase === '/' ? '' : realBase);
  }
}

/** Approves every link, also those that lead out of the resource base. */
export class SymlinkAllowedResourceAliasChecker extends Configurable implements AliasCheck {
  static override readonly xml = xml;

  checkAlias(): boolean {
    return true;
  }
}
