import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Template } from '#lib/rewrite/template.js';

const captured = fc.string({
  unit: fc.constantFrom('/', '//', '?', '@', ':', '.', 'evil', 'https:', '%2F', '&'),
  maxLength: 5,
});

test.each([
  '$1',
  '/$1',
  '$1$2',
  '$1/$2',
  'https://site.example$1',
  'https://site.example$1$2',
  'https://site.example/$1',
])('no capture leads %s to another host', (text) => {
  fc.assert(
    fc.property(fc.boolean(), captured, captured, (namesQuestionMark, ...groups) => {
      const template = new Template(text, { groups: new Set([0, 1, 2]), namesQuestionMark }, null);
      const url = template.url({ group: (id) => ({ path: '', query: groups[id - 1] }) }, null);
      expect(new URL(url, 'https://site.example/').host).toBe('site.example');
    }),
  );
});

test('any template expands to text', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'$\\{}019Qa/?') }), (text) => {
      const expanded = new Template(text, { groups: new Set([0, 1]) }, null).text(
        { group: () => ({ path: 'x', query: '' }) },
        null,
      );
      expect(expanded).not.toMatch(/undefined|NaN/);
    }),
  );
});
