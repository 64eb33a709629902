// What a regex rule sees of a request. Jetty 12 shows it path and query, and older ones the path alone.
import { type HttpURI, encodePath } from '../core/uri.js';

/** What a group took, in two parts, because a character means different things in a path and in a query. */
export interface Capture {
  /** Encoded. */
  readonly path: string;
  /** As sent; with the `?` if the group took that too. */
  readonly query: string;
}

export interface RegexMatch {
  /** By number, or by name. A group that took no part is empty. */
  group(id: number | string): Capture;
  /** Whether the text that matched held the query. */
  readonly sawQuery: boolean;
  /** Whether the regex would not have matched, or could tell, if the request had no query. */
  readonly aboutQuery: boolean;
}

interface Subject {
  readonly path: string;
  readonly pathQuery: string | null;
}

// A list of rules asks about one URI again and again.
let lastUri: HttpURI | null = null;
let lastSubject: Subject;

/** One spelling for each canonical path, so that no other spelling can slip past a rule. */
function subjectOf(uri: HttpURI): Subject {
  if (uri !== lastUri) {
    const path = encodePath(uri.canonicalPath);
    lastSubject = { path, pathQuery: uri.query === null ? null : `${path}?${uri.query}` };
    lastUri = uri;
  }
  return lastSubject;
}

export class RequestRegex {
  /** Try the path alone before path and query. */
  pathFirst = false;
  /** Whether it was written with the query in mind. If not, a group takes the query only by accident. */
  readonly namesQuestionMark: boolean;

  readonly #regex: RegExp;
  readonly #withIndices: RegExp;

  /** A space or an accent is never in an encoded path, so the rule was written for the decoded one. */
  readonly #wantsDecoded: boolean;

  constructor(source: string, regex: RegExp) {
    this.#regex = regex;
    this.#withIndices = new RegExp(regex, `${regex.flags}d`);
    this.namesQuestionMark = /\\\?|\[\?\]/.test(source);
    this.#wantsDecoded = /[^!-~]|\\[sp]/.test(source);
  }

  /** The numbers and names of the groups. */
  get groups(): Set<number | string> {
    const empty = new RegExp(`|${this.#regex.source}`, this.#regex.flags).exec('')!;
    return new Set([...empty.keys(), ...Object.keys(empty.groups ?? {})]);
  }

  match(uri: HttpURI): RegexMatch | null {
    const regex = this.#regex;
    const { path, pathQuery } = subjectOf(uri);
    if (pathQuery !== null && regex.test(pathQuery)) {
      const matchesPath = regex.test(path);
      if (!(matchesPath && this.pathFirst)) {
        const aboutQuery = !matchesPath || this.namesQuestionMark;
        return { group: this.#groupsIn(pathQuery, path.length, String), sawQuery: true, aboutQuery };
      }
    }
    if (regex.test(path)) return { group: this.#groupsIn(path, Infinity, String), sawQuery: false, aboutQuery: false };
    if (!this.#wantsDecoded || !regex.test(uri.canonicalPath)) return null;
    return { group: this.#groupsIn(uri.canonicalPath, Infinity, encodePath), sawQuery: false, aboutQuery: false };
  }

  #groupsIn(text: string, pathLength: number, encode: (path: string) => string): RegexMatch['group'] {
    let indices: RegExpIndicesArray | undefined;
    return (id) => {
      indices ??= this.#withIndices.exec(text)!.indices!;
      const [start, end] = (typeof id === 'number' ? indices[id] : indices.groups?.[id]) ?? [0, 0];
      const border = Math.min(end, Math.max(start, pathLength));
      return { path: encode(text.slice(start, border)), query: text.slice(border, end) };
    };
  }
}
