import { notices } from '../core/notices.js';
import { type Options, type XmlSurface, bool, list, method } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { ConstraintMapping } from './constraint-mapping.js';
import { ConstraintTable } from './constraint-table.js';
import { SecurityHandler } from './security-handler.js';

const mappingType = types.instanceOf(ConstraintMapping);

/**
 * Guards paths by the rules of `web.xml`: the pattern that matches best decides.
 *
 * @example
 * new ConstraintSecurityHandler({
 *   authenticator: new BasicAuthenticator(),
 *   loginService: new HashLoginService({ name: 'Staff', config: 'etc/realm.properties' }),
 *   constraintMappings: [new ConstraintMapping({ pathSpec: '/admin/*', constraint: Constraint.from('admin') })],
 *   handler,
 * });
 */
export class ConstraintSecurityHandler extends SecurityHandler {
  static override readonly settings = {
    constraintMappings: list(mappingType, 'The constraints, and where they apply'),
    roles: list(types.text, 'Roles that * stands for, besides those that constraints name', {
      aliases: ['knownRoles'],
    }),
    denyUncoveredHttpMethods: bool('Forbid the methods that a constrained pattern does not cover'),
    ...SecurityHandler.settings,
  };

  static override readonly xml: XmlSurface = {
    methods: {
      setConstraintMappings: method(
        [types.listOf(mappingType), types.listOf(types.text)],
        (self: ConstraintSecurityHandler, constraintMappings, roles) =>
          Object.assign(self, { constraintMappings, roles }),
      ),
      addKnownRole: method([types.text], (self: ConstraintSecurityHandler, role) => self.addRole(role)),
      // Jetty 7 and 8: when it is not strict, * is anyone who has logged in.
      setStrict: method([types.boolean], (self: ConstraintSecurityHandler, strict) => {
        if (!strict) notices.differs('the role * admits declared roles only; write ** for any user', self.origin);
      }),
    },
  };

  declare constraintMappings: ConstraintMapping[];
  declare roles: string[];
  declare denyUncoveredHttpMethods: boolean;

  #table: ConstraintTable | null = null;

  constructor(options: Options<typeof ConstraintSecurityHandler.settings> = {}) {
    super(options);
  }

  /** It takes effect at once, also after the start. */
  addConstraintMapping(mapping: ConstraintMapping): void {
    this.constraintMappings.push(mappingType.convert(mapping));
    this.#table = null;
  }

  /** Declares a role, as `<security-role>` does. */
  addRole(role: string): void {
    if (!this.roles.includes(role)) this.roles.push(types.text.convert(role));
  }

  override isKnownRole(role: string): boolean {
    if (this.roles.includes(role)) return true;
    return (
      role !== '*' && role !== '**' && this.constraintMappings.some((each) => each.constraint?.roles.includes(role))
    );
  }

  protected override get constraints(): ConstraintTable {
    return (this.#table ??= new ConstraintTable(this.constraintMappings, this.denyUncoveredHttpMethods));
  }

  protected override async load(): Promise<void> {
    this.#table = null;
    const { uncoveredPatterns } = this.constraints;
    if (uncoveredPatterns.length > 0) {
      const advice = 'anyone may use them; cover them, or add <deny-uncovered-http-methods/>';
      notices.differs(
        `the constraints on ${uncoveredPatterns.join(', ')} leave some HTTP methods out, so ${advice}`,
        this.origin,
      );
    }
    await super.load();
  }
}
