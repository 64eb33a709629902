import { type Parameters, parseForm } from '../core/form.js';
import type { PathSpecKind } from '../core/path-spec.js';
import { HttpURI } from '../core/uri.js';
import type { DispatcherType, MappingMatch } from './api/constants.js';
import type { HttpServletMapping } from './api/request.js';
import type { Route } from './routes.js';
import type { ServletHolder } from './servlet-holder.js';

const MATCHES: Record<PathSpecKind, MappingMatch> = {
  root: 'CONTEXT_ROOT',
  exact: 'EXACT',
  prefix: 'PATH',
  suffix: 'EXTENSION',
  regex: 'EXACT',
  default: 'DEFAULT',
};

/** A URI in the application, and the mapping that it falls under. */
export class Target {
  readonly uri: HttpURI;
  /** The canonical path in the context. */
  readonly path: string;
  readonly route: Route;

  constructor(uri: HttpURI, path: string, route: Route) {
    this.uri = uri;
    this.path = path;
    this.route = route;
  }

  /** For a second dispatch to the same place, whose parameters the request has already. */
  withoutQuery(): Target {
    return new Target(new HttpURI(this.uri.path), this.path, this.route);
  }

  get servletPath(): string {
    return this.route.spec.pathMatch(this.path);
  }

  get pathInfo(): string | null {
    return this.route.spec.pathInfo(this.path);
  }

  get mapping(): HttpServletMapping {
    const { spec, value: holder } = this.route;
    const { path } = this;
    const suffix = path.slice(0, -spec.literal.length);
    const matched = { exact: path, regex: path, prefix: this.pathInfo ?? '', suffix, root: '', default: '' };
    return {
      getMappingMatch: () => MATCHES[spec.kind],
      getMatchValue: () => matched[spec.kind].slice(1),
      getPattern: () => spec.declaration,
      getServletName: () => holder.name!,
    };
  }
}

/** One pass through filters to a servlet. The request looks as its current dispatch says. */
export class Dispatch {
  readonly type: DispatcherType;
  readonly holder: ServletHolder;
  /** Null for a dispatch by name. */
  readonly target: Target | null;
  /** Whose paths the request shows: an include leaves them as they were. */
  readonly shown: Target;
  readonly queryString: string | null;
  readonly parent: Dispatch | null;
  /** How many forwards and includes it lies in. */
  readonly depth: number;
  /** What the dispatch adds to the request's attributes, by their jakarta names. */
  attributes: Map<string, unknown> | null = null;
  finished = false;
  #parameters: Parameters | null = null;

  /** Only the first dispatch of a request has no parent, and that one has a target. */
  constructor(type: DispatcherType, holder: ServletHolder, target: Target | null, parent: Dispatch | null) {
    this.type = type;
    this.holder = holder;
    this.target = target;
    this.parent = parent;
    this.depth = type === 'FORWARD' || type === 'INCLUDE' ? parent!.depth + 1 : 0;
    this.shown = target && type !== 'INCLUDE' ? target : parent!.shown;
    this.queryString = parent && (type === 'INCLUDE' || !target?.uri.query) ? parent.queryString : target!.uri.query;
    if (parent) this.#describe(parent);
  }

  /** The values of each dispatch's query come before those of its parent, and the form's come last. */
  parameters(form: () => Parameters | null): Parameters {
    if (this.#parameters) return this.#parameters;
    const own = parseForm(this.target?.uri.query ?? '');
    for (const [name, values] of (this.parent ? this.parent.parameters(form) : form()) ?? []) {
      own.set(name, own.get(name)?.concat(values) ?? values);
    }
    return (this.#parameters = own);
  }

  /** For a form that was read late. */
  forgetParameters(): void {
    this.#parameters = null;
    this.parent?.forgetParameters();
  }

  #describe(parent: Dispatch): void {
    const attributes = (this.attributes = new Map(parent.attributes));
    const record = (
      group: string,
      { uri, path, servletPath, pathInfo, mapping }: Target,
      query: string | null,
    ): void => {
      const contextPath = uri.canonicalPath.slice(0, uri.canonicalPath.length - path.length);
      const paths = {
        request_uri: uri.path,
        context_path: contextPath,
        servlet_path: servletPath,
        path_info: pathInfo,
      };
      for (const [name, value] of Object.entries({ ...paths, query_string: query, mapping })) {
        if (value === null) attributes.delete(`jakarta.servlet.${group}.${name}`);
        else attributes.set(`jakarta.servlet.${group}.${name}`, value);
      }
    };
    if (!this.target) return;
    if (this.type === 'INCLUDE') return record('include', this.target, this.target.uri.query);
    for (const name of attributes.keys()) if (name.startsWith('jakarta.servlet.include.')) attributes.delete(name);
    // These always describe what the client asked for, however many dispatches lie between.
    const group = this.type === 'ASYNC' ? 'async' : 'forward';
    if (!attributes.has(`jakarta.servlet.${group}.request_uri`)) record(group, parent.shown, parent.queryString);
  }
}
