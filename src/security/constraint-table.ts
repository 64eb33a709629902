// Decides at deploy time what each URL pattern demands of each HTTP method, by the Servlet specification's rules.
import { ConfigError } from '../core/errors.js';
import { PathMap } from '../core/path-spec.js';
import type { ConstraintMapping } from './constraint-mapping.js';
import type { Authorization, Constraint } from './constraint.js';

/** The sum of the constraints that apply to a request. */
export interface Demand {
  readonly admits: Exclude<Authorization, 'INHERIT'>;
  readonly roles: readonly string[];
  readonly secure: boolean;
}

export const OPEN: Demand = { admits: 'ALLOWED', roles: [], secure: false };
const CLOSED: Demand = { admits: 'FORBIDDEN', roles: [], secure: false };

export function demandOf({ admits, roles, transport }: Constraint): Demand {
  return { admits: admits === 'INHERIT' ? 'ALLOWED' : admits, roles, secure: transport === 'SECURE' };
}

export function needsUser({ admits }: Demand): boolean {
  return admits !== 'ALLOWED' && admits !== 'FORBIDDEN';
}

/** What a security handler asks of its constraints. */
export interface Constraints {
  /** Whether any of them needs a login. */
  readonly needsUsers: boolean;
  /** False when every path gets the same answer. */
  readonly dependsOnPath: boolean;
  lookUp(path: string, method: string): Demand;
}

interface Rule {
  readonly method: string | null;
  readonly omitted: readonly string[];
  readonly demand: Demand;
}

interface ByMethod {
  readonly named: ReadonlyMap<string, Demand>;
  readonly other: Demand;
}

/** Only the pattern that matches a path best counts, and all its constraints for the method are combined. */
export class ConstraintTable implements Constraints {
  /** Patterns that leave some methods without any constraint. */
  readonly uncoveredPatterns: string[] = [];
  readonly needsUsers: boolean;
  readonly dependsOnPath: boolean;
  readonly #byPath = new PathMap<ByMethod>();

  constructor(mappings: readonly ConstraintMapping[], denyUncovered: boolean) {
    const byPattern = new PathMap<Rule[]>();
    for (const { pathSpec, constraint, method, methodOmissions } of mappings) {
      if (!pathSpec || !constraint) throw new ConfigError('a ConstraintMapping needs both a pathSpec and a constraint');
      const rules = byPattern.get(pathSpec.declaration) ?? [];
      const omitted = methodOmissions.map((each) => each.trim().toUpperCase());
      const named = omitted.length > 0 || method === '*' ? null : method?.trim().toUpperCase() || null;
      rules.push({ method: named, omitted, demand: demandOf(constraint) });
      byPattern.set(pathSpec, rules);
    }

    for (const { spec, value: rules } of byPattern) {
      const methods = new Set(rules.flatMap(({ method, omitted }) => method ?? omitted));
      const found = new Map([...methods].map((method) => [method, demandFor(method, rules)]));
      const other = demandFor(null, rules);
      if (!denyUncovered) {
        if (!other || [...found.values()].includes(null)) this.uncoveredPatterns.push(spec.declaration);
        // HEAD runs the code of GET and tells much of its answer.
        if (!other && !found.has('HEAD')) found.set('HEAD', found.get('GET') ?? null);
      }
      const uncovered = denyUncovered ? CLOSED : OPEN;
      const named = new Map([...found].map(([method, demand]) => [method, demand ?? uncovered]));
      this.#byPath.set(spec, { named, other: other ?? uncovered });
    }
    this.needsUsers = [...byPattern].some(({ value }) => value.some(({ demand }) => needsUser(demand)));
    this.dependsOnPath = [...byPattern].some(({ spec }) => spec.kind !== 'default');
  }

  lookUp(path: string, method: string): Demand {
    const entry = this.#byPath.match(path)?.value;
    // HTTP/2 carries a method in any case, and an application may not tell the cases apart.
    return entry ? (entry.named.get(method.toUpperCase()) ?? entry.other) : OPEN;
  }
}

/** Null if no rule covers `method`. A null method stands for all those that no rule mentions. */
function demandFor(method: string | null, rules: readonly Rule[]): Demand | null {
  const sumOf = (applies: (rule: Rule) => boolean): Demand | null =>
    rules.filter(applies).reduce<Demand | null>((sum, { demand }) => (sum ? union(sum, demand) : demand), null);
  const names = (rule: Rule): boolean => rule.method !== null && rule.method === method;
  // As in Jetty, a later rule for all methods can close a method that has been singled out, but admits nobody more to it.
  const afterwards = rules.some(names) ? rules.slice(rules.findIndex(names)) : [];
  const counts = (rule: Rule): boolean => rule.demand.admits === 'FORBIDDEN' || !afterwards.includes(rule);
  const forAll = sumOf((rule) => rule.method === null && rule.omitted.length === 0 && counts(rule));
  const byName = sumOf(names);
  const byOmission = sumOf((rule) => rule.omitted.length > 0 && !rule.omitted.includes(method ?? ''));

  const particular = byName ?? byOmission;
  if (!particular || !forAll) return particular ?? forAll;
  // Jetty's webdefault.xml opens "/" to every method but TRACE, which must not undo what an application says of "/".
  if (!byName && particular.admits === 'ALLOWED') return forAll;
  // Nor does a constraint on all methods that asks for no login undo one that singles methods out.
  if (forAll.admits === 'ALLOWED') return { ...particular, secure: particular.secure && forAll.secure };
  return union(forAll, particular);
}

/** Forbidding overrides all, and otherwise whoever either admits is admitted. */
const PRECEDENCE: readonly Demand['admits'][] = ['FORBIDDEN', 'ALLOWED', 'ANY_USER', 'KNOWN_ROLE', 'SPECIFIC_ROLE'];

function union(a: Demand, b: Demand): Demand {
  return {
    admits: PRECEDENCE.find((each) => each === a.admits || each === b.admits)!,
    roles: [...new Set([...a.roles, ...b.roles])],
    secure: a.secure && b.secure,
  };
}
