// One description of an application, filled by its defaults, web.xml, overrides, fragments and decorators, in that order.
import type { NamedClass } from '../core/class-finder.js';
import { ConfigError, type Origin, describeOrigin, located } from '../core/errors.js';
import type { DispatcherType } from '../servlet/api/constants.js';
import type { MultipartConfigOptions } from '../servlet/decorators.js';

export type Layer = 'defaults' | 'web.xml' | 'override' | 'fragment' | 'decorator';

/** Where something is declared. */
export interface Place extends Origin {
  readonly layer: Layer;
}

/** Acts on a declaration. If that shows it to be a mistake, the error names its place. */
export function declaredAt<T>(place: Place | undefined, act: () => T): T {
  try {
    return act();
  } catch (error) {
    throw located(error, place ?? null);
  }
}

/**
 * Whether a new declaration replaces an earlier one. Anything replaces a default, and a descriptor replaces all before it.
 * Fragments yield to web.xml, and decorators to everything; two fragments, or two decorators, must agree.
 */
function replaces(next: Place, earlier: Place): boolean | 'conflict' {
  if (earlier.layer === 'defaults' || (next.layer !== 'fragment' && next.layer !== 'decorator')) return true;
  if (next.layer === earlier.layer) return 'conflict';
  return earlier.layer === 'decorator';
}

/** Named values that several files may declare. */
export class Declared<Values extends object = Record<string, string>> {
  readonly #what: string;
  readonly #entries = new Map<string, { value: unknown; place: Place }>();

  /** `what` names the values in the error for a conflict. */
  constructor(what: string) {
    this.#what = what;
  }

  /** Does nothing for `undefined`, which is what an absent element reads as. */
  set<Name extends keyof Values & string>(name: Name, value: Values[Name] | undefined, place: Place): void {
    if (value === undefined) return;
    const earlier = this.#entries.get(name);
    const verdict = earlier ? replaces(place, earlier.place) : true;
    if (verdict === true) this.#entries.set(name, { value, place });
    if (verdict !== 'conflict' || JSON.stringify(value) === JSON.stringify(earlier!.value)) return;
    const other = describeOrigin(earlier!.place);
    throw new ConfigError(`${this.#what} "${name}" has another value in ${other}; settle it in web.xml`, place);
  }

  get<Name extends keyof Values & string>(name: Name): Values[Name] | undefined {
    return this.#entries.get(name)?.value as Values[Name] | undefined;
  }

  placeOf(name: keyof Values & string): Place | undefined {
    return this.#entries.get(name)?.place;
  }

  entries(): [name: keyof Values & string, value: Values[keyof Values], place: Place][] {
    return [...this.#entries].map(([name, { value, place }]) => [
      name as keyof Values & string,
      value as Values[keyof Values],
      place,
    ]);
  }
}

interface ComponentValues {
  className: string;
  asyncSupported: boolean;
  loadOnStartup: number;
  enabled: boolean;
  runAs: string;
  multipart: MultipartConfigOptions;
}

/** A servlet or a filter. */
export interface DeclaredComponent {
  readonly name: string;
  readonly place: Place;
  readonly values: Declared<ComponentValues>;
  readonly initParams: Declared;
  readonly roleLinks: Declared;
}

export interface DeclaredFilterMapping {
  readonly filterName: string;
  readonly urlPatterns: readonly string[];
  readonly servletNames: readonly string[];
  readonly dispatchers: readonly DispatcherType[];
  readonly place: Place;
}

export interface DeclaredConstraint {
  readonly urlPatterns: readonly string[];
  readonly methods: readonly string[];
  readonly omittedMethods: readonly string[];
  /** Null admits everyone, and an empty list no one. */
  readonly roles: readonly string[] | null;
  readonly confidential: boolean;
  readonly place: Place;
}

/** An `env-entry`, or a reference to a resource that the server supplies. */
export interface DeclaredName {
  readonly value?: unknown;
  /** Another name, whose value this one has. */
  readonly lookup?: string;
}

interface ApplicationValues {
  displayName: string;
  defaultContextPath: string;
  requestEncoding: string;
  responseEncoding: string;
  sessionTimeoutMinutes: number;
  trackingModes: readonly string[];
  authMethod: string;
  realmName: string;
  loginPage: string;
  loginErrorPage: string;
  denyUncoveredMethods: boolean;
}

interface CookieValues {
  name: string;
  domain: string;
  path: string;
  comment: string;
  httpOnly: boolean;
  secure: boolean;
  maxAge: number;
}

/** All that is declared about an application. It is plain data, apart from the classes that a scan has found. */
export class Description {
  readonly values = new Declared<ApplicationValues>('the setting');
  readonly contextParams = new Declared('context-param');
  readonly mimeTypes = new Declared('mime-mapping');
  readonly localeEncodings = new Declared('locale-encoding-mapping');
  /** By status code, exception type, or the empty name for the default page. */
  readonly errorPages = new Declared('error-page');
  readonly cookie = new Declared<CookieValues>('cookie-config');
  readonly cookieAttributes = new Declared('cookie attribute');
  readonly names = new Declared<Record<string, DeclaredName>>('env-entry');
  readonly servlets = new Map<string, DeclaredComponent>();
  readonly filters = new Map<string, DeclaredComponent>();
  readonly listeners = new Map<string, Place>();
  /** By URL pattern. */
  readonly servletMappings = new Map<string, { readonly servletName: string; readonly place: Place }>();
  readonly filterMappings: DeclaredFilterMapping[] = [];
  readonly constraints: DeclaredConstraint[] = [];
  readonly roles = new Set<string>();
  readonly injections: { className: string; member: string; name: string; place: Place }[] = [];
  readonly callbacks: { className: string; method: string; when: 'postConstruct' | 'preDestroy'; place: Place }[] = [];
  /** The classes that a scan has found, by the names that they go by here. */
  readonly classes = new Map<string, NamedClass>();
  welcomeFiles: { readonly names: readonly string[]; readonly layer: Layer } | null = null;

  /** The layer that first mapped each servlet and filter, beyond the defaults. */
  readonly #mappedBy = new Map<string, Layer>();

  /** The servlet or filter of this name, declared now if it is new. */
  component(kind: 'servlet' | 'filter', name: string, place: Place): DeclaredComponent {
    const all = kind === 'servlet' ? this.servlets : this.filters;
    if (!all.has(name)) {
      const declared = <Values extends object>(what: string): Declared<Values> =>
        new Declared(`${kind} ${name}: ${what}`);
      all.set(name, {
        name,
        place,
        values: declared('the setting'),
        initParams: declared('init-param'),
        roleLinks: declared('role'),
      });
    }
    return all.get(name)!;
  }

  mapServlet(servletName: string, urlPatterns: readonly string[], place: Place): void {
    if (!this.#mayMap(`servlet ${servletName}`, place)) return;
    for (const pattern of urlPatterns.map(normalPattern)) {
      const earlier = this.servletMappings.get(pattern);
      if (earlier && earlier.servletName !== servletName) {
        const sameFile = earlier.place.file === place.file && earlier.place.layer === place.layer;
        const rival = place.layer === 'fragment' && !['defaults', 'decorator'].includes(earlier.place.layer);
        const verdict = sameFile || rival ? 'conflict' : replaces(place, earlier.place);
        if (verdict === false) continue;
        if (verdict === 'conflict') {
          const other = `${earlier.servletName} (${describeOrigin(earlier.place)})`;
          throw new ConfigError(`"${pattern}" is mapped to two servlets, ${servletName} and ${other}; keep one`, place);
        }
      }
      this.servletMappings.set(pattern, { servletName, place });
    }
  }

  mapFilter(mapping: DeclaredFilterMapping): void {
    if (!this.#mayMap(`filter ${mapping.filterName}`, mapping.place)) return;
    this.filterMappings.push({ ...mapping, urlPatterns: mapping.urlPatterns.map(normalPattern) });
  }

  /** The application's own list replaces the default one; all others add to it. */
  addWelcomeFiles(names: readonly string[], layer: Layer): void {
    const earlier =
      this.welcomeFiles?.layer === 'defaults' && layer === 'web.xml' ? [] : (this.welcomeFiles?.names ?? []);
    this.welcomeFiles = { names: [...new Set([...earlier, ...names])], layer };
  }

  /** Mappings add up, except that those of a descriptor shut out the fragments', and any shut out a decorator's. */
  #mayMap(component: string, { layer }: Place): boolean {
    const first = this.#mappedBy.get(component);
    if (first === undefined && layer !== 'defaults') this.#mappedBy.set(component, layer);
    if (layer === 'decorator') return first === undefined;
    return layer !== 'fragment' || (first !== 'web.xml' && first !== 'override');
  }
}

/** As in Jetty, a pattern that lacks its leading slash is given one. */
export function normalPattern(pattern: string): string {
  if (pattern === '*') return '/*';
  return pattern === '' || /^[/*]/.test(pattern) ? pattern : `/${pattern}`;
}
