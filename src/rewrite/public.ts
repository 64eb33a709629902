export {
  InvalidURIRule,
  RedirectPatternRule,
  RedirectRegexRule,
  ResponsePatternRule,
  ResponseStatusHeaderRegexRule,
  TerminatingPatternRule,
  TerminatingRegexRule,
} from './ending-rules.js';
export {
  CookiePatternRule,
  ForceRequestHeaderValueRule,
  ForwardedSchemeHeaderRule,
  HeaderPatternRule,
  HeaderRegexRule,
  MsieSslRule,
} from './header-rules.js';
export type { Capture, RegexMatch } from './request-regex.js';
export { RewriteHandler } from './rewrite-handler.js';
export { PatternRule, RegexRule, Rule } from './rule.js';
export { RewriteCustomizer, RuleContainer, type RuleLike, VirtualHostRuleContainer } from './rule-container.js';
export { CompactPathRule, LegacyRule, RewritePatternRule, RewriteRegexRule } from './uri-rules.js';
