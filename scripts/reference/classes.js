// The pages that come from the class tables and from each class's declarations.
import { CLASS_TABLES } from '#lib/classes.js';
import { VERDICTS } from '#lib/classes/verdicts.js';
import { ConfigError } from '#lib/core/errors.js';
import { Configurable } from '#lib/core/settings.js';
import { asInert } from '#lib/xml/inert.js';
import { describeOverloads } from '#lib/xml/overloads.js';
import { anchorOf, code, codes, prose, sentence, table } from './markdown.js';

/** Loads every entry. Classes that work go by their first name, and keep the others as aliases. */
async function survey() {
  const working = new Map();
  const inert = [];
  const refused = new Map();
  for (const [area, classes] of Object.entries(CLASS_TABLES)) {
    for (const [name, load] of Object.entries(classes)) {
      try {
        const type = await load();
        if (asInert(type)) inert.push(name);
        else if (working.has(type)) working.get(type).aliases.push(name);
        else working.set(type, { type, name, aliases: [], area, file: `${anchorOf(area)}.md` });
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
        const reason = error.reason.replace(/^\S+ is not supported[:;] /, '');
        refused.set(reason, [...(refused.get(reason) ?? []), name]);
      }
    }
  }
  return { working, inert, refused };
}

const isConfigurable = ({ type }) => type.prototype instanceof Configurable;
const linkTo = ({ name, file }) => `[${name}](${file}#${anchorOf(name)})`;

function defaultOf({ default: initial, secret }) {
  if (initial === undefined || initial === null || secret) return '';
  if (typeof initial === 'function') {
    // A computed value may depend on the machine, and the pages must not.
    const value = initial();
    return value instanceof Configurable ? `a new ${value.constructor.name}` : 'computed';
  }
  if (Array.isArray(initial)) return codes(initial.map(String));
  if (Object.getPrototypeOf(initial) === Object.prototype)
    return codes(Object.entries(initial).map((each) => each.join('=')));
  return typeof initial === 'object' && initial.toString === Object.prototype.toString
    ? 'computed'
    : code(String(initial));
}

/** What a class adds to the nearest ancestor that has a section of its own. */
function describeClass({ type, name, aliases }, working) {
  const surfaces = [];
  let ancestor = type;
  do {
    if (Object.hasOwn(ancestor, 'xml')) surfaces.push(ancestor.xml);
    ancestor = Object.getPrototypeOf(ancestor);
  } while (!working.has(ancestor) && ancestor !== Configurable && ancestor.name !== 'Component');

  const all = (key) =>
    surfaces.flatMap((surface) => (Array.isArray(surface[key]) ? surface[key] : Object.entries(surface[key] ?? {})));
  const settings = Object.entries(type.settings).filter(([key, each]) => ancestor.settings[key] !== each);
  const labelled = (label, texts) => texts.length > 0 && `${label}: ${codes(new Set(texts))}.`;
  const signatures = ([method, overloads]) => [overloads].flat().map((each) => method + describeOverloads([each]));
  return [
    `## ${name}`,
    working.has(ancestor) && `Has all that ${linkTo(working.get(ancestor))} has.`,
    labelled('Also called', aliases),
    labelled(
      'Constructors',
      all('constructors').map((names) => `(${names.join(', ')})`),
    ),
    table(
      ['Setting', 'Type', 'Default', 'Meaning'],
      settings.map(([key, each]) => [
        code(key),
        prose(each.type.name),
        defaultOf(each),
        sentence(each.help) + (each.aliases?.length ? ` Also ${codes(each.aliases)}.` : ''),
      ]),
    ),
    labelled('For XML', all('methods').flatMap(signatures)),
    labelled('Inert', all('inert')),
    table(
      ['Refused', 'Why, and what to do'],
      all('refused').map(([key, reason]) => [code(key), sentence(reason)]),
    ),
  ];
}

export async function classPages() {
  const { working, inert, refused } = await survey();
  const inArea = (area) => [...working.values()].filter((each) => each.area === area);
  const areas = Object.keys(CLASS_TABLES).filter((area) => inArea(area).length > 0);
  const namesOf = (each) => (isConfigurable(each) ? linkTo(each) : codes([each.name, ...each.aliases]));
  const covered = ({ packages = [], classes = [] }) => codes([...packages.map((name) => `${name}.*`), ...classes]);

  const overview = {
    title: 'Classes',
    blocks: [
      'A name without a package matches in the packages of every generation of Jetty, from `org.mortbay` to ' +
        '`org.eclipse.jetty.ee11`, and on its own. A package such as `jmx.*` is meant below any of those.',
      '## Classes that work',
      table(
        ['Area', 'Classes'],
        areas.map((area) => [area, inArea(area).map(namesOf).join(', ')]),
      ),
      '## Inert classes',
      'These take any setting and do nothing. Each use is named in a notice at start.',
      table(
        ['What', 'Classes'],
        [
          ...VERDICTS.filter((each) => each.inert).map((each) => [each.inert, covered(each)]),
          ...(inert.length > 0 ? [['Others', codes(inert)]] : []),
        ],
      ),
      '## Refused classes',
      table(
        ['Why, and what to do', 'Classes'],
        [
          ...VERDICTS.filter((each) => each.refused).map((each) => [sentence(each.refused), covered(each)]),
          ...[...refused].map(([reason, names]) => [sentence(reason), codes(names)]),
        ],
      ),
    ],
  };
  const settings = areas
    .filter((area) => inArea(area).some(isConfigurable))
    .map((area) => ({
      file: inArea(area)[0].file,
      title: `Settings: ${area}`,
      about:
        codes(
          inArea(area)
            .filter(isConfigurable)
            .slice(0, 3)
            .map(({ name }) => name),
        ) + ' and related classes',
      blocks: inArea(area)
        .filter(isConfigurable)
        .flatMap((each) => describeClass(each, working)),
    }));
  return { overview, settings };
}
