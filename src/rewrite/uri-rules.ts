// Rules that change the URI and let the request go on.
import { PathMap } from '../core/path-spec.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, map, text } from '../core/settings.js';
import { HttpURI } from '../core/uri.js';
import { types } from '../core/value-types.js';
import type { RegexMatch } from './request-regex.js';
import { PatternRule, RegexRule, Rule } from './rule.js';
import { joinQueries, replacePrefix, rewriteTo, splitTarget } from './target.js';
import type { Template } from './template.js';

/** Replaces a path, or its prefix. The request keeps its query, and the replacement's is added to it. */
export class RewritePatternRule extends PatternRule {
  static override readonly settings = {
    ...PatternRule.settings,
    replacement: text('The new path or prefix, perhaps with a query'),
  };
  static override readonly xml: XmlSurface = { constructors: [['pattern', 'replacement']] };

  declare replacement: string;

  constructor(options: Options<typeof RewritePatternRule.settings> = {}) {
    super(options);
  }

  protected apply(request: Request): void {
    const [path, query] = splitTarget(this.replacement);
    rewriteTo(request, replacePrefix(request.uri, this.pattern, path), joinQueries(request.uri.query, query));
  }

  protected override load(): void {
    super.load();
    this.required('replacement');
  }
}

/** Builds a new URI from what a regex captures. The request keeps its query unless the rule deals with that itself. */
export class RewriteRegexRule extends RegexRule {
  static override readonly settings = {
    ...RegexRule.settings,
    replacement: text("The new path and query; $1 and ${name} are groups, and $Q is the request's query"),
  };
  static override readonly xml: XmlSurface = { constructors: [['regex', 'replacement']] };

  declare replacement: string;

  #replacement!: Template;

  constructor(options: Options<typeof RewriteRegexRule.settings> = {}) {
    super(options);
  }

  protected apply(request: Request, _response: Response, match: RegexMatch): void {
    const sent = request.uri.query;
    const [path, query] = splitTarget(this.#replacement.url(match, sent));
    const dealtWith = match.aboutQuery || this.#replacement.carriesQuery(match);
    rewriteTo(request, path, dealtWith ? query : joinQueries(sent, query));
  }

  protected override load(): void {
    super.load();
    this.#replacement = this.template(this.required('replacement'));
  }
}

/** Merges runs of slashes in the path. They get this far only under a `uriCompliance` that allows empty segments. */
export class CompactPathRule extends Rule {
  matchAndApply(request: Request): boolean {
    const { uri } = request;
    if (!uri.canonicalPath.includes('//')) return false;
    request.uri = new HttpURI(uri.encodedPathBelow().replace(/\/((;[^/]*)?\/)+/g, '/'), uri.query);
    return true;
  }
}

/** Jetty 7's table of replacements, of which the best match applies. */
export class LegacyRule extends Rule {
  static override readonly settings = { ...Rule.settings, rewrite: map(types.text, 'New prefixes by path spec') };

  declare rewrite: Map<string, string>;

  #prefixes = new PathMap<string>();

  constructor(options: Options<typeof LegacyRule.settings> = {}) {
    super(options);
  }

  addRewriteRule(pattern: string, prefix: string): void {
    this.rewrite.set(pattern, prefix);
  }

  matchAndApply(request: Request): boolean {
    const { uri } = request;
    const found = this.#prefixes.match(uri.canonicalPath);
    if (found) rewriteTo(request, replacePrefix(uri, found.spec, found.value), uri.query);
    return found !== null;
  }

  protected override load(): void {
    this.#prefixes = new PathMap();
    for (const [pattern, prefix] of this.rewrite) this.#prefixes.set(pattern, prefix);
  }
}
