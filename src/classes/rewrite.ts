import { type ClassTable, exported } from '../core/class-finder.js';

const rewrite = (): Promise<typeof import('../rewrite/public.js')> => import('../rewrite/public.js');

const NAMES = [
  ...(['RewriteHandler', 'RewriteCustomizer', 'RuleContainer', 'VirtualHostRuleContainer'] as const),
  ...(['RewritePatternRule', 'RewriteRegexRule', 'CompactPathRule', 'LegacyRule'] as const),
  ...(['RedirectPatternRule', 'RedirectRegexRule', 'ResponsePatternRule', 'ResponseStatusHeaderRegexRule'] as const),
  ...(['HeaderPatternRule', 'HeaderRegexRule', 'CookiePatternRule', 'MsieSslRule'] as const),
  ...(['ForwardedSchemeHeaderRule', 'ForceRequestHeaderValueRule'] as const),
  ...(['TerminatingPatternRule', 'TerminatingRegexRule'] as const),
];

export const rewriteClasses: ClassTable = {
  ...Object.fromEntries(NAMES.flatMap((name) => Object.entries(exported(rewrite, name)))),
  ...exported(rewrite, 'InvalidURIRule', 'ValidUrlRule'),
};
