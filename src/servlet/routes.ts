// Which servlet and which filters a path gets. All that can be decided without the path is decided at the start.
import { ConfigError, describeOrigin } from '../core/errors.js';
import { PathMap, type PathMapping, type PathSpec } from '../core/path-spec.js';
import { didYouMean } from '../core/suggest.js';
import { DispatcherType } from './api/constants.js';
import { Chain } from './chain.js';
import type { FilterHolder } from './filter-holder.js';
import type { Holder } from './holder.js';
import type { FilterMapping, ServletMapping } from './mappings.js';
import type { ServletHolder } from './servlet-holder.js';

export type Route = PathMapping<ServletHolder>;

/** What an application declares. */
export interface Declarations {
  readonly servlets: readonly ServletHolder[];
  readonly filters: readonly FilterHolder[];
  readonly servletMappings: readonly ServletMapping[];
  readonly filterMappings: readonly FilterMapping[];
  readonly allowDuplicateMappings: boolean;
}

/** A filter that runs on the paths of `specs`; with null, on all that reach its servlet. */
interface Candidate {
  readonly filter: FilterHolder;
  readonly specs: readonly PathSpec[] | null;
}

/** A tree of the answers for each candidate with patterns. It grows with the mappings, never with the paths. */
interface Choice {
  matched: Choice | null;
  missed: Choice | null;
  chain: Chain | null;
}

/** The chains of one servlet for one dispatcher type. */
class Chains {
  readonly #servlet: ServletHolder;
  readonly #candidates: readonly Candidate[];
  readonly #conditions: readonly (readonly PathSpec[])[];
  readonly #root: Choice = newChoice();
  /** For a dispatch by name, which no URL pattern covers. */
  readonly byName: Chain;

  constructor(servlet: ServletHolder, byPath: readonly Candidate[], byName: readonly FilterHolder[]) {
    this.#servlet = servlet;
    this.#candidates = [...byPath, ...byName.map((filter) => ({ filter, specs: null }))];
    this.#conditions = byPath.flatMap(({ specs }) => (specs ? [specs] : []));
    this.byName = new Chain(byName, servlet);
  }

  forPath(path: string): Chain {
    let choice = this.#root;
    for (const specs of this.#conditions) {
      choice = covers(specs, path) ? (choice.matched ??= newChoice()) : (choice.missed ??= newChoice());
    }
    return (choice.chain ??= this.#build(path));
  }

  #build(path: string): Chain {
    const filters = this.#candidates.filter(({ specs }) => !specs || covers(specs, path)).map(({ filter }) => filter);
    return new Chain(filters, this.#servlet);
  }
}

/** The mapping tables of an application. Making them verifies the declarations. */
export class Routes {
  readonly #paths = new PathMap<ServletHolder>();
  readonly #chains = new Map<ServletHolder, Record<DispatcherType, Chains>>();

  /** `fallback` takes the paths that no mapping does. */
  constructor(declared: Declarations, fallback: ServletHolder | null) {
    this.#mapServlets(declared);
    if (fallback && !this.#paths.get('/')) this.#paths.set('/', fallback);
    const filterOf = finder('filter', declared.filters);
    const filterMappings = declared.filterMappings.map((mapping) => ({
      mapping,
      filter: filterOf(mapping.filterName, mapping),
    }));
    for (const servlet of fallback ? [...declared.servlets, fallback] : declared.servlets) {
      const chains = Object.values(DispatcherType).map((type) => {
        const active = filterMappings.filter(({ mapping }) => mapping.appliesTo(type));
        const byPath = active.flatMap(({ filter, mapping: { pathSpecs } }) => {
          const everywhere = pathSpecs.some(({ declaration }) => declaration === '/*');
          return pathSpecs.length > 0 ? [{ filter, specs: everywhere ? null : pathSpecs }] : [];
        });
        // As in Jetty, those for this servlet come before those for any.
        const byName = [servlet.name!, '*'].flatMap((name) =>
          active.flatMap(({ filter, mapping }) => (mapping.servletNames.includes(name) ? [filter] : [])),
        );
        return [type, new Chains(servlet, byPath, byName)];
      });
      this.#chains.set(servlet, Object.fromEntries(chains) as Record<DispatcherType, Chains>);
    }
  }

  match(path: string): Route | null {
    return this.#paths.match(path);
  }

  /** Without a path, the chain for a dispatch by name. */
  chain(servlet: ServletHolder, type: DispatcherType, path: string | undefined): Chain {
    const chains = this.#chains.get(servlet)![type];
    return path === undefined ? chains.byName : chains.forPath(path);
  }

  #mapServlets({ servlets, servletMappings, allowDuplicateMappings }: Declarations): void {
    const servletOf = finder('servlet', servlets);
    const owners = new Map<string, ServletMapping>();
    for (const mapping of servletMappings) {
      const servlet = servletOf(mapping.servletName, mapping);
      for (const spec of servlet.enabled ? mapping.pathSpecs : []) {
        const owner = owners.get(spec.declaration);
        if (owner && !owner.fromDefaultDescriptor) {
          if (mapping.fromDefaultDescriptor || allowDuplicateMappings || owner.servletName === servlet.name) continue;
          const other = owner.origin ? `${owner.servletName} (${describeOrigin(owner.origin)})` : owner.servletName;
          throw new ConfigError(
            `"${spec}" is mapped to two servlets, ${servlet.name} and ${other}; keep one`,
            mapping.origin,
          );
        }
        owners.set(spec.declaration, mapping);
        this.#paths.set(spec, servlet);
      }
    }
  }
}

/** Finds the holder that a mapping names. Of two with one name, that is the last. */
function finder<T extends Holder<object>>(
  kind: string,
  holders: readonly T[],
): (name: string | null, mapping: ServletMapping | FilterMapping) => T {
  const byName = new Map(holders.map((holder) => [holder.name!, holder]));
  return (name, { origin }) => {
    const holder = byName.get(name!);
    if (holder) return holder;
    const advice = didYouMean(name ?? '', [...byName.keys()]);
    throw new ConfigError(`a mapping names the ${kind} "${name}", which is not declared${advice}`, origin);
  };
}

/** For a filter, `/` is the root alone and not the default. */
function covers(specs: readonly PathSpec[], path: string): boolean {
  for (const spec of specs) if (spec.kind === 'default' ? path === '/' : spec.matches(path)) return true;
  return false;
}

function newChoice(): Choice {
  return { matched: null, missed: null, chain: null };
}
