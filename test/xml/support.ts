import { builtInClasses } from '#lib/classes.js';
import type { NamedClass } from '#lib/core/class-finder.js';
import type { ConfigError } from '#lib/core/errors.js';
import { notices } from '#lib/core/notices.js';
import { parseXml } from '#lib/xml/document.js';
import { type ConfigureOptions, XmlEnvironment } from '#lib/xml/environment.js';

interface Setup {
  properties?: Record<string, string>;
  classes?: Record<string, unknown>;
  report?: (problem: ConfigError) => void;
}

/** An environment with the built-in classes and a test's own. It starts with no notices. */
export function environment({ properties = {}, classes = {}, report }: Setup = {}) {
  notices.take();
  const find = async (name: string) =>
    Object.hasOwn(classes, name) ? (classes[name] as NamedClass) : builtInClasses.find(name);
  return new XmlEnvironment({
    properties: new Map(Object.entries(properties)),
    classes: { find, advise: builtInClasses.advise },
    report,
  });
}

/** Runs `body` inside a root of `attributes`. The body starts on line 2 of test.xml. */
export function runIn(where: XmlEnvironment, attributes: string, body: string, options?: ConfigureOptions) {
  return where.configure(parseXml(`<Configure ${attributes}>\n${body}\n</Configure>`, 'test.xml'), options);
}

/** The value of an element with this content. */
export async function valueOf(content: string, setup?: Setup) {
  const body = `<Put name="it">${content}</Put>`;
  return ((await runIn(environment(setup), 'class="java.util.HashMap"', body)) as Map<string, unknown>).get('it');
}

export const noticed = (kind: 'inert' | 'differs') =>
  notices.take().flatMap((notice) => (notice.kind === kind ? notice.text : []));

export const args = (...contents: string[]) => contents.map((content) => `<Arg>${content}</Arg>`).join('');
