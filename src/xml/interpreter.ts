// Runs the elements of one Configure file, in document order, each against the current object.
import type { NamedClass } from '../core/class-finder.js';
import { ConfigError, type Origin, located } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { didYouMean } from '../core/suggest.js';
import { construct } from './construct.js';
import { type XmlElement, childElements } from './document.js';
import type { ConfigureOptions, XmlEnvironment } from './environment.js';
import { Parts, splitList, verifyElement, verifyRoot } from './grammar.js';
import { FAILED, Inert, asInert } from './inert.js';
import { isLookup, lookUp } from './lookups.js';
import { callMember, getMember, setMember } from './members.js';
import type { Argument } from './overloads.js';
import { isShipped } from './shipped.js';
import { classNameOf } from './surface.js';
import { convertItem, convertTo } from './type-attribute.js';
import { JavaClass } from './values/language.js';
import { File, Files } from './values/locations.js';
import { toText } from './values/natives.js';

/** Methods without arguments that start, bind or write something. A rehearsal leaves them out. */
const ACTS = /^(start|stop|open|join|mkdirs?)$/;

/** One run of one file. */
export class Interpreter {
  readonly #environment: XmlEnvironment;
  /** The name that the latest lookup found no value for. */
  #unsetName = '';

  constructor(environment: XmlEnvironment) {
    this.#environment = environment;
  }

  async run(root: XmlElement, { target, prepare }: ConfigureOptions): Promise<unknown> {
    verifyRoot(root);
    verifyElement(root);
    const parts = new Parts(root, 'Id', 'Class', 'Arg');
    const id = await this.#attribute(parts, 'Id', null);
    let object: unknown;
    try {
      object = await this.#rootOf(parts, target ?? null, (id === null ? null : this.#environment.ids.get(id)) ?? null);
    } catch (error) {
      if (this.#environment.report) await this.#finish(parts, FAILED, id);
      throw asConfigError(error, root.origin);
    }
    if (object === null) return this.#finish(parts, null, null);
    if (id !== null) this.#environment.ids.set(id, object);
    try {
      await prepare?.(object as object);
    } catch (error) {
      throw located(error, root.origin);
    }
    return this.#finish(parts, object, id);
  }

  /** As in Jetty, the class must fit a `target`, and has no say about an object that is `known` by its id. */
  async #rootOf(parts: Parts, target: object | null, known: unknown): Promise<unknown> {
    const existing = target ?? known;
    const className = await this.#attribute(parts, 'Class', null);
    // The name may be that of an abstract class, which Berth refuses to make.
    const isMoot = (name: string): Promise<boolean> =>
      this.#environment.classes.find(name.trim()).then(Boolean, () => true);
    const type =
      className === null || (!target && known !== null && (await isMoot(className)))
        ? null
        : await this.#findClass(className);
    if (existing === null) return type && construct(type, await this.#arguments(parts, null), parts.element.origin);

    if (type && !(existing instanceof type) && !asInert(existing)) {
      throw new ConfigError(
        `this file is for a ${type.name}, but the object to configure is a ${classNameOf(existing)}`,
      );
    }
    for (const { origin } of parts.all('Arg')) {
      notices.differs(`this <Arg> is not used, because the ${classNameOf(existing)} exists already`, origin);
    }
    return existing;
  }

  #evaluate(element: XmlElement, current: unknown): Promise<unknown> {
    return this.#attempt(element.origin, () => {
      verifyElement(element);
      switch (element.name) {
        case 'Set':
          return this.#set(element, current);
        case 'Put':
          return this.#put(element, current);
        case 'Get':
          return this.#get(new Parts(element, 'Id', 'Name', 'Class'), current);
        case 'Call':
          return this.#call(new Parts(element, 'Id', 'Name', 'Class', 'Arg'), current);
        case 'New':
          return this.#new(new Parts(element, 'Id', 'Class', 'Arg'), current);
        case 'Ref':
          return this.#ref(new Parts(element, 'Id'), current);
        case 'Array':
          return this.#array(new Parts(element, 'Id', 'Type', 'Item'), current);
        case 'Map':
          return this.#map(new Parts(element, 'Id', 'Class', 'Entry'), current);
        default:
          if (!isLookup(element.name)) throw new ConfigError(`<${element.name}> is out of place here`);
          return this.#lookUp(new Parts(element, 'Id', 'Name', 'Deprecated', 'Default'), current);
      }
    });
  }

  async #set(element: XmlElement, current: unknown): Promise<null> {
    const { name = missing(element, 'name'), class: className, property, id } = element.attributes;
    const target = className === undefined ? current : await this.#findClass(className);
    const argument = await (property === undefined
      ? this.#content(element, current)
      : this.#ifSet(property, element, current));
    try {
      await setMember(target, name, argument, element.origin);
    } catch (error) {
      throw this.#naming(propertiesIn(element), error);
    }
    if (argument && id !== undefined) this.#environment.ids.set(id, argument.value);
    return null;
  }

  /** The line to mend is then in an ini file, and not in the XML, which may well be Berth's own. */
  #naming(properties: readonly string[], error: unknown): unknown {
    const source = properties.find((name) => this.#environment.properties.has(name));
    if (!source || !(error instanceof ConfigError) || !error.reason.includes(' must ')) return error;
    return new ConfigError(`${error.reason} (from the property ${source})`, error.origin, { cause: error.cause });
  }

  /** The argument of `<Set property="…">`: none if the property is unset, else the content or the property's value. */
  async #ifSet(property: string, element: XmlElement, current: unknown): Promise<Argument | null> {
    const value = lookUp('Property', splitList(property), this.#environment.properties, element.origin);
    if (value === null) return null;
    if (!element.children.every(isBlank)) return this.#content(element, current);
    return isBlank(value) ? { value: '' } : this.#content({ ...element, children: [value] }, current);
  }

  async #put(element: XmlElement, current: unknown): Promise<null> {
    const { name = missing(element, 'name') } = element.attributes;
    await callMember(current, 'put', [{ value: name }, await this.#content(element, current)], element.origin);
    return null;
  }

  async #get(parts: Parts, current: unknown): Promise<unknown> {
    const { origin } = parts.element;
    const name = (await this.#attribute(parts, 'Name', current)) ?? missing(parts.element, 'name');
    const target = await this.#targetOf(parts, current);
    const result = await this.#attempt(origin, () => getMember(target, name, origin));
    return this.#finish(parts, result, await this.#attribute(parts, 'Id', current));
  }

  async #call(parts: Parts, current: unknown): Promise<unknown> {
    const { origin } = parts.element;
    const name = (await this.#attribute(parts, 'Name', current)) ?? missing(parts.element, 'name');
    const target = await this.#targetOf(parts, current);
    const args = await this.#arguments(parts, current);
    const result = await this.#attempt(origin, () => {
      if (target === JavaClass && name === 'forName') return this.#findClass(String(args[0]?.value));
      if (this.#environment.report && args.length === 0 && ACTS.test(name)) return null;
      if (this.#environment.report && target === Files && name === 'createDirectories') return new File(args[0]?.value);
      return callMember(target, name, args, origin);
    });
    return this.#finish(parts, result, await this.#attribute(parts, 'Id', current));
  }

  async #new(parts: Parts, current: unknown): Promise<unknown> {
    const { origin } = parts.element;
    if (parts.one('Class') === null) missing(parts.element, 'class');
    const type = await this.#targetOf(parts, current);
    const args = await this.#arguments(parts, current);
    const made =
      type === FAILED ? type : await this.#attempt(origin, () => construct(type as NamedClass, args, origin));
    return this.#finish(parts, made, await this.#attribute(parts, 'Id', current));
  }

  async #ref(parts: Parts, current: unknown): Promise<unknown> {
    const { ids } = this.#environment;
    const { attributes, origin } = parts.element;
    const id = attributes.refid ?? (await this.#attribute(parts, 'Id', current)) ?? missing(parts.element, 'refid');
    const found = await this.#attempt(origin, () => {
      if (ids.has(id)) return ids.get(id);
      const nearMiss = didYouMean(id, ids.keys());
      if (parts.body.length > 0) {
        const advice = nearMiss || '; enable the module that defines it, or name its file before this one';
        throw new ConfigError(`nothing has the id "${id}"${advice}`);
      }
      // Files refer to the ids of modules that may well be off, so only what looks like a slip is worth a word.
      if (nearMiss && !isShipped(origin))
        notices.differs(`nothing has the id "${id}", so this is null${nearMiss}`, origin);
      return null;
    });
    return this.#finish(parts, found, null);
  }

  async #array(parts: Parts, current: unknown): Promise<unknown> {
    const type = await this.#attribute(parts, 'Type', current);
    const items = parts.listed('item').map((each) => convertItem(type, each));
    for (const item of parts.all('Item')) {
      const value = await this.#item(item, current);
      if (!asInert(value)) items.push(await this.#attempt(item.origin, () => convertItem(type, value)));
    }
    return this.#finish(childless(parts, 'Item'), items, await this.#attribute(parts, 'Id', current));
  }

  async #map(parts: Parts, current: unknown): Promise<unknown> {
    const map = new Map<unknown, unknown>();
    for (const entry of parts.all('Entry')) {
      const [key, value, extra] = childless(new Parts(entry, 'Item'), 'Item').all('Item');
      if (!key || !value || extra) throw new ConfigError('an <Entry> holds two <Item>s: key and value', entry.origin);
      map.set(await this.#item(key, current), await this.#item(value, current));
    }
    return this.#finish(childless(parts, 'Entry'), map, await this.#attribute(parts, 'Id', current));
  }

  async #item(item: XmlElement, current: unknown): Promise<unknown> {
    const { value } = await this.#content(item, current);
    if (item.attributes.id !== undefined) this.#environment.ids.set(item.attributes.id, value);
    return value;
  }

  /** `<Property>`, `<SystemProperty>` and `<Env>`. */
  async #lookUp(parts: Parts, current: unknown): Promise<unknown> {
    const { name: kind, origin } = parts.element;
    const names = [(await this.#attribute(parts, 'Name', current)) ?? [], parts.listed('deprecated')].flat();
    for (const each of parts.all('Deprecated')) names.push(String((await this.#content(each, current)).value));
    if (names.length === 0) missing(parts.element, 'name');

    const fallback = await this.#attribute(parts, 'Default', current);
    const value = lookUp(kind, names, this.#environment.properties, origin) ?? fallback;
    if (value === null) this.#unsetName = names[0]!;
    return this.#finish(parts, value, await this.#attribute(parts, 'Id', current));
  }

  /** Stores `result` under `id`, and runs the body of its element against it. */
  async #finish(parts: Parts, result: unknown, id: string | null): Promise<unknown> {
    if (id !== null) this.#environment.ids.set(id, result);
    for (const child of parts.body) await this.#evaluate(child, result);
    return result;
  }

  /** The class that the element names, or else the current object. */
  async #targetOf(parts: Parts, current: unknown): Promise<unknown> {
    const className = await this.#attribute(parts, 'Class', current);
    return className === null ? current : this.#attempt(parts.element.origin, () => this.#findClass(className));
  }

  async #findClass(name: string): Promise<NamedClass> {
    const { classes } = this.#environment;
    const found = await classes.find(name.trim());
    if (!found) throw new ConfigError(`unknown class "${name}"${classes.advise(name.trim())}`);
    return found;
  }

  async #arguments(parts: Parts, current: unknown): Promise<Argument[]> {
    const args: Argument[] = parts.listed('arg').map((value) => ({ value }));
    for (const each of parts.all('Arg'))
      args.push({ ...(await this.#content(each, current)), name: each.attributes.name });
    return args;
  }

  /** The text of an attribute, or of the element that stands for it. */
  async #attribute(parts: Parts, name: string, current: unknown): Promise<string | null> {
    const given = parts.one(name);
    if (given === null || typeof given === 'string') return given;
    const { value } = await this.#content(given, current);
    return value === null ? null : String(value);
  }

  /** The value of an element's content: one child keeps its type, and several are joined as text. */
  async #content(element: XmlElement, current: unknown): Promise<Argument> {
    const { type, ref } = element.attributes;
    const children = [...element.children];
    if (type !== 'String' && isBlank(children[0])) children.shift();
    if (type !== 'String' && isBlank(children.at(-1))) children.pop();

    const values: unknown[] = ref === undefined ? [] : [this.#environment.ids.get(ref) ?? null];
    let unset = false;
    for (const child of children) {
      values.push(typeof child === 'string' ? child : await this.#evaluate(child, current));
      if (typeof child === 'string' || values.at(-1) !== null || !isLookup(child.name)) continue;
      unset = children.length === 1;
      if (!unset)
        notices.differs(`${this.#unsetName} is not set, so the word "null" takes its place in this text`, child.origin);
    }
    const value = await this.#attempt(element.origin, () => {
      verifyElement(element);
      const joined = values.includes(FAILED) ? FAILED : values.length > 1 ? values.map(toText).join('') : values[0];
      if (joined === null || joined === undefined) return type === 'String' ? '' : null;
      const trimmed = typeof joined === 'string' && type !== 'String' ? joined.trim() : joined;
      return type === undefined || trimmed instanceof Inert ? trimmed : convertTo(type, trimmed);
    });
    return { value, unset: unset && value === null };
  }

  /** Gives a failure its place. A rehearsal reports it and goes on. */
  async #attempt(origin: Origin, action: () => unknown): Promise<unknown> {
    try {
      return (await action()) ?? null;
    } catch (error) {
      const problem = asConfigError(error, origin);
      if (!this.#environment.report) throw problem;
      this.#environment.report(problem);
      return FAILED;
    }
  }
}

function asConfigError(error: unknown, origin: Origin): ConfigError {
  if (error instanceof ConfigError) return located(error, origin) as ConfigError;
  return new ConfigError(`this element failed with ${String(error)}`, origin, { cause: error });
}

/** The names of the properties that a `<Set>` may take its value from. */
function propertiesIn(set: XmlElement): string[] {
  const lookups = childElements(set, 'Property').flatMap(({ attributes }) => [attributes.name, attributes.deprecated]);
  return [set.attributes.property, ...lookups].flatMap((names) => splitList(names ?? ''));
}

function missing(element: XmlElement, attribute: string): never {
  throw new ConfigError(`<${element.name}> needs a ${attribute}`, element.origin);
}

function childless(parts: Parts, expected: string): Parts {
  const [stray] = parts.body;
  if (!stray) return parts;
  throw new ConfigError(`<${parts.element.name}> holds <${expected}> elements, not <${stray.name}>`, stray.origin);
}

function isBlank(child: XmlElement | string | undefined): boolean {
  return typeof child === 'string' && child.trim() === '';
}
