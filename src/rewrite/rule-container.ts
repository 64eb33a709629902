import { type Handled, after } from '../core/handler.js';
import type { Customizer } from '../core/http-configuration.js';
import { notices } from '../core/notices.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, bool, list, method, setting, text } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { VirtualHosts } from '../core/virtual-hosts.js';
import { Rule } from './rule.js';
import { MaskedURI } from './target.js';
import { LegacyRule } from './uri-rules.js';

/** Any object with `matchAndApply` is a rule. */
export type RuleLike = Pick<Rule, 'matchAndApply'> & Partial<Pick<Rule, 'terminating' | 'handling'>>;

export const ruleType = types.implementing<RuleLike>('Rule', 'matchAndApply');

/** Whether a rule has answered. An error page may take a while to commit. */
export function isAnswered(response: Response): boolean {
  return response.committed || response.request.error !== null;
}

/** Rules that run once each, in order. Each sees what those before it have done. */
export class RuleContainer extends Rule {
  static override readonly settings = {
    ...Rule.settings,
    rules: list(ruleType, 'The rules, in order'),
    originalPathAttribute: text('Request attribute for the path as it arrived; with .QUERYSTRING added, for the query'),
    rewriteRequestURI: bool('Show applications the new URI; if not, it only routes the request', { default: true }),
    rewritePathInfo: setting(types.boolean, 'Inert: the path info always follows the new path'),
  };

  static override readonly xml: XmlSurface = {
    methods: {
      prependRule: method([ruleType], (self: RuleContainer, rule) => self.rules.unshift(rule)),
      setLegacyRule: method([types.instanceOf(LegacyRule)], (self: RuleContainer, rule) => self.addRule(rule)),
      addRewriteRule: method([types.text, types.text], (self: RuleContainer, pattern, prefix) => {
        if (!self.rules.some((rule) => rule instanceof LegacyRule)) self.rules.push(new LegacyRule());
        self.rules.find((rule) => rule instanceof LegacyRule)!.addRewriteRule(pattern, prefix);
      }),
    },
  };

  declare rules: RuleLike[];
  declare originalPathAttribute: string | null;
  declare rewriteRequestURI: boolean;
  declare rewritePathInfo: boolean | null;

  constructor(options: Options<typeof RuleContainer.settings> = {}) {
    super(options);
  }

  /** While this is running, the rule is started first, and applies once the promise resolves. */
  addRule(rule: RuleLike): void | Promise<void> {
    ruleType.convert(rule);
    if (this.state === 'started') return this.startPart(rule).then(() => void this.rules.push(rule));
    this.rules.push(rule);
  }

  clear(): void {
    this.rules = [];
  }

  matchAndApply(request: Request, response: Response): Handled {
    const { uri } = request;
    if (this.originalPathAttribute) {
      request.attributes.set(this.originalPathAttribute, uri.path);
      if (uri.query !== null) request.attributes.set(`${this.originalPathAttribute}.QUERYSTRING`, uri.query);
    }
    const matched = this.#applyFrom(0, false, request, response);
    if (this.rewriteRequestURI) return matched;
    return after(matched, (any) => {
      if (request.uri !== uri) request.uri = new MaskedURI(uri, request.uri);
      return any;
    });
  }

  protected override load(): void {
    if (this.rewritePathInfo !== null) notices.inert('RuleContainer.rewritePathInfo', this.origin);
  }

  #applyFrom(first: number, any: boolean, request: Request, response: Response): Handled {
    for (let i = first; i < this.rules.length; i++) {
      const rule = this.rules[i]!;
      const matched = rule.matchAndApply(request, response);
      if (matched instanceof Promise) {
        return matched.then(
          (yes) => endsList(rule, yes, response) || this.#applyFrom(i + 1, any || yes, request, response),
        );
      }
      if (endsList(rule, matched, response)) return true;
      any ||= matched;
    }
    return any;
  }
}

function endsList(rule: RuleLike, matched: boolean, response: Response): boolean {
  if (matched && rule.handling && !isAnswered(response)) response.end();
  return (matched && rule.terminating) || isAnswered(response);
}

/** Rules for some hosts only. */
export class VirtualHostRuleContainer extends RuleContainer {
  static override readonly settings = {
    ...RuleContainer.settings,
    virtualHosts: list(types.text, 'Hosts that the rules apply to: name, *.domain or @connector; empty for all'),
  };

  declare virtualHosts: string[];

  #hosts = new VirtualHosts([]);

  constructor(options: Options<typeof VirtualHostRuleContainer.settings> = {}) {
    super(options);
  }

  addVirtualHost(host: string): void {
    this.virtualHosts.push(types.text.convert(host));
  }

  override matchAndApply(request: Request, response: Response): Handled {
    return this.#hosts.matches(request) && super.matchAndApply(request, response);
  }

  protected override load(): void {
    super.load();
    this.#hosts = new VirtualHosts(this.virtualHosts);
  }
}

/** Rules for the connectors of one `HttpConfiguration`, which run before any handler. */
export class RewriteCustomizer extends RuleContainer implements Customizer {
  customize(request: Request, response: Response): void | Promise<void> {
    const matched = this.matchAndApply(request, response);
    if (matched instanceof Promise) return matched.then(() => {});
  }
}
