import { type Options, bool, int } from '../../core/settings.js';
import { CrossOriginPolicy, isPreflight } from '../../handler/edge/cross-origin.js';
import { textList } from '../../handler/edge/selection.js';
import { coreOf } from '../exchange.js';
import type { FilterChain, HttpServletRequest, HttpServletResponse } from '../index.js';
import { ConfiguredFilter } from './configured-filter.js';

/** Lets pages of other origins call an application. Its defaults are Jetty's, and so more open than the handler's. */
export class CrossOriginFilter extends ConfiguredFilter {
  static override readonly settings = {
    allowedOrigins: textList('Origins that may read responses; * stands for any text', { default: ['*'] }),
    allowedTimingOrigins: textList('Those of them that may read timings too'),
    allowedMethods: textList('Methods that they may use', { default: ['GET', 'POST', 'HEAD'] }),
    allowedHeaders: textList('Request headers that they may send, or *', {
      default: ['X-Requested-With', 'Content-Type', 'Accept', 'Origin'],
    }),
    exposedHeaders: textList('Response headers that they may read'),
    allowCredentials: bool('Let them send cookies and Authorization', { default: true }),
    preflightMaxAge: int('Seconds that a browser may remember a preflight', { default: 1800 }),
    chainPreflight: bool('Pass preflights on to the application', { default: true, aliases: ['forwardPreflight'] }),
  };

  declare allowedOrigins: string[];
  declare allowedTimingOrigins: string[];
  declare allowedMethods: string[];
  declare allowedHeaders: string[];
  declare exposedHeaders: string[];
  declare allowCredentials: boolean;
  declare preflightMaxAge: number;
  declare chainPreflight: boolean;

  #policy!: CrossOriginPolicy;

  constructor(options: Options<typeof CrossOriginFilter.settings> = {}) {
    super(options);
  }

  doFilter(servletRequest: HttpServletRequest, servletResponse: HttpServletResponse, chain: FilterChain): unknown {
    const { request, response } = coreOf(servletRequest);
    const origin = request.stream.upgradable ? null : this.#policy.allowedOriginOf(request, response);
    if (origin !== null) {
      const preflight = isPreflight(request);
      if (!preflight || this.#policy.allowsWhatIsAsked(request)) this.#policy.grant(request, response, origin);
      if (preflight && !this.chainPreflight) return;
    }
    return chain.doFilter(servletRequest, servletResponse);
  }

  protected load(): void {
    const { allowedMethods, allowedHeaders, exposedHeaders, allowCredentials } = this;
    const rules = {
      ...{ allowedMethods, allowedHeaders, exposedHeaders, allowCredentials },
      allowedOriginPatterns: this.allowedOrigins.map(patternOf),
      allowedTimingOriginPatterns: this.allowedTimingOrigins.map(patternOf),
      preflightMaxAgeSeconds: this.preflightMaxAge,
    };
    this.#policy = new CrossOriginPolicy(rules, null);
  }
}

/** Beside a `*`, Jetty leaves the rest of regex syntax working, and `https?://*.example.com` relies on it. */
function patternOf(origin: string): string {
  if (origin === '*') return origin;
  return origin.includes('*') ? origin.replaceAll('.', '\\.').replaceAll('*', '.*') : `\\Q${origin}\\E`;
}
