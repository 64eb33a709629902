// Which elements and attributes the Configure language has.
import { ConfigError } from '../core/errors.js';
import { didYouMean } from '../core/suggest.js';
import { type XmlElement, childElements } from './document.js';

const LOOKUP = ['name', 'default', 'deprecated', 'id'];

const ATTRIBUTES = new Map<string, readonly string[]>(
  Object.entries({
    Configure: ['id', 'class'],
    Set: ['name', 'type', 'class', 'property', 'id', 'ref'],
    Get: ['name', 'class', 'id'],
    Put: ['name', 'type', 'ref'],
    Call: ['name', 'class', 'id', 'arg'],
    New: ['class', 'id', 'arg'],
    Arg: ['name', 'type', 'ref'],
    Ref: ['refid', 'id'],
    Array: ['type', 'id', 'item'],
    Item: ['type', 'id', 'ref'],
    Map: ['id', 'class'],
    Entry: [],
    Property: LOOKUP,
    SystemProperty: LOOKUP,
    Env: LOOKUP,
    Id: [],
    Name: [],
    Class: [],
    Type: [],
    Default: ['type'],
    Deprecated: [],
  }),
);

/** Throws unless `root` is a `<Configure>`, and says what kind of file it is instead. */
export function verifyRoot({ name, origin }: XmlElement): void {
  if (name === 'Configure') return;
  if (name === 'beans') {
    throw new ConfigError(
      'this is Spring XML, which Berth does not read; write the same objects as a Jetty <Configure> file',
      origin,
    );
  }
  const kind = name === 'web-app' ? '; a web.xml belongs in the WEB-INF of an application' : '';
  throw new ConfigError(`the root element is <${name}>, and must be <Configure>${kind}`, origin);
}

/** Throws if `element` is unknown, or has an attribute that it cannot have. */
export function verifyElement({ name, attributes, origin }: XmlElement): void {
  const known = ATTRIBUTES.get(name);
  if (!known) throw new ConfigError(`unknown element <${name}>${didYouMean(name, ATTRIBUTES.keys())}`, origin);
  const stray = Object.keys(attributes).find((each) => !known.includes(each) && !/^xmlns$|:/.test(each));
  if (stray) throw new ConfigError(`<${name}> has no attribute "${stray}"${didYouMean(stray, known)}`, origin);
}

/** An element taken apart: the children that stand for attributes or arguments come first, and then its body. */
export class Parts {
  readonly element: XmlElement;
  readonly body: readonly XmlElement[];
  readonly #head: readonly XmlElement[];

  constructor(element: XmlElement, ...headNames: string[]) {
    if (element.children.some((child) => typeof child === 'string' && child.trim() !== '')) {
      throw new ConfigError(`<${element.name}> holds only elements, and here it has text`, element.origin);
    }
    const children = childElements(element);
    const bodyStart = children.findIndex(({ name }) => !headNames.includes(name));
    this.element = element;
    this.#head = bodyStart < 0 ? children : children.slice(0, bodyStart);
    this.body = children.slice(this.#head.length);
  }

  /** The leading children called `name`. */
  all(name: string): XmlElement[] {
    return this.#head.filter((child) => child.name === name);
  }

  /** The attribute that the element `name` stands for, in whichever form it is given. */
  one(name: string): XmlElement | string | null {
    const attribute = this.element.attributes[name.toLowerCase()];
    const [first, second] = this.all(name);
    if (second || (first && attribute !== undefined)) {
      const reason = `<${this.element.name}> is given its ${name.toLowerCase()} twice`;
      throw new ConfigError(reason, (second ?? first)!.origin);
    }
    return first ?? attribute ?? null;
  }

  /** The items of a comma-separated attribute. */
  listed(attribute: string): string[] {
    return splitList(this.element.attributes[attribute] ?? '');
  }
}

/** Splits at commas. An item in double quotes may hold commas and outer spaces. */
export function splitList(text: string): string[] {
  if (text.trim() === '') return [];
  const items = text.matchAll(/(?:^|,)\s*(?:"([^"]*)"\s*(?=,|$)|([^,]*))/g);
  return [...items].map(([, quoted, bare]) => quoted ?? bare!.trim());
}
