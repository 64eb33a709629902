import { ConfigError, HttpError } from './errors.js';
import { type XmlSurface, method } from './settings.js';
import { didYouMean } from './suggest.js';
import { VIOLATIONS, type Violation } from './uri.js';
import { type ValueType, types } from './value-types.js';

const ALL = Object.keys(VIOLATIONS) as Violation[];

/** Which of the URI violations a connector lets through. */
export class UriCompliance {
  static readonly RFC3986 = new UriCompliance('RFC3986', []);
  static readonly DEFAULT = new UriCompliance('DEFAULT', []);
  static readonly UNSAFE = new UriCompliance('UNSAFE', ALL);
  static readonly UNAMBIGUOUS = new UriCompliance(
    'UNAMBIGUOUS',
    ALL.filter((violation) => !violation.startsWith('AMBIGUOUS')),
  );
  static readonly LEGACY = new UriCompliance('LEGACY', [
    'AMBIGUOUS_PATH_SEGMENT',
    'AMBIGUOUS_EMPTY_SEGMENT',
    'AMBIGUOUS_PATH_SEPARATOR',
    'AMBIGUOUS_PATH_ENCODING',
    'UTF16_ENCODINGS',
    'USER_INFO',
  ]);

  static readonly xml: XmlSurface = {
    methods: { getAllowed: method([], (self: UriCompliance) => new Set(self.allowed)) },
  };

  /** For settings: an instance, or text as `from` takes it. */
  static readonly type: ValueType<UriCompliance> = {
    name: 'UriCompliance',
    convert: (value) => (value instanceof UriCompliance ? value : UriCompliance.from(types.text.convert(value))),
  };

  readonly name: string;
  readonly allowed: ReadonlySet<Violation>;

  constructor(name: string, allowed: Iterable<Violation>) {
    this.name = name;
    this.allowed = new Set([...allowed].map(violationNamed));
  }

  /**
   * A mode with violations added or removed, such as `DEFAULT,AMBIGUOUS_EMPTY_SEGMENT` or `LEGACY,-USER_INFO`,
   * where `0` allows none and `*` all; or just the violations to allow.
   */
  static from(spec: string | Iterable<Violation>): UriCompliance {
    if (typeof spec !== 'string') return new UriCompliance('CUSTOM', spec);
    const [first = '', ...changes] = types.listOf(types.text).convert(spec);
    const mode = MODES.get(first.toUpperCase());
    if (!mode) {
      const names = 'DEFAULT, RFC3986, UNAMBIGUOUS, LEGACY, UNSAFE, 0 or *';
      throw new ConfigError(`must start with ${names}, not "${first}"${didYouMean(first, MODES.keys())}`);
    }
    const allowed = new Set(mode.allowed);
    for (const change of changes) {
      if (change.startsWith('-')) allowed.delete(violationNamed(change.slice(1)));
      else allowed.add(violationNamed(change));
    }
    return changes.length === 0 ? mode : new UriCompliance(spec, allowed);
  }

  static valueOf(name: string): UriCompliance {
    return UriCompliance.from(name);
  }

  allows(violation: Violation): boolean {
    return this.allowed.has(violation);
  }

  with(name: string, ...violations: (Violation | Violation[])[]): UriCompliance {
    return new UriCompliance(name, [...this.allowed, ...violations.flat()]);
  }

  without(name: string, ...violations: (Violation | Violation[])[]): UriCompliance {
    const removed = violations.flat().map(violationNamed);
    return new UriCompliance(
      name,
      ALL.filter((violation) => this.allows(violation) && !removed.includes(violation)),
    );
  }

  /** @internal Refuses violations that are not allowed, naming them and the settings that would let them through. */
  verify(violations: readonly Violation[]): void {
    const refused = violations.filter((violation) => !this.allows(violation));
    if (refused.length === 0) return;
    const ambiguous = refused.some((violation) => violation.startsWith('AMBIGUOUS'));
    throw new HttpError(
      400,
      `The URI has ${refused.map((violation) => VIOLATIONS[violation]).join(' and ')}. ` +
        `To accept it, add ${refused.join(',')} to httpConfig.uriCompliance` +
        (ambiguous ? ' and, for servlets, set ServletHandler.decodeAmbiguousURIs' : ''),
    );
  }

  toString(): string {
    return this.name;
  }
}

const { DEFAULT, RFC3986, UNAMBIGUOUS, LEGACY, UNSAFE } = UriCompliance;
const MODES = new Map(
  Object.entries({
    ...{ DEFAULT, RFC3986, UNAMBIGUOUS, LEGACY, UNSAFE, '0': RFC3986, '*': UNSAFE },
    // Jetty 10 and 11.
    ...{ STRICT: RFC3986, SAFE: DEFAULT, RFC3986_UNAMBIGUOUS: RFC3986 },
  }),
);

function violationNamed(name: string): Violation {
  const violation = ALL.find((each) => each === name.trim().toUpperCase());
  if (!violation) throw new ConfigError(`names the unknown URI violation "${name}"${didYouMean(name, ALL)}`);
  return violation;
}
