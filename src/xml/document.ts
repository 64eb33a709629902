// Reads any XML file into a plain tree whose elements know their line. Nothing is ever fetched.
import { createRequire } from 'node:module';
import type * as fastXmlParser from 'fast-xml-parser';
import { ConfigError, type Origin, messageOf } from '../core/errors.js';
import { processLimit } from '../core/limits.js';
import { readTextFile } from '../core/text-file.js';
import { decodeReferences, expandEntities } from './entities.js';

// Its CommonJS build is one file where its ES build is forty, and every start loads it.
const { XMLParser, XMLValidator } = createRequire(import.meta.url)('fast-xml-parser') as typeof fastXmlParser;

export interface XmlElement {
  /** Without its namespace prefix. */
  readonly name: string;
  /** By name as written, a prefix included. */
  readonly attributes: Readonly<Record<string, string>>;
  /** Text is decoded and not trimmed. Comments leave no trace, and no two texts are neighbours. */
  readonly children: readonly (XmlElement | string)[];
  readonly origin: Origin;
}

/** A node as fast-xml-parser gives it: one key is the tag, and holds the children. */
type ParsedNode = Record<string | symbol, unknown>;

const TEXT = '#text';
const CDATA = '#cdata';
const ATTRIBUTES = ':@';
const POSITION = XMLParser.getMetaDataSymbol() as unknown as symbol;
/** Put before each name, so that none can be taken for a property of `Object.prototype`. */
const MARK = '@';

/** The root element of a file. */
export function readXmlFile(file: string): XmlElement {
  return parseXml(readTextFile(file), file);
}

/** The root element of `text`. `file` names it in origins and errors. */
export function parseXml(text: string, file: string): XmlElement {
  const source = expandEntities(text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'), file);
  validate(source, file);
  const roots = new TreeBuilder(source, file).childrenOf(parse(source, file), 1);
  const [root, second] = roots.filter((node) => typeof node !== 'string');
  if (!root) throw new ConfigError('malformed XML: there is no root element', { file, line: 1 });
  if (second) throw new ConfigError(`malformed XML: <${second.name}> follows the root element`, second.origin);
  return root;
}

/** The elements directly inside `parent`: all, or those called `name`. */
export function childElements(parent: XmlElement, name?: string): XmlElement[] {
  return parent.children.filter(
    (child): child is XmlElement => typeof child !== 'string' && (name === undefined || child.name === name),
  );
}

/** The text directly inside `element`, trimmed. */
export function textOf(element: XmlElement): string {
  return element.children
    .filter((child) => typeof child === 'string')
    .join('')
    .trim();
}

function validate(source: string, file: string): void {
  const verdict = XMLValidator.validate(source);
  if (verdict === true) return;
  const { msg, line } = verdict.err;
  const unclosed = /^Invalid '\[.*"([^"]+)"\s*\]' found/.exec(msg)?.[1];
  if (unclosed) {
    const lastLine = source.trimEnd().split('\n').length;
    throw new ConfigError(`malformed XML: the file ends before </${unclosed}>`, { file, line: lastLine });
  }
  throw new ConfigError(`malformed XML: ${explain(msg)}`, { file, line });
}

/** What follows a stray `<` or `&` may be the rest of a password, so it is not quoted as the validator quotes it. */
function explain(message: string): string {
  if (message.startsWith("char '&'")) return 'a literal & must be written as &amp;';
  if (/^Tag .* invalid name|^Invalid space/s.test(message)) return 'a literal < must be written as &lt;';
  if (/^(boolean a|A)ttribute/.test(message) && !message.endsWith('is repeated.')) {
    return 'each attribute must be written as name="value", after a space; a literal < must be written as &lt;';
  }
  return message.replace(/\.$/, '');
}

function parse(source: string, file: string): ParsedNode[] {
  const maxDepth = processLimit('berth.xml.maxDepth');
  const parser = new XMLParser({
    preserveOrder: true,
    captureMetaData: true,
    ignoreAttributes: false,
    attributeNamePrefix: MARK,
    transformTagName: (name) => (name.startsWith(MARK) ? name : MARK + name),
    cdataPropName: CDATA,
    trimValues: false,
    parseTagValue: false,
    processEntities: false,
    jPath: false,
    maxNestedTags: maxDepth,
  });
  try {
    return parser.parse(source) as ParsedNode[];
  } catch (error) {
    const reason = messageOf(error);
    if (reason.includes('nested tags')) throw tooDeep({ file, line: lineReaching(maxDepth + 1, source) });
    throw new ConfigError(`malformed XML: ${reason.replace(/^readTagExp.*/s, 'a tag is not closed')}`, { file });
  }
}

/** The line on which nesting first reaches `depth`, which the parser does not tell when it gives up. */
function lineReaching(depth: number, source: string): number | undefined {
  let open = 0;
  for (const { 0: token, index } of source.matchAll(/<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\/?|\/>/gs)) {
    if (!token.startsWith('<!')) open += token === '<' ? 1 : -1;
    if (open === depth) return source.slice(0, index).split('\n').length;
  }
  return undefined;
}

function tooDeep(origin: Origin): ConfigError {
  const limit = processLimit('berth.xml.maxDepth');
  return new ConfigError(`elements are nested too deeply: berth.xml.maxDepth is ${limit}`, origin);
}

/** Visits nodes in document order, so that one pass over the source counts all lines. */
class TreeBuilder {
  readonly #source: string;
  readonly #file: string;
  #line = 1;
  #lineEnd: number;

  constructor(source: string, file: string) {
    this.#source = source;
    this.#file = file;
    this.#lineEnd = source.indexOf('\n');
  }

  childrenOf(nodes: ParsedNode[], depth: number): (XmlElement | string)[] {
    const children: (XmlElement | string)[] = [];
    for (const node of nodes) {
      const child = this.#childOf(node, depth);
      const previous = children.at(-1);
      if (typeof child === 'string' && typeof previous === 'string') children[children.length - 1] = previous + child;
      else if (child !== '') children.push(child);
    }
    return children;
  }

  #childOf(node: ParsedNode, depth: number): XmlElement | string {
    if (TEXT in node) return decodeReferences(node[TEXT] as string);
    if (CDATA in node) return ((node[CDATA] as ParsedNode[])[0]?.[TEXT] ?? '') as string;

    const origin = this.#originAt((node[POSITION] as { startIndex: number }).startIndex);
    if (depth > processLimit('berth.xml.maxDepth')) throw tooDeep(origin);
    const attributes = Object.create(null) as Record<string, string>;
    for (const [name, value] of Object.entries((node[ATTRIBUTES] ?? {}) as Record<string, string>)) {
      attributes[name.slice(MARK.length)] = decodeReferences(value.replace(/[\t\n]/g, ' '));
    }
    const tag = Object.keys(node).find((key) => key !== ATTRIBUTES)!;
    const name = tag.slice(Math.max(MARK.length, tag.indexOf(':') + 1));
    return { name, attributes, children: this.childrenOf(node[tag] as ParsedNode[], depth + 1), origin };
  }

  #originAt(offset: number): Origin {
    while (this.#lineEnd >= 0 && this.#lineEnd < offset) {
      this.#line++;
      this.#lineEnd = this.#source.indexOf('\n', this.#lineEnd + 1);
    }
    return { file: this.#file, line: this.#line };
  }
}
