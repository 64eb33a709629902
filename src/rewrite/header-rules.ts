// Rules that read or write headers and let the request go on.
import { formatCookie } from '../core/cookies.js';
import { ConfigError, messageOf } from '../core/errors.js';
import { changeScheme } from '../core/forwarding.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, bool, setting, text } from '../core/settings.js';
import { TrustedProxies, trustedProxiesSetting } from '../core/trusted-proxies.js';
import type { RegexMatch } from './request-regex.js';
import { PatternRule, RegexRule, Rule, headerNameType } from './rule.js';
import type { Template } from './template.js';

const responseHeader = {
  headerName: setting(headerNameType, 'The response header', { aliases: ['name'] }),
  headerValue: text('Its value; unset to remove what earlier rules have set', { aliases: ['value'] }),
  add: bool('Keep the values that the header has already'),
};

function putHeader({ headers }: Response, name: string, value: string | null, add: boolean): void {
  if (!add) headers.remove(name);
  if (value !== null) headers.add(name, value);
}

/** Sets a response header. */
export class HeaderPatternRule extends PatternRule {
  static override readonly settings = { ...PatternRule.settings, ...responseHeader };
  static override readonly xml: XmlSurface = { constructors: [['pattern', 'name', 'value']] };

  declare headerName: string;
  declare headerValue: string | null;
  declare add: boolean;

  constructor(options: Options<typeof HeaderPatternRule.settings> = {}) {
    super(options);
  }

  protected apply(_request: Request, response: Response): void {
    putHeader(response, this.headerName, this.headerValue, this.add);
  }

  protected override load(): void {
    super.load();
    this.required('headerName');
  }
}

/** Sets a response header, whose value may hold what a regex captures. */
export class HeaderRegexRule extends RegexRule {
  static override readonly settings = { ...RegexRule.settings, ...responseHeader };
  static override readonly xml: XmlSurface = { constructors: [['regex', 'name', 'value']] };

  declare headerName: string;
  declare headerValue: string | null;
  declare add: boolean;

  #value: Template | null = null;

  constructor(options: Options<typeof HeaderRegexRule.settings> = {}) {
    super(options);
  }

  protected apply(request: Request, response: Response, match: RegexMatch): void {
    putHeader(response, this.headerName, this.#value?.text(match, request.uri.query) ?? null, this.add);
  }

  protected override load(): void {
    super.load();
    this.required('headerName');
    this.#value = this.headerValue === null ? null : this.template(this.headerValue);
  }
}

/** Sets a cookie, unless the client has it. */
export class CookiePatternRule extends PatternRule {
  static override readonly settings = {
    ...PatternRule.settings,
    name: text('Name of the cookie'),
    value: text('Its value', { default: '' }),
  };
  static override readonly xml: XmlSurface = { constructors: [['pattern', 'name', 'value']] };

  declare name: string;
  declare value: string;

  #header = '';

  constructor(options: Options<typeof CookiePatternRule.settings> = {}) {
    super(options);
  }

  protected apply(request: Request, response: Response): void {
    if (request.cookies.some(({ name, value }) => name === this.name && value === this.value)) return;
    response.headers.add('Set-Cookie', this.#header);
  }

  protected override load(): void {
    super.load();
    const name = this.required('name');
    try {
      this.#header = formatCookie({ name, value: this.value });
    } catch (error) {
      throw new ConfigError(messageOf(error));
    }
  }
}

/** Changes the scheme of a request that a trusted proxy has marked with a header. */
export class ForwardedSchemeHeaderRule extends Rule {
  static override readonly settings = {
    ...Rule.settings,
    headerName: setting(headerNameType, 'The request header to look at', { aliases: ['header'] }),
    headerValue: text('The value that it must have; unset for any'),
    scheme: text('The new scheme', { default: 'https' }),
    trustedProxies: trustedProxiesSetting,
  };

  declare headerName: string;
  declare headerValue: string | null;
  declare scheme: string;
  declare trustedProxies: string[];

  #proxies!: TrustedProxies;

  constructor(options: Options<typeof ForwardedSchemeHeaderRule.settings> = {}) {
    super(options);
  }

  matchAndApply(request: Request): boolean {
    const value = request.headers.get(this.headerName);
    if (value === null || value !== (this.headerValue ?? value)) return false;
    if (!this.#proxies.believes(request.connection.remoteAddress, this.headerName)) return false;
    changeScheme(request, this.scheme);
    return true;
  }

  protected override load(): void {
    this.required('headerName');
    this.#proxies = new TrustedProxies(this.trustedProxies);
  }
}

/** Overwrites a request header, if the request has it. */
export class ForceRequestHeaderValueRule extends Rule {
  static override readonly settings = {
    ...Rule.settings,
    headerName: setting(headerNameType, 'The request header'),
    headerValue: text('Its new value', { default: '', aliases: ['forcedValue'] }),
  };

  declare headerName: string;
  declare headerValue: string;

  constructor(options: Options<typeof ForceRequestHeaderValueRule.settings> = {}) {
    super(options);
  }

  matchAndApply({ headers }: Request): boolean {
    if (headers.getAll(this.headerName).every((value) => value === this.headerValue)) return false;
    headers.set(this.headerName, this.headerValue);
    return true;
  }

  protected override load(): void {
    this.required('headerName');
  }
}

/** Closes the secure connections of Internet Explorer 5, and of version 6 on Windows 2000 and before. */
export class MsieSslRule extends Rule {
  matchAndApply(request: Request, response: Response): boolean {
    const agent = request.secure ? (request.headers.get('User-Agent') ?? '') : '';
    const version = Number(/MSIE (\d+)/.exec(agent)?.[1]);
    const oldWindows = /Windows (NT 5\.01?|NT 4\.0|98(; Win 9x 4\.90)?|95|CE)\)/;
    const affected = version <= 5 || (version === 6 && oldWindows.test(agent));
    if (affected) response.headers.set('Connection', 'close');
    return affected;
  }
}
