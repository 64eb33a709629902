// Rules that end the list: most by answering the request.
import { ConfigError } from '../core/errors.js';
import { compileJavaRegex, javaRegexType } from '../core/java-regex.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, bool, int, setting, text } from '../core/settings.js';
import type { RegexMatch } from './request-regex.js';
import { PatternRule, RegexRule, Rule, headerNameType } from './rule.js';
import { withQuery } from './target.js';
import type { Template } from './template.js';

const terminating = bool(Rule.settings.terminating.help, { default: true });
const statusCode = int('Status of the redirect', { default: 302, min: 300, max: 399 });
const code = int('Status of the response', { min: 200, max: 999 });
const message = text('What the error page says; without it the response has no body', { aliases: ['reason'] });

/** Redirects to a fixed location. */
export class RedirectPatternRule extends PatternRule {
  static override readonly settings = {
    ...PatternRule.settings,
    terminating,
    location: text('A path or URL; nothing of the request is added to it', { aliases: ['replacement'] }),
    statusCode,
  };
  static override readonly xml: XmlSurface = { constructors: [['pattern', 'location']] };

  declare location: string;
  declare statusCode: number;

  constructor(options: Options<typeof RedirectPatternRule.settings> = {}) {
    super(options);
  }

  protected apply(_request: Request, response: Response): void {
    response.redirect(this.statusCode, this.location);
  }

  protected override load(): void {
    super.load();
    this.required('location');
  }
}

/** Redirects to a location built from what a regex captures. A query that the regex did not see goes along. */
export class RedirectRegexRule extends RegexRule {
  static override readonly settings = {
    ...RegexRule.settings,
    terminating,
    location: text("A path or URL; $1 and ${name} are groups, and $Q is the request's query", {
      aliases: ['replacement'],
    }),
    statusCode,
  };
  static override readonly xml: XmlSurface = { constructors: [['regex', 'location']] };

  declare location: string;
  declare statusCode: number;

  #location!: Template;

  constructor(options: Options<typeof RedirectRegexRule.settings> = {}) {
    super(options);
  }

  protected apply({ uri }: Request, response: Response, match: RegexMatch): void {
    const location = this.#location.url(match, uri.query);
    const addsQuery = uri.query && !match.sawQuery && !this.#location.placesQuery;
    response.redirect(this.statusCode, addsQuery ? withQuery(location, uri.query) : location);
  }

  protected override load(): void {
    super.load();
    this.#location = this.template(this.required('location'));
  }
}

/** Answers with a status. */
export class ResponsePatternRule extends PatternRule {
  static override readonly settings = { ...PatternRule.settings, terminating, code, message };
  static override readonly xml: XmlSurface = { constructors: [['pattern', 'code', 'message']] };

  declare code: number;
  declare message: string | null;

  constructor(options: Options<typeof ResponsePatternRule.settings> = {}) {
    super(options);
  }

  protected apply(_request: Request, response: Response): void {
    answer(response, this.code, this.message);
  }

  protected override load(): void {
    super.load();
    this.required('code');
  }
}

/** Answers with an error page when the request has some header. */
export class ResponseStatusHeaderRegexRule extends Rule {
  static override readonly settings = {
    ...Rule.settings,
    terminating,
    headerName: setting(headerNameType, 'The request header to look at'),
    headerRegex: setting<string, RegExp>(javaRegexType, 'What a value must match; unset for any'),
    code,
    message: text('What the error page says'),
  };

  declare headerName: string;
  declare headerRegex: string | null;
  declare code: number;
  declare message: string | null;

  #regex: RegExp | null = null;

  constructor(options: Options<typeof ResponseStatusHeaderRegexRule.settings> = {}) {
    super(options);
  }

  matchAndApply(request: Request, response: Response): boolean {
    const matches = request.headers.getAll(this.headerName).some((value) => this.#regex?.test(value) ?? true);
    if (matches) response.sendError(this.code, this.message);
    return matches;
  }

  protected override load(): void {
    this.required('headerName');
    this.required('code');
    this.#regex = this.headerRegex === null ? null : compileJavaRegex(this.headerRegex, this.origin);
  }
}

/** Refuses a path with a control character, or one of Unicode's Specials, such as the mark of a bad encoding. */
export class InvalidURIRule extends Rule {
  static override readonly settings = {
    ...Rule.settings,
    terminating,
    code: { ...code, default: 400 },
    message: { ...message, default: 'Illegal URI' },
  };

  declare code: number;
  declare message: string;

  constructor(options: Options<typeof InvalidURIRule.settings> = {}) {
    super(options);
  }

  matchAndApply(request: Request, response: Response): boolean {
    const invalid = /[\p{Cc}\ufff0-\uffff]/u.test(request.uri.canonicalPath);
    if (invalid) answer(response, this.code, this.message);
    return invalid;
  }
}

function answer(response: Response, status: number, reason: string | null): void {
  if (status >= 400 && reason?.trim()) return response.sendError(status, reason);
  response.status = status;
  response.end();
}

/** Lets the requests that it matches go on without the later rules. */
export class TerminatingPatternRule extends PatternRule {
  static override readonly settings = { ...PatternRule.settings, terminating };
  static override readonly xml: XmlSurface = { constructors: [['pattern']] };

  protected apply(): void {}

  protected override load(): void {
    super.load();
    mustTerminate(this);
  }
}

/** Lets the requests that it matches go on without the later rules. */
export class TerminatingRegexRule extends RegexRule {
  static override readonly settings = { ...RegexRule.settings, terminating };
  static override readonly xml: XmlSurface = { constructors: [['regex']] };

  protected apply(): void {}

  protected override load(): void {
    super.load();
    mustTerminate(this);
  }
}

function mustTerminate(rule: Rule): void {
  if (!rule.terminating) throw new ConfigError(`a ${rule.constructor.name} that does not terminate does nothing`);
}
