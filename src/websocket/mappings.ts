import { ConfigError } from '../core/errors.js';
import { PathMap, PathSpec } from '../core/path-spec.js';

export interface Match<T> {
  readonly value: T;
  /** The segments that a template's variables stood for, decoded. */
  readonly parameters: Map<string, string>;
}

interface Template<T> {
  readonly segments: readonly string[];
  /** Sorts a literal segment before a variable, from the left. */
  readonly shape: string;
  readonly value: T;
}

const VARIABLE = /^\{([\w.-]+)\}$/;

/** Values by URL pattern, or by a template such as `/rooms/{room}`. An exact path comes first, then templates, then the rest. */
export class Mappings<T> {
  readonly #declared = new Map<string, T>();
  #patterns = new PathMap<T>();
  #templates: Template<T>[] = [];

  get(spec: string): T | null {
    return this.#declared.get(plain(spec)) ?? null;
  }

  set(spec: string, value: T): void {
    this.#index(plain(spec), value);
    this.#declared.set(plain(spec), value);
  }

  delete(spec: string): boolean {
    if (!this.#declared.delete(plain(spec))) return false;
    [this.#patterns, this.#templates] = [new PathMap(), []];
    for (const [each, value] of this.#declared) this.#index(each, value);
    return true;
  }

  match(path: string): Match<T> | null {
    const pattern = this.#patterns.match(path);
    if (pattern?.spec.kind !== 'exact') {
      const given = path.split('/');
      for (const { segments, value } of this.#templates) {
        const parameters = bind(segments, given);
        if (parameters) return { value, parameters };
      }
    }
    return pattern && { value: pattern.value, parameters: new Map() };
  }

  #index(spec: string, value: T): void {
    const isTemplate = spec.startsWith('uri-template|') || (spec.startsWith('/') && spec.includes('{'));
    if (!isTemplate) return this.#patterns.set(new PathSpec(spec), value);
    const path = spec.replace('uri-template|', '');
    const segments = path.split('/');
    const variables = segments.filter((segment) => /[{}*]/.test(segment));
    if (
      segments[0] !== '' ||
      !variables.every((each) => VARIABLE.test(each)) ||
      new Set(variables).size < variables.length
    ) {
      throw new ConfigError(
        `"${path}" is not a URI template; write /rooms/{room}, with each variable a whole segment and used once`,
      );
    }
    const shape = segments.map((segment) => (VARIABLE.test(segment) ? 'v' : 'l')).join('');
    const others = this.#templates.filter((each) => each.segments.join('/') !== path);
    this.#templates = [...others, { segments, shape, value }].sort((a, b) => a.shape.localeCompare(b.shape));
  }
}

/** One spelling for each spec. A template keeps its prefix where it would otherwise read as a pattern. */
function plain(spec: string): string {
  return /^uri-template\|\/[^*]+$/.test(spec) ? spec.slice('uri-template|'.length) : spec.replace(/^servlet\|/, '');
}

function bind(segments: readonly string[], given: readonly string[]): Map<string, string> | null {
  if (segments.length !== given.length) return null;
  const parameters = new Map<string, string>();
  for (const [index, segment] of segments.entries()) {
    const variable = VARIABLE.exec(segment)?.[1];
    if (variable && given[index]) parameters.set(variable, given[index]);
    else if (segment !== given[index]) return null;
  }
  return parameters;
}
