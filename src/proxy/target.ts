import { ConfigError, HttpError } from '../core/errors.js';
import { compileJavaRegex } from '../core/java-regex.js';
import type { Request } from '../core/request.js';
import { type HttpURI, encodePath } from '../core/uri.js';
import type { Target } from './forwarder.js';

/** The path below `prefix`, a canonical path that it lies within, encoded as it was sent. */
export function targetBelow(uri: HttpURI, prefix: string): Target {
  return { path: uri.encodedPathBelow(prefix), query: uri.query, strippedPrefix: encodePath(prefix) };
}

/** Jetty's form of a reverse proxy: a regular expression over the whole URL, and its replacement. */
export class UrlRewrite {
  /** The replacement up to the last slash before its first group. No request gets above this. */
  readonly upstream: string;
  readonly #pattern: RegExp;
  readonly #rest: string;

  constructor(pattern: string, replacement: string) {
    const [, upstream, rest] = /^(https?:\/\/[^/$?]+(?:\/[^$?]*(?=\/))?)((?:\/|\$|$).*)$/i.exec(replacement) ?? [];
    if (upstream === undefined || rest === undefined || /[:.]$/.test(upstream)) {
      throw new ConfigError(`"${replacement}" must name its host in full, so that no request can choose it`);
    }
    this.upstream = upstream;
    this.#pattern = compileJavaRegex(pattern);
    this.#rest = rest;
  }

  /** Null if the pattern does not match. */
  targetOf({ origin, uri }: Request): Target | null {
    const groups = this.#pattern.exec(`${origin}${uri.encodedPathBelow()}${uri.query === null ? '' : `?${uri.query}`}`);
    if (!groups) return null;
    const [, path = '', query = null] = /^([^?]*)(?:\?(.*))?$/s.exec(
      this.#rest.replace(/\$(\d)/g, (_, n: string) => groups[Number(n)] ?? ''),
    )!;
    if (path !== '' && !path.startsWith('/'))
      throw new HttpError(400, 'The request does not lead to a path on the upstream');
    return { path, query, strippedPrefix: '' };
  }
}
