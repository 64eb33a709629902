// The DOCTYPE and its entities. fast-xml-parser drops entities that hold markup or other entities, and passes
// undeclared ones through as text, so they are expanded here before it sees the document.
import { ConfigError } from '../core/errors.js';
import { processLimit } from '../core/limits.js';

const PREDEFINED = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));

// Each construct also ends at the end of the text, so that an unclosed one is scanned only once.
const COMMENT = String.raw`<!--.*?(?:-->|$)`;
const CDATA = String.raw`<!\[CDATA\[.*?(?:\]\]>|$)`;
const INSTRUCTION = String.raw`<\?.*?(?:\?>|$)`;
const LITERAL = String.raw`"[^"]*(?:"|$)|'[^']*(?:'|$)`;
const REFERENCE = /&(#?[\p{L}\p{N}_.:-]+);/gu;

/** `text` with its entities expanded, and without DOCTYPE and processing instructions. Every line keeps its number. */
export function expandEntities(text: string, file: string): string {
  const tokens = new RegExp(`${COMMENT}|${CDATA}|${INSTRUCTION}|<!DOCTYPE|<!|${REFERENCE.source}`, 'gsu');
  const entities = new Entities();
  let result = '';
  let copied = 0;
  for (let token; (token = tokens.exec(text));) {
    const [found, name] = token;
    try {
      if (found === '<!DOCTYPE') tokens.lastIndex = readDoctype(text, tokens.lastIndex, entities);
      else if (found.startsWith('<') && !/(--|\]\]|\?)>$/.test(found.slice(-3))) {
        throw new ConfigError(`malformed XML: ${/^<(\?|!--|!\[CDATA\[|!)/.exec(found)![0]} is not closed`);
      } else if (found.startsWith('<!')) continue;
      const lineEnds = text.slice(token.index, tokens.lastIndex).replace(/[^\n]+/g, '');
      result += text.slice(copied, token.index) + (name ? entities.use(name) : `<!--${lineEnds}-->`);
      copied = tokens.lastIndex;
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      throw new ConfigError(error.reason, { file, line: text.slice(0, token.index).split('\n').length });
    }
  }
  return result + text.slice(copied);
}

/** Decodes character references and the five predefined entities. */
export function decodeReferences(text: string): string {
  return text.replace(REFERENCE, (found, name: string) => PREDEFINED.get(name) ?? characterOf(name) ?? found);
}

function characterOf(name: string): string | null {
  const code = /^#(\d+|x[\da-fA-F]+)$/.test(name) ? Number(`0${name.slice(1)}`) : 0;
  return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : null;
}

/** Declares the entities of the DOCTYPE whose name starts at `start`, and returns where it ends. */
function readDoctype(text: string, start: number, entities: Entities): number {
  const declaration = String.raw`<!ENTITY\s+([^\s%<>"']+)\s+(${LITERAL})?`;
  const tokens = new RegExp(String.raw`${COMMENT}|${INSTRUCTION}|${declaration}|${LITERAL}|[[\]>]`, 'gs');
  tokens.lastIndex = start;
  let inSubset = false;
  for (let token; (token = tokens.exec(text));) {
    const [found, name, literal] = token;
    if (name) entities.declare(name, literal?.slice(1, -1) ?? null);
    else if (found === '[' || found === ']') inSubset = found === '[';
    else if (found === '>' && !inSubset) return tokens.lastIndex;
  }
  throw new ConfigError('malformed XML: the DOCTYPE is not closed');
}

class Entities {
  /** Null stands for an external entity. */
  readonly #declared = new Map<string, string | null>();
  readonly #open = new Set<string>();
  #spent = 0;

  declare(name: string, value: string | null): void {
    if (!this.#declared.has(name)) this.#declared.set(name, value === null ? null : onOneLine(value));
  }

  /** What to write in place of `&name;`. */
  use(name: string): string {
    if (PREDEFINED.has(name) || characterOf(name) !== null) return `&${name};`;
    const value = this.#declared.get(name);
    if (value === undefined)
      throw new ConfigError(`malformed XML: &${name}; is neither a character nor a declared entity`);
    if (value === null) {
      throw new ConfigError(`&${name}; is an external entity, and those are never fetched; put its content here`);
    }
    if (this.#open.has(name)) throw new ConfigError(`malformed XML: the entity &${name}; contains itself`);

    const [maxSize, maxDepth] = [processLimit('berth.xml.maxEntitySize'), processLimit('berth.xml.maxDepth')];
    // References count as well as text, or entities that expand to nothing could cost any amount of time.
    this.#spent += value.length;
    if (this.#spent > maxSize) throw new ConfigError(`entities expand too far: berth.xml.maxEntitySize is ${maxSize}`);
    if (this.#open.size >= maxDepth) {
      throw new ConfigError(`entities are nested too deeply: berth.xml.maxDepth is ${maxDepth}`);
    }
    this.#open.add(name);
    const expanded = value.replace(REFERENCE, (_, inner: string) => this.use(inner));
    this.#open.delete(name);
    return expanded;
  }
}

/** The same content in a form that neither adds a line nor ends the attribute that it may be used in. */
function onOneLine(value: string): string {
  return value
    .replace(REFERENCE, (found, name: string) => characterOf(name) ?? found)
    .replace(/<[^<>]*>|["'\r\n]/g, (found) =>
      found.startsWith('<') ? found.replace(/[\r\n]/g, ' ') : `&#${found.charCodeAt(0)};`,
    );
}
