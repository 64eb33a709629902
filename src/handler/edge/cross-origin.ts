import { type Handled, HandlerWrapper } from '../../core/handler.js';
import { compileJavaRegex, javaRegexType } from '../../core/java-regex.js';
import { notices } from '../../core/notices.js';
import type { Origin } from '../../core/errors.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type Options, type XmlSurface, bool, int, list, method } from '../../core/settings.js';
import { type ValueType, types } from '../../core/value-types.js';
import { textList } from './selection.js';

/** What pages of other origins may do. Origins are Java regular expressions, or `*`. */
export interface CrossOriginRules {
  readonly allowedOriginPatterns: readonly string[];
  readonly allowedTimingOriginPatterns: readonly string[];
  readonly allowedMethods: readonly string[];
  readonly allowedHeaders: readonly string[];
  readonly exposedHeaders: readonly string[];
  readonly allowCredentials: boolean;
  readonly preflightMaxAgeSeconds: number;
}

/** The CORS protocol, for the handler and the filter. */
export class CrossOriginPolicy {
  readonly #rules: CrossOriginRules;
  readonly #origins: RegExp[];
  readonly #timingOrigins: RegExp[];

  constructor(rules: CrossOriginRules, origin: Origin | null) {
    const compile = (pattern: string): RegExp => (pattern === '*' ? /./ : compileJavaRegex(`(?i)${pattern}`, origin));
    this.#rules = rules;
    this.#origins = rules.allowedOriginPatterns.map(compile);
    this.#timingOrigins = rules.allowedTimingOriginPatterns.map(compile);
    if (rules.allowCredentials && rules.allowedOriginPatterns.includes('*')) {
      notices.differs(
        "any origin is allowed, with credentials, so any site can read your users' responses; name the origins, or set allowCredentials to false",
        origin,
      );
    }
  }

  /** The request's origin if it is allowed. Whatever the answer, caches must know that it depends on that header. */
  allowedOriginOf(request: Request, response: Response): string | null {
    response.onCommit(varyByOrigin);
    const origin = request.headers.get('Origin');
    return origin !== null && isAmong(this.#origins, origin) ? origin : null;
  }

  /** Whether the method and headers that a preflight asks for are all allowed. */
  allowsWhatIsAsked({ headers }: Request): boolean {
    const { allowedMethods, allowedHeaders } = this.#rules;
    const isAllowed = (name: string): boolean =>
      allowedHeaders.some((each) => each === '*' || each.toLowerCase() === name.toLowerCase());
    return (
      allowedMethods.some((each) => each === '*' || each === headers.get('Access-Control-Request-Method')) &&
      headers.getList('Access-Control-Request-Headers').every(isAllowed)
    );
  }

  /** Sets the headers that let `origin` go ahead after a preflight, or else read the response. */
  grant(request: Request, { headers }: Response, origin: string): void {
    const rules = this.#rules;
    const put = (name: string, items: readonly string[]): void => {
      if (items.length > 0) headers.set(name, items.join(','));
    };
    // Browsers take no wildcard along with credentials, so what was asked for is repeated.
    const spelledOut = (allowed: readonly string[], asked: string): readonly string[] =>
      allowed.includes('*') ? request.headers.getList(asked) : allowed;

    headers.set('Access-Control-Allow-Origin', origin);
    if (rules.allowCredentials) headers.set('Access-Control-Allow-Credentials', 'true');
    if (isAmong(this.#timingOrigins, origin)) headers.set('Timing-Allow-Origin', origin);
    if (!isPreflight(request)) return put('Access-Control-Expose-Headers', rules.exposedHeaders);
    put('Access-Control-Allow-Methods', spelledOut(rules.allowedMethods, 'Access-Control-Request-Method'));
    put('Access-Control-Allow-Headers', spelledOut(rules.allowedHeaders, 'Access-Control-Request-Headers'));
    if (rules.preflightMaxAgeSeconds > 0) headers.set('Access-Control-Max-Age', rules.preflightMaxAgeSeconds);
  }
}

export function isPreflight({ method, headers }: Request): boolean {
  return method === 'OPTIONS' && headers.has('Access-Control-Request-Method');
}

function isAmong(patterns: readonly RegExp[], origins: string): boolean {
  return origins.split(' ').some((origin) => patterns.some((pattern) => pattern.test(origin)));
}

function varyByOrigin({ headers }: Response): void {
  headers.ensure('Vary', 'Origin');
}

const originPatternType: ValueType<string> = {
  name: `${javaRegexType.name}, or *`,
  convert: (value) => (value === '*' ? value : javaRegexType.convert(value)),
};

/**
 * Lets pages of other origins call the server.
 *
 * @example new CrossOriginHandler({ allowedOriginPatterns: ['https://app\\.example\\.com'], handler })
 */
export class CrossOriginHandler extends HandlerWrapper {
  static override readonly settings = {
    allowedOriginPatterns: list(originPatternType, 'Origins that may read responses'),
    allowedTimingOriginPatterns: list(originPatternType, 'Those of them that may read timings too'),
    allowedMethods: textList('Methods that they may use', { default: ['GET', 'POST', 'HEAD'] }),
    allowedHeaders: textList('Request headers that they may send, or *', { default: ['Content-Type'] }),
    exposedHeaders: textList('Response headers that they may read'),
    allowCredentials: bool('Let them send cookies and Authorization'),
    preflightMaxAgeSeconds: int('How long a browser may remember a preflight', { default: 60 }),
    deliverPreflightRequests: bool('Pass preflights on, and do not answer them'),
    deliverNonAllowedOriginRequests: bool('Serve other origins too, without letting them read', { default: true }),
    deliverNonAllowedOriginWebSocketUpgradeRequests: bool('Pass on the WebSocket handshakes of other origins'),
    ...HandlerWrapper.settings,
  };

  static override readonly xml: XmlSurface = {
    methods: {
      setPreflightMaxAge: method([types.integer], (self: CrossOriginHandler, durationMs) => {
        self.preflightMaxAgeSeconds = Math.floor(durationMs / 1000);
      }),
    },
  };

  declare allowedOriginPatterns: string[];
  declare allowedTimingOriginPatterns: string[];
  declare allowedMethods: string[];
  declare allowedHeaders: string[];
  declare exposedHeaders: string[];
  declare allowCredentials: boolean;
  declare preflightMaxAgeSeconds: number;
  declare deliverPreflightRequests: boolean;
  declare deliverNonAllowedOriginRequests: boolean;
  declare deliverNonAllowedOriginWebSocketUpgradeRequests: boolean;

  #policy!: CrossOriginPolicy;

  constructor(options: Options<typeof CrossOriginHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    const allowed = this.#policy.allowedOriginOf(request, response);
    const origin = request.headers.get('Origin');
    if (origin === null) return super.handle(request, response);

    if (allowed !== null) this.#policy.grant(request, response, allowed);
    // Browsers also name the origin when it is the server's own, and that crosses nothing.
    else if (origin !== request.origin && !this.#deliversToAnyOrigin(request)) {
      response.sendError(400, 'origin not allowed');
      return true;
    }
    if (!isPreflight(request) || this.deliverPreflightRequests) return super.handle(request, response);
    response.end();
    return true;
  }

  protected override load(): void {
    this.#policy = new CrossOriginPolicy(this, this.origin);
  }

  #deliversToAnyOrigin({ headers }: Request): boolean {
    const isHandshake = headers.has('Sec-WebSocket-Version');
    return (
      this.deliverNonAllowedOriginRequests && (!isHandshake || this.deliverNonAllowedOriginWebSocketUpgradeRequests)
    );
  }
}
