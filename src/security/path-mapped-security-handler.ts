import { PathSpec, type PathSpecKind } from '../core/path-spec.js';
import { type Options, type XmlSurface, method } from '../core/settings.js';
import { type Constraints, demandOf, needsUser } from './constraint-table.js';
import { Constraint, constraintType } from './constraint.js';
import { SecurityHandler } from './security-handler.js';

/** Jetty's order, in which a suffix is more specific than a prefix. In `web.xml` it is the other way round. */
const LEAST_SPECIFIC_FIRST: readonly PathSpecKind[] = ['default', 'prefix', 'regex', 'suffix', 'root', 'exact'];

interface Entry {
  readonly spec: PathSpec;
  readonly constraint: Constraint;
}

/**
 * Jetty 12's `SecurityHandler.PathMapped`. Every pattern that matches a path counts:
 * a more specific one overrides the others, except in what it leaves to `INHERIT`.
 *
 * @example
 * security.put('/*', Constraint.SECURE_TRANSPORT);
 * security.put('/admin/*', Constraint.from('admin'));
 */
export class PathMappedSecurityHandler extends SecurityHandler {
  static override readonly xml: XmlSurface = {
    methods: {
      put: method([PathSpec.type, constraintType], (self: PathMappedSecurityHandler, spec, constraint) =>
        self.put(spec, constraint),
      ),
    },
  };

  #entries: Entry[] = [];
  #constraints: Constraints | null = null;

  constructor(options: Options<typeof SecurityHandler.settings> = {}) {
    super(options);
  }

  /** Replaces what the pattern had. It takes effect at once, also after the start. */
  put(pattern: PathSpec | string, constraint: Constraint): void {
    const spec = PathSpec.type.convert(pattern);
    this.remove(spec);
    this.#entries.push({ spec, constraint: constraintType.convert(constraint) });
  }

  get(pattern: PathSpec | string): Constraint | null {
    return this.#entries.find(({ spec }) => spec.declaration === String(pattern))?.constraint ?? null;
  }

  remove(pattern: PathSpec | string): void {
    this.#entries = this.#entries.filter(({ spec }) => spec.declaration !== String(pattern));
    this.#constraints = null;
  }

  override isKnownRole(role: string): boolean {
    return role !== '*' && role !== '**' && this.#entries.some(({ constraint }) => constraint.roles.includes(role));
  }

  protected override get constraints(): Constraints {
    return (this.#constraints ??= compile(this.#entries));
  }
}

function compile(entries: readonly Entry[]): Constraints {
  const rank = ({ spec }: Entry): number => LEAST_SPECIFIC_FIRST.indexOf(spec.kind);
  const ordered = entries.toSorted((a, b) => rank(a) - rank(b) || a.spec.literal.length - b.spec.literal.length);
  const authorizations = ordered.flatMap(({ spec, constraint }) =>
    constraint.admits === 'INHERIT' ? [] : { spec, demand: demandOf(constraint) },
  );
  const transports = ordered.filter(({ constraint }) => constraint.transport !== 'INHERIT');
  const open = demandOf(Constraint.ALLOWED);
  return {
    needsUsers: authorizations.some(({ demand }) => needsUser(demand)),
    dependsOnPath: true,
    lookUp(path) {
      const { admits, roles } = authorizations.findLast(({ spec }) => spec.matches(path))?.demand ?? open;
      const secure = transports.findLast(({ spec }) => spec.matches(path))?.constraint.transport === 'SECURE';
      return { admits, roles, secure };
    },
  };
}
