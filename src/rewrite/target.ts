// Putting together the URI that a rule sends a request on to.
import { HttpError } from '../core/errors.js';
import type { PathSpec } from '../core/path-spec.js';
import type { Request } from '../core/request.js';
import { HttpURI, encodePath } from '../core/uri.js';

const DOT_SEGMENT = /\/(\.|%2e){1,2}(?=[/;]|$)/i;
const NOT_IN_A_PATH = /%(?![\da-f]{2})|[^\w\-./~!$&'()*+,;=:@%]+/gi;

export function splitTarget(target: string): [path: string, query: string | null] {
  const mark = target.indexOf('?');
  return mark < 0 ? [target, null] : [target.slice(0, mark), target.slice(mark + 1)];
}

export function joinQueries(first: string | null, second: string | null): string | null {
  return first && second ? `${first}&${second}` : second || first;
}

/** `location` with `query` before its own. */
export function withQuery(location: string, query: string): string {
  const [, target = '', fragment] = /^([^#]*)(.*)$/s.exec(location)!;
  const [path, own] = splitTarget(target);
  return `${path}?${joinQueries(query, own)}${fragment}`;
}

/** `replacement`, followed by what the `*` of a `/prefix/*` pattern stands for. */
export function replacePrefix(uri: HttpURI, pattern: PathSpec, replacement: string): string {
  const rest = pattern.kind === 'prefix' ? uri.encodedPathBelow(pattern.literal) : '';
  return rest === '' ? replacement : replacement.replace(/\/$/, '') + rest;
}

/** Serves the request under another URI, which must be as unambiguous as one that a client may send. */
export function rewriteTo(request: Request, path: string, query: string | null): void {
  const { uri, configuration } = request;
  let encoded = (path[0] === '/' ? path : `/${path}`).replace(NOT_IN_A_PATH, encodePath);
  // "/img-../secret" has no dot segment until a rule turns "/img-" into "/images/".
  if (DOT_SEGMENT.test(encoded)) throw new HttpError(400, 'The rewritten path has a dot segment');
  if (!uri.hasViolation('AMBIGUOUS_EMPTY_SEGMENT')) encoded = encoded.replace(/\/{2,}/g, '/');
  // A session id may travel as a parameter of the last segment.
  if (uri.path.includes(';') && !encoded.includes(';')) encoded += /;[^/]*$/.exec(uri.path)?.[0] ?? '';

  const rewritten = new HttpURI(encoded, query);
  if (rewritten.violations.length > 0) configuration.uriCompliance.verify(rewritten.violations);
  request.uri = rewritten;
}

/** Routes as one URI and shows as another, for `rewriteRequestURI=false`. */
export class MaskedURI extends HttpURI {
  override readonly canonicalPath: string;
  readonly #routed: HttpURI;

  constructor(shown: HttpURI, routed: HttpURI) {
    super(shown.path, shown.query);
    this.canonicalPath = routed.canonicalPath;
    this.#routed = routed;
  }

  override encodedPathBelow(prefix?: string): string {
    return this.#routed.encodedPathBelow(prefix);
  }
}
