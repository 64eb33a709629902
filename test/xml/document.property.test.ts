import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ConfigError } from '#lib/core/errors.js';
import { parseXml } from '#lib/xml/document.js';
import { splitList } from '#lib/xml/grammar.js';
import { environment, runIn } from './support.js';

const soup = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { size: 'medium' }).map((each) => each.join(''));

it('gives a tree or a clear error for any text', () => {
  const fragments = soup(
    ...['<a>', '</a>', '<a/>', '<a b=', '<', '>', '/', '"', "'", '&', '&e;', '&#', '9;', ' ', '\n', 'x', '[', ']'],
    ...['<!--', '-->', '<![CDATA[', ']]>', '<?', '?>', '<!', '<!DOCTYPE a', '<!ENTITY e ', 'SYSTEM'],
  );
  fc.assert(
    fc.property(fragments, fragments, (prolog, body) => {
      for (const text of [prolog, `<a>${body}</a>`, `<!DOCTYPE a [<!ENTITY e "${prolog}">]><a>&e;</a>`]) {
        try {
          expect(parseXml(text, 'a.xml').origin.line).toBeGreaterThan(0);
        } catch (error) {
          expect(error).toBeInstanceOf(ConfigError);
        }
      }
    }),
  );
});

it('gives back any escaped text, in content, in an attribute and through an entity', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (text) => {
      const escaped = text.replace(/[<>&"'%\s]/g, (character) => `&#${character.charCodeAt(0)};`);
      const doctype = `<!DOCTYPE a [<!ENTITY e "${escaped.replaceAll('&', '&#38;')}">]>`;
      const root = parseXml(`${doctype}<a b="${escaped}" c='&e;'>${escaped}&e;</a>`, 'a.xml');
      expect([root.attributes.b, root.attributes.c, ...root.children]).toEqual([text, text, text + text]);
    }),
  );
});

it('splits any list of quoted items into those items', () => {
  fc.assert(
    fc.property(fc.array(soup('a', ',', ' ')), (items) => {
      expect(splitList(items.map((item) => `"${item}"`).join(', '))).toEqual(items);
    }),
  );
});

it('runs any tree of elements to a result or to an error with a line', async () => {
  const attribute = fc.constantFrom(
    ...['', 'name="get"', 'name="class"', 'name="constructor"', 'name="add"', 'refid="x"', 'id="x"', 'type="int"'],
    ...['class="java.util.ArrayList"', 'class="java.io.File"', 'class="QueuedThreadPool"', 'class="Server"'],
  );
  const tag = fc.constantFrom(
    'Set',
    'Get',
    'Put',
    'Call',
    'New',
    'Ref',
    'Arg',
    'Array',
    'Item',
    'Map',
    'Entry',
    'Property',
    'Name',
  );
  const { element } = fc.letrec<{ element: string }>((tie) => ({
    element: fc
      .tuple(tag, attribute, fc.oneof({ maxDepth: 4 }, fc.constantFrom('', '1'), tie('element')))
      .map(([name, attributes, content]) => `<${name} ${attributes}>${content}</${name}>`),
  }));
  await fc.assert(
    fc.asyncProperty(element, async (body) => {
      const failure = await runIn(environment(), 'class="java.util.HashMap"', body).then(
        () => null,
        (error) => error,
      );
      if (failure) expect(failure).toMatchObject({ name: 'ConfigError', origin: { line: 2 } });
      expect(failure?.cause).toBeUndefined();
    }),
  );
});
