import { afterEach, describe, expect, it } from 'vitest';
import { configureLimits } from '#lib/core/limits.js';
import { childElements, parseXml, readXmlFile, textOf } from '#lib/xml/document.js';
import { directory } from '../support/directory.js';

const parse = (text: string) => parseXml(text, 'a.xml');

afterEach(() => configureLimits(new Map()));

describe('reading XML', () => {
  it('gives elements their name without a prefix, their attributes and their line', () => {
    const root = parse('<?xml version="1.0"?>\n<!-- two\nlines -->\n<j:a xmlns:j="urn:j">\r\n<b c="1\n&amp;"/>x</j:a>');
    expect(root).toMatchObject({ name: 'a', origin: { file: 'a.xml', line: 4 } });
    expect(root.children).toEqual([
      '\n',
      { name: 'b', attributes: { c: '1 &' }, children: [], origin: { file: 'a.xml', line: 5 } },
      'x',
    ]);
  });

  it.each([
    ['references, once', '<a>&lt;&amp;amp;&#65;&#x1F600;</a>', '<&amp;A😀'],
    ['CDATA as it stands, joined to its neighbours', '<a>x<![CDATA[<b>&amp;]]><!-- &no; -->y</a>', 'x<b>&amp;y'],
    ['a number as text', '<a>007</a>', '007'],
    ['a declaration after blanks', '\n  <?xml version="1.0"?><a>x</a>', 'x'],
    ['past a processing instruction', "<a>x<?note it's ?>y</a>", 'xy'],
    [
      'entities within entities',
      `<!DOCTYPE a [<!ENTITY b "1&c-d;"><!-- it's ]> --><!ENTITY c-d '"2"'>]><a>&b;</a>`,
      '1"2"',
    ],
    ['past an external entity that is not used', '<!DOCTYPE a SYSTEM "a>.dtd" [<!ENTITY b SYSTEM "b">]><a>x</a>', 'x'],
  ])('reads %s', (_, xml, text) => expect(textOf(parse(xml))).toBe(text));

  it('expands an entity that holds elements, and keeps the lines after it right', () => {
    const root = parse('<!DOCTYPE a [<!ENTITY two "<b\n/>\n<b/>">]>\n<a>&two;\n<c/></a>');
    expect(childElements(root).map(({ name, origin }) => name + origin.line)).toEqual(['b4', 'b4', 'c5']);
  });

  it('takes the names of Object.prototype as ordinary names', () => {
    const root = parse('<constructor __proto__="1"><toString/><__proto__/></constructor>');
    expect(Object.entries(root.attributes)).toEqual([['__proto__', '1']]);
    expect(childElements(root).map(({ name }) => name)).toEqual(['toString', '__proto__']);
  });

  it.each([
    ['UTF-8 with a mark', Buffer.from('\uFEFF<a>café</a>')],
    ['UTF-16', Buffer.from('\uFEFF<?xml version="1.0" encoding="UTF-16"?><a>café</a>', 'utf16le')],
    ['Windows-1252, undeclared', Buffer.from('<a>café</a>', 'latin1')],
  ])('reads a file in %s', (_, bytes) => {
    expect(textOf(readXmlFile(directory({ 'a.xml': bytes }).path('a.xml')))).toBe('café');
  });

  it('numbers every line of a large file', () => {
    const root = parse(`<a>\n${'<b c="d">some &amp; text</b>\n'.repeat(40_000)}</a>`);
    expect(childElements(root).at(-1)!.origin.line).toBe(40_001);
  });
});

describe('malformed XML', () => {
  it.each([
    ['<a>\n<b></a>', /^a\.xml:2: .*'b'/],
    ['<a>\n<b>\n<c>', /^a\.xml:3: .*ends before <\/c>/],
    ['<a>\nx & y</a>', /^a\.xml:2: .*&amp;/],
    ['<a>\n&nbsp;</a>', /^a\.xml:2: .*&nbsp;/],
    ['<a>\n&#0;</a>', /^a\.xml:2: .*&#0;/],
    ['<a/>\n<b/>', /^a\.xml:2: .*<b> follows the root/],
    ['<a>\n<!-- open</a>', /^a\.xml:2: .*<!-- is not closed/],
    ['<!DOCTYPE a [\n<a/>', /^a\.xml:1: .*DOCTYPE is not closed/],
    ['<a b="1" b="2"/>', /^a\.xml:1: .*repeated/],
    ['', /^a\.xml:1: /],
    ['<!DOCTYPE a [<!ENTITY b "&b;">]><a>&b;</a>', /contains itself/],
    ['<!DOCTYPE a [<!ENTITY b SYSTEM "b.xml">]>\n<a>&b;</a>', /^a\.xml:2: &b; .*never fetched/],
  ])('%j is reported with its line', (xml, message) => expect(() => parse(xml)).toThrow(message));

  it.each(['a<hunter2!', 'a<b hunter2', 'a&hunter2'])('does not quote the password %j', (password) => {
    expect(() => parse(`<a>${password}</a>`)).toThrow(/^(?!.*hunter2).* must be written as /);
  });
});

describe('limits', () => {
  const nested = (depth: number) => '<a>'.repeat(depth) + '</a>'.repeat(depth);

  it('allows 200 levels and no more, unless the property says so', () => {
    expect(parse(nested(200)).name).toBe('a');
    for (const depth of [201, 50_000]) expect(() => parse(nested(depth))).toThrow(/a\.xml:1: .*maxDepth is 200/);
    configureLimits(new Map([['berth.xml.maxDepth', '300']]));
    expect(parse(nested(300)).name).toBe('a');
  });

  it.each(['ha', ''])('refuses entities that multiply %j a billion times', (word) => {
    const levels = Array.from({ length: 9 }, (_, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`);
    const xml = `<!DOCTYPE a [<!ENTITY e0 "${word}">${levels.join('')}]><a>&e9;</a>`;
    expect(() => parse(xml)).toThrow(/berth\.xml\.maxEntitySize/);
  });
});
