// The launcher's properties: assignments in order of precedence, and `${}` expanded late.
import { ConfigError, type Origin } from '../core/errors.js';
import { processLimit } from '../core/limits.js';
import { notices } from '../core/notices.js';
import type { Assignment, Invocation, PlannedProperty } from './plan.js';
import type { Problems } from './problems.js';
import { looksSecret } from './secrets.js';

const MAX_NESTING = 200;

export interface Expansion {
  readonly text: string;
  /** A password or a key went into the text. */
  readonly secret: boolean;
  /** The names that nothing defines. They stay in the text as written. */
  readonly unknown: readonly string[];
}

interface Entry {
  name: string;
  raw: string;
  rawSystem: string | null;
  sources: Assignment[];
  readonly history: Assignment[];
}

/** As in Jetty, names that differ only in case are one property. */
export class PropertyTable {
  readonly #env: Invocation['env'];
  readonly #fallbacks: ReadonlyMap<string, string>;
  readonly #entries = new Map<string, Entry>();
  readonly #expanded = new Map<Entry, Expansion>();
  readonly #referenced = new Set<Entry>();
  readonly #concealed = new Set<Entry>();

  /** `fallbacks` serve `${}` for names that are no property. */
  constructor(env: Invocation['env'], fallbacks: ReadonlyMap<string, string> = new Map()) {
    this.#env = env;
    this.#fallbacks = fallbacks;
  }

  /** Sets a property of the launcher's own. Its value is not expanded. */
  define(name: string, value: string): void {
    this.#entries.set(name.toLowerCase(), { name, raw: literal(value), rawSystem: null, sources: [], history: [] });
    this.#expanded.clear();
  }

  assign(assignment: Assignment): void {
    const { name, operator, system } = assignment;
    const known = this.#entries.get(name.toLowerCase());
    const entry = known ?? { name, raw: '', rawSystem: null, sources: [], history: [] };
    this.#entries.set(name.toLowerCase(), entry);
    this.#expanded.clear();
    entry.history.push(assignment);
    if (operator !== '?=' || !known) {
      entry.name = name;
      entry.raw = combine(known?.raw ?? null, assignment);
      if (operator === '+=') entry.sources.push(assignment);
      else entry.sources = [assignment];
    }
    if (system) entry.rawSystem = operator === '?=' ? (entry.rawSystem ?? entry.raw) : entry.raw;
  }

  get(name: string): string | undefined {
    const entry = this.#entries.get(name.toLowerCase());
    return entry && this.#valueOf(entry, []).text;
  }

  /** Replaces `${name}`, `${env.NAME}` and `${name:-fallback}`. `$${name}` is the way to write `${name}` itself. */
  expand(text: string): Expansion {
    return this.#expand(text, []);
  }

  /** With `password=${word}`, `word` is a secret too, whatever its name. Call this after the last assignment. */
  concealIngredients(): void {
    for (const entry of this.#entries.values()) if (looksSecret(entry.name, '')) this.#concealed.add(entry);
    for (const { raw } of this.#concealed) {
      for (const [, name] of raw.matchAll(/\$\{([^${}]*?)(?:\}|:-)/g)) {
        const ingredient = this.#entries.get(name!.toLowerCase());
        if (ingredient?.history.length) this.#concealed.add(ingredient);
      }
    }
    this.#expanded.clear();
  }

  /** Every property with its final value. */
  plan(problems: Problems): PlannedProperty[] {
    const planned = [...this.#entries.values()].flatMap((entry) => {
      const origin = entry.sources.findLast(({ value }) => value.includes('${'))?.origin ?? null;
      return problems.attempt(origin, () => this.#planOne(entry, origin)) ?? [];
    });
    const referenced = new Set([...this.#referenced].map(({ name }) => name));
    return planned.map((property) => ({ ...property, referenced: referenced.has(property.name) }));
  }

  #planOne(entry: Entry, origin: Origin | null): Omit<PlannedProperty, 'referenced'> {
    const { name, sources, history, rawSystem } = entry;
    const { text: value, secret, unknown } = this.#valueOf(entry, []);
    const system = rawSystem === null ? null : this.expand(rawSystem);
    for (const missing of unknown) {
      const variable = /^env\.(.+)/.exec(missing)?.[1];
      // Left as written, the placeholder would be the password.
      if (variable && looksSecret(name, ''))
        throw new ConfigError(`${name} needs the environment variable ${variable}`);
      const advice = missing in this.#env ? `; for the environment variable, write \${env.${missing}}` : '';
      const what = looksSecret(name, '') ? 'a ${name} that' : `\${${missing}}, which`;
      notices.differs(`${name} holds ${what} is not set and stays as written${advice}`, origin);
    }
    const systemSecret = system !== null && (system.secret || looksSecret(name, system.text));
    return { name, value, systemValue: system?.text ?? null, sources, history, secret: secret || systemSecret };
  }

  #valueOf(entry: Entry, chain: readonly Entry[]): Expansion {
    let expansion = this.#expanded.get(entry);
    if (expansion) return expansion;
    if (chain.includes(entry)) {
      const names = [...chain.slice(chain.indexOf(entry)), entry].map(({ name }) => name);
      throw new ConfigError(`properties refer to each other in a circle: ${names.join(' -> ')}`);
    }
    expansion = this.#expand(entry.raw, [...chain, entry]);
    expansion = {
      ...expansion,
      secret: expansion.secret || this.#concealed.has(entry) || looksSecret(entry.name, expansion.text),
    };
    this.#expanded.set(entry, expansion);
    return expansion;
  }

  #expand(source: string, chain: readonly Entry[], depth = chain.length): Expansion {
    if (depth > MAX_NESTING) throw new ConfigError(`\${} is nested more than ${MAX_NESTING} deep`);
    const limit = processLimit('berth.config.maxPropertySize');
    const unknown = new Set<string>();
    let [text, secret, position] = ['', false, 0];
    for (let open; (open = source.indexOf('${', position)) >= 0;) {
      if (open > position && source[open - 1] === '$') {
        text += `${source.slice(position, open)}{`;
        position = open + 2;
        continue;
      }
      const close = closingBrace(source, open + 2);
      if (close < 0) break;
      const part = this.#substitute(source.slice(open + 2, close), chain, depth + 1);
      text += source.slice(position, open) + part.text;
      secret ||= part.secret;
      part.unknown.forEach((name) => unknown.add(name));
      position = close + 1;
      if (text.length > limit) {
        const what = chain.at(-1)?.name ?? 'this line';
        throw new ConfigError(
          `${what} expands to more than ${limit} characters, which is berth.config.maxPropertySize`,
        );
      }
    }
    return { text: text + source.slice(position), secret, unknown: [...unknown] };
  }

  #substitute(reference: string, chain: readonly Entry[], depth: number): Expansion {
    const [, written = reference, fallback] = /^([^{]*?):-(.*)$/s.exec(reference) ?? [];
    const name = this.#expand(written, chain, depth).text;
    const found = this.#lookUp(name, chain);
    // As in a shell, the fallback also stands in for an empty value.
    if (fallback !== undefined && !found?.text) return this.#expand(fallback, chain, depth);
    return found ?? { text: `\${${reference}}`, secret: false, unknown: [name] };
  }

  #lookUp(name: string, chain: readonly Entry[]): Expansion | null {
    const entry = this.#entries.get(name.toLowerCase());
    if (entry) {
      this.#referenced.add(entry);
      return { ...this.#valueOf(entry, chain), unknown: [] };
    }
    const text = name.startsWith('env.') ? this.#env[name.slice('env.'.length)] : this.#fallbacks.get(name);
    return typeof text === 'string' ? { text, secret: looksSecret(name, text), unknown: [] } : null;
  }
}

/** Text that expands to `value`. */
export function literal(value: string): string {
  return value.replaceAll('${', () => '$${');
}

function combine(current: string | null, { operator, value }: Assignment): string {
  if (operator !== '+=') return value;
  return current === null ? value.replace(/^,/, '') : current + value;
}

function closingBrace(text: string, from: number): number {
  for (let index = from, depth = 1; index < text.length; index++) {
    if (text[index] === '{' && text[index - 1] === '$') depth++;
    else if (text[index] === '}' && --depth === 0) return index;
  }
  return -1;
}
