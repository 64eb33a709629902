// The replacement of a regex rule. Captured text is the client's, so it is made safe for the place where it lands.
import type { Origin } from '../core/errors.js';
import { localPath } from '../core/location.js';
import { notices } from '../core/notices.js';
import type { Capture, RegexMatch, RequestRegex } from './request-regex.js';
import { withQuery } from './target.js';

/** `host`: within a host name. `afterHost`: straight after one, as in `https://example.com$1`. */
type Place = 'host' | 'afterHost' | 'path' | 'query';
type Part = string | { readonly group: number | string; readonly place: Place } | typeof QUERY;

const QUERY = Symbol('$Q');
const TOKENS = /\\[\\$]|\$(?:Q|\d+|\{\w+\})|[^\\$]+|./gs;
const NAMES_HOST = /^([a-z][a-z\d+.-]*:|\/\/)/i;
const ENDS_IN_HOST = /^([a-z][a-z\d+.-]*:)?\/\/[^/?#]*$/i;

/** A text with `$1`, `${name}` and `$Q` (the request's query) in it. `\$` is a dollar sign. */
export class Template {
  readonly placesQuery: boolean;

  readonly #parts: Part[] = [];
  readonly #namesHost: boolean;
  readonly #expectsQuery: boolean;

  constructor(text: string, regex: Pick<RequestRegex, 'groups' | 'namesQuestionMark'>, origin: Origin | null) {
    const { groups } = regex;
    for (const { 0: token, index } of text.matchAll(TOKENS)) {
      if (token === '$Q') this.#parts.push(QUERY);
      else if (token.length > 1 && token[0] === '$') {
        const [group, digits] = groupOf(token, groups);
        const place = placeOf(text.slice(0, index), digits + text.slice(index + token.length));
        if (groups.has(group)) this.#parts.push({ group, place }, digits);
        else {
          notices.differs(`"${text}" has ${token}, but the regex has no such group, so it stays as it is`, origin);
          this.#parts.push(token);
        }
      } else this.#parts.push(token[0] === '\\' ? token.at(-1)! : token);
    }
    this.placesQuery = this.#parts.includes(QUERY);
    this.#namesHost = NAMES_HOST.test(text);
    this.#expectsQuery = regex.namesQuestionMark;
  }

  /** Whether a group that it uses holds some of the query. */
  carriesQuery(match: RegexMatch): boolean {
    return this.placesQuery || this.#parts.some((part) => typeof part === 'object' && match.group(part.group).query);
  }

  /** As the value of a header. */
  text(match: RegexMatch, query: string | null): string {
    return this.#expand(match, query, ({ path, query }) => path + query);
  }

  /** As a URL, which names another host only if the template does. */
  url(match: RegexMatch, query: string | null): string {
    // A query that `(.*)` took along goes behind the path, or a client's "?" would cut the end off `/store/$1.png`.
    let carried = null as string | null;
    const expanded = this.#expand(match, query, (capture, place) => {
      if (this.#expectsQuery || place === 'query' || !capture.query.startsWith('?')) return fitted(capture, place);
      carried = capture.query.slice(1);
      return fitted({ path: capture.path, query: '' }, place);
    });
    const url = carried ? withQuery(expanded, carried) : expanded;
    return !this.#namesHost && NAMES_HOST.test(url) ? localPath(url) : url;
  }

  #expand(match: RegexMatch, query: string | null, fit: (capture: Capture, place: Place) => string): string {
    let text = '';
    for (const part of this.#parts) {
      text +=
        part === QUERY ? (query ?? '') : typeof part === 'string' ? part : fit(match.group(part.group), part.place);
    }
    return text;
  }
}

/** As in Java, `$12` is group 1 and a `2` unless there are twelve groups. */
function groupOf(token: string, groups: ReadonlySet<number | string>): [group: number | string, rest: string] {
  if (token[1] === '{') return [token.slice(2, -1), ''];
  let end = 2;
  while (end < token.length && groups.has(Number(token.slice(1, end + 1)))) end++;
  return [Number(token.slice(1, end)), token.slice(end)];
}

function placeOf(before: string, after: string): Place {
  if (before.includes('?')) return 'query';
  if (!ENDS_IN_HOST.test(before)) return 'path';
  const hostGoesOn = /^[\w.:-]/.test(after.replace(/^(\$\d+|\$\{\w+\})+/, ''));
  if (hostGoesOn || /[/.:-]$/.test(before)) return hostGoesOn || !before.endsWith('/') ? 'host' : 'path';
  return /\$(\d+|\{\w+\})$/.test(before) ? 'path' : 'afterHost';
}

function fitted({ path, query }: Capture, place: Place): string {
  const text = path + query;
  switch (place) {
    case 'host':
      return text.replace(/[^\w.-]/g, encodeURIComponent);
    case 'afterHost':
      return /^[/?]/.test(text) ? text : `/${text}`;
    case 'query':
      return path.replace(/[&=+]/g, encodeURIComponent) + query;
    case 'path':
      return text;
  }
}
