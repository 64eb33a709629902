import { Component } from '../core/component.js';
import { ConfigError } from '../core/errors.js';
import type { Handled } from '../core/handler.js';
import { TOKEN } from '../core/http-fields.js';
import { compileJavaRegex, javaRegexType } from '../core/java-regex.js';
import { PathSpec } from '../core/path-spec.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, bool, setting } from '../core/settings.js';
import { type ValueType, types } from '../core/value-types.js';
import { type RegexMatch, RequestRegex } from './request-regex.js';
import { Template } from './template.js';

/**
 * One step of rewriting. It may assign `request.uri`, change headers, or answer the request.
 *
 * @example
 * class LowerCase extends Rule {
 *   matchAndApply(request: Request): boolean {
 *     request.uri = new HttpURI(request.uri.path.toLowerCase(), request.uri.query);
 *     return true;
 *   }
 * }
 */
export abstract class Rule extends Component {
  static override readonly settings = {
    terminating: bool('After a match, skip the later rules of the same list'),
    handling: bool('After a match, end the response and do not pass the request on'),
  };

  declare terminating: boolean;
  declare handling: boolean;

  constructor(options: Options<typeof Rule.settings> = {}) {
    super(options);
  }

  /** True when the rule matched. */
  abstract matchAndApply(request: Request, response: Response): Handled;

  /** For `load`: the value of a setting that the rule cannot do without. */
  protected required<Name extends keyof this & string>(name: Name): NonNullable<this[Name]> {
    const value = this[name];
    if (value === null || value === undefined) throw new ConfigError(`${this.constructor.name} needs its ${name} set`);
    return value;
  }
}

/** A path spec, where `*` may also stand before any ending, or alone. */
export const rulePatternType: ValueType<PathSpec> = {
  name: PathSpec.type.name,
  convert(value) {
    if (typeof value !== 'string' || !/^\*(?!\.[^*/]+$)[^*]*$/.test(value)) return PathSpec.type.convert(value);
    return new PathSpec(value === '*' ? '/' : `^.*${value.slice(1).replace(/[\\^$.|?+()[\]{}]/g, '\\$&')}`);
  },
};

/** A rule for the requests whose canonical path matches a path spec. */
export abstract class PatternRule extends Rule {
  static override readonly settings = {
    ...Rule.settings,
    pattern: setting<PathSpec, string>(
      rulePatternType,
      'The paths that it applies to: /exact, /prefix/*, *.suffix or *',
    ),
  };

  declare pattern: PathSpec;

  constructor(options: Options<typeof PatternRule.settings> = {}) {
    super(options);
  }

  matchAndApply(request: Request, response: Response): boolean {
    if (!this.pattern.matches(request.uri.canonicalPath)) return false;
    this.apply(request, response);
    return true;
  }

  protected abstract apply(request: Request, response: Response): void;

  protected override load(): void {
    this.required('pattern');
  }
}

/** A rule for the requests whose path and query, or else whose path, matches a regular expression. */
export abstract class RegexRule extends Rule {
  static override readonly settings = {
    ...Rule.settings,
    regex: setting<string, RegExp>(javaRegexType, 'What the path and query, or else the path, must match as a whole'),
  };

  declare regex: string;

  #regex!: RequestRegex;

  constructor(options: Options<typeof RegexRule.settings> = {}) {
    super(options);
  }

  matchAndApply(request: Request, response: Response): boolean {
    const match = this.#regex.match(request.uri);
    if (match) this.apply(request, response, match);
    return match !== null;
  }

  protected abstract apply(request: Request, response: Response, match: RegexMatch): void;

  protected override load(): void {
    this.#regex = new RequestRegex(this.required('regex'), compileJavaRegex(this.regex, this.origin));
  }

  /** For `load`: prepares a text in which `$1` and its like stand for what the regex captures. */
  protected template(text: string): Template {
    const template = new Template(text, this.#regex, this.origin);
    // Only rules written for a Jetty that matched the path alone have $Q, and theirs must not capture the query too.
    this.#regex.pathFirst = template.placesQuery;
    return template;
  }
}

/** Refuses, where it is set, a name that would fail on each request. */
export const headerNameType: ValueType<string> = {
  name: 'header name',
  convert(value) {
    const name = types.text.convert(value).trim();
    if (!TOKEN.test(name)) throw new ConfigError(`must be the name of a header, not "${name}"`);
    return name;
  },
};
