// The order of the packages in WEB-INF/lib, by section 8.2.2 of the Servlet specification.
import { ConfigError } from '../core/errors.js';
import { type XmlElement, childElements, textOf } from '../xml/document.js';
import { optionalText, texts } from './web-xml-elements.js';
import type { Descriptor } from './web-xml.js';

interface Orderable {
  readonly fragment: Descriptor | null;
}

export function fragmentName({ fragment }: Orderable): string | undefined {
  return (fragment && optionalText(fragment.root, 'name')) || undefined;
}

/** By an `<absolute-ordering>`. Without `<others/>`, it leaves out the packages that it does not name. */
export function inAbsoluteOrder<T extends Orderable>(packages: readonly T[], ordering: XmlElement): T[] {
  const named = texts(ordering, 'name');
  const pick = (element: XmlElement): T[] =>
    element.name === 'others'
      ? packages.filter((each) => !named.includes(fragmentName(each) ?? ''))
      : packages.filter((each) => element.name === 'name' && fragmentName(each) === textOf(element));
  return [...new Set(childElements(ordering).flatMap(pick))];
}

/** By the `<ordering>` of each fragment. A wish about a name outranks one about `<others/>`. */
export function inRelativeOrder<T extends Orderable>(packages: readonly T[]): T[] {
  const wishes = ({ fragment }: T, side: 'before' | 'after'): XmlElement[] =>
    fragment ? childElements(fragment.root, 'ordering').flatMap((ordering) => childElements(ordering, side)) : [];
  const mentions = (one: T, side: 'before' | 'after', other: T): boolean =>
    wishes(one, side).some((wish) => texts(wish, 'name').includes(fragmentName(other) ?? ''));
  const beyondOthers = (one: T, side: 'before' | 'after'): number =>
    Number(wishes(one, side).some((wish) => childElements(wish, 'others').length > 0));
  const rank = (one: T): number => beyondOthers(one, 'after') - beyondOthers(one, 'before');

  const ranked = packages.toSorted((a, b) => rank(a) - rank(b));
  const ordered = new Set<T>();
  const place = (one: T, waiting: T[]): void => {
    if (ordered.has(one)) return;
    if (waiting.includes(one)) {
      const circle = [...waiting.slice(waiting.indexOf(one)), one]
        .map((each) => fragmentName(each) ?? 'a nameless one')
        .join(' after ');
      throw new ConfigError(`the fragments are ordered in a circle: ${circle}`, one.fragment!.root.origin);
    }
    for (const other of ranked) {
      if (other !== one && (mentions(one, 'after', other) || mentions(other, 'before', one)))
        place(other, [...waiting, one]);
    }
    ordered.add(one);
  };
  for (const one of ranked) place(one, []);
  return [...ordered];
}
