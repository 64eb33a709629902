import { ConfigError } from '../core/errors.js';
import { Configurable, type Options, type XmlSurface, list, method, setting, text } from '../core/settings.js';
import { types } from '../core/value-types.js';

export const AUTHORIZATIONS = ['FORBIDDEN', 'ALLOWED', 'ANY_USER', 'KNOWN_ROLE', 'SPECIFIC_ROLE', 'INHERIT'] as const;
export const TRANSPORTS = ['SECURE', 'ANY', 'INHERIT'] as const;
export type Authorization = (typeof AUTHORIZATIONS)[number];
export type Transport = (typeof TRANSPORTS)[number];

const authorizationType = types.oneOf(...AUTHORIZATIONS);
const transportType = types.oneOf(...TRANSPORTS);
const roleList = types.listOf(types.text);

/**
 * Who may have a resource, and over what.
 *
 * @example
 * new Constraint({ roles: ['admin'], transport: 'SECURE' });
 * Constraint.from('admin', 'staff');
 */
export class Constraint extends Configurable {
  static override readonly settings = {
    name: text('A name for people'),
    roles: list(types.text, 'Roles that are admitted; * is any declared role, and ** anyone who has logged in'),
    authenticate: setting(types.boolean, 'True with no roles forbids everyone, and false admits everyone'),
    authorization: setting(authorizationType, 'Who is admitted; unset, it follows from roles and authenticate'),
    transport: setting(transportType, 'SECURE sends plain HTTP to the secure port', { default: 'INHERIT' }),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['name', 'roles']],
    methods: {
      setDataConstraint: method([types.integerIn(-1, 2)], (self: Constraint, level) => {
        self.transport = level > 0 ? 'SECURE' : 'ANY';
      }),
    },
  };

  static readonly ALLOWED = new Constraint({ authorization: 'ALLOWED' });
  static readonly FORBIDDEN = new Constraint({ authorization: 'FORBIDDEN' });
  static readonly ANY_USER = new Constraint({ authorization: 'ANY_USER' });
  static readonly KNOWN_ROLE = new Constraint({ authorization: 'KNOWN_ROLE' });
  static readonly SECURE_TRANSPORT = new Constraint({ transport: 'SECURE' });
  static readonly ANY_TRANSPORT = new Constraint({ transport: 'ANY' });
  static readonly ALLOWED_ANY_TRANSPORT = new Constraint({ authorization: 'ALLOWED', transport: 'ANY' });

  // The constants of Jetty 6 to 11, which descriptors read with <Get>.
  static {
    Object.assign(this, { DC_UNSET: -1, DC_NONE: 0, DC_INTEGRAL: 1, DC_CONFIDENTIAL: 2, NONE: 'NONE' });
    Object.assign(this, { ANY_ROLE: '*', ANY_AUTH: '**' });
  }

  declare name: string | null;
  declare roles: string[];
  declare authenticate: boolean | null;
  declare authorization: Authorization | null;
  declare transport: Transport;

  constructor(options: Options<typeof Constraint.settings> = {}) {
    super(options);
  }

  /** Admits these roles. Jetty's other forms work too: `(name, transport)`, `(name, authorization, ...roles)` and so on. */
  static from(...args: readonly (string | Iterable<string> | null)[]): Constraint {
    const isTransport = (value: unknown): boolean => TRANSPORTS.includes(value as Transport);
    const isAuthorization = (value: unknown): boolean => AUTHORIZATIONS.includes(value as Authorization);
    const made = (name: unknown, transport: unknown, authorization: unknown, roles: unknown[]): Constraint =>
      new Constraint({
        name,
        transport,
        authorization,
        roles: roles.flatMap((each) => roleList.convert(each)),
      } as object);

    // XML gives an enum as its name, so the form is told by where such names, or nulls, stand.
    const [first, second, third] = args;
    if (args.length === 4 && (isTransport(second) || second === null) && (isAuthorization(third) || third === null)) {
      return made(first, second, third, args.slice(3));
    }
    if (args.length === 3 && isTransport(first)) return made(null, first, second, args.slice(2));
    if (args.length === 2 && isTransport(second)) return made(first, second, null, []);
    if (isAuthorization(second)) return made(first, null, second, args.slice(2));
    return made(null, null, 'SPECIFIC_ROLE', [...args]);
  }

  /** `specific`, with what it leaves to `INHERIT` taken from `general`. A name may come first. */
  static combine(
    ...args:
      [general: Constraint | null, specific: Constraint | null] | [string | null, Constraint | null, Constraint | null]
  ): Constraint {
    const [general, specific] = args.slice(-2).map((each) => types.optional(constraintType).convert(each));
    if (!general || !specific) return general ?? specific ?? Constraint.ALLOWED;
    const { admits, roles } = specific.admits === 'INHERIT' ? general : specific;
    const transport = specific.transport === 'INHERIT' ? general.transport : specific.transport;
    return new Constraint({ authorization: admits, roles: admits === 'SPECIFIC_ROLE' ? roles : [], transport });
  }

  /** Who is admitted, whichever generation's settings say so. */
  get admits(): Authorization {
    const { authorization, authenticate, roles } = this;
    if (authorization !== null && authorization !== 'SPECIFIC_ROLE') {
      if (roles.length === 0) return authorization;
      throw new ConfigError(`a constraint with roles must be SPECIFIC_ROLE, not ${authorization}`);
    }
    if (authorization === null && authenticate === false) return 'ALLOWED';
    if (roles.includes('**')) return 'ANY_USER';
    if (roles.includes('*')) return 'KNOWN_ROLE';
    if (roles.length > 0) return 'SPECIFIC_ROLE';
    return authenticate || authorization ? 'FORBIDDEN' : 'INHERIT';
  }
}

export const constraintType = types.instanceOf(Constraint);

/** Jetty 12's `Constraint.Builder`, for XML. Code gives `Constraint` its options. */
export class ConstraintBuilder {
  readonly #made: Constraint;

  constructor(template: Constraint | null = null) {
    this.#made = new Constraint({ ...types.optional(constraintType).convert(template) });
  }

  name(name: unknown): this {
    this.#made.name = types.optional(types.text).convert(name);
    return this;
  }

  transport(transport: unknown): this {
    this.#made.transport = transportType.convert(transport ?? 'INHERIT');
    return this;
  }

  authorization(authorization: unknown): this {
    this.#made.authorization = types.optional(authorizationType).convert(authorization);
    return this;
  }

  roles(...roles: unknown[]): this {
    this.#made.roles.push(...roles.flatMap((each) => roleList.convert(each)));
    return this;
  }

  build(): Constraint {
    return new Constraint({ ...this.#made });
  }
}
