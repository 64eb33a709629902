import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ConfigError } from '#lib/core/errors.js';
import { compileJavaRegex } from '#lib/core/java-regex.js';

test('any pattern compiles or is refused with a reason', () => {
  const piece = fc.constantFrom(
    ...'()[]{}|*+?.^$\\-&,:=!<>#a1 QEpxuk',
    '(?i)',
    '(?x)',
    '(?',
    '\\p{',
    '{2}',
    '&&',
    '😀',
  );
  fc.assert(
    fc.property(fc.string({ unit: piece, maxLength: 14 }), (source) => {
      try {
        expect(compileJavaRegex(source)).toBeInstanceOf(RegExp);
      } catch (error) {
        expect(error).toBeInstanceOf(ConfigError);
        expect(error.message).not.toMatch(/Invalid regular expression|undefined|Cannot read|code point/);
      }
    }),
  );
});

test('the syntax that Java and JavaScript share keeps its meaning and its groups', () => {
  const { pattern } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom('a', 'b', '.', '[ab]', '[^a]', '\\d', '\\W'),
      tie('pattern').map((inner) => `(${inner})`),
    ),
    term: fc.tuple(tie('atom'), fc.constantFrom('', '', '*', '+?', '?', '{1,2}')).map((parts) => parts.join('')),
    pattern: fc
      .array(fc.array(tie('term'), { maxLength: 3 }), { minLength: 1, maxLength: 2 })
      .map((choices) => choices.map((terms) => terms.join('')).join('|')),
  }));
  fc.assert(
    fc.property(pattern, fc.string({ unit: fc.constantFrom(...'ab1/'), maxLength: 3 }), (source, text) => {
      expect(compileJavaRegex(source).exec(text)?.slice()).toEqual(new RegExp(`^(?:${source})$`).exec(text)?.slice());
    }),
  );
});

test('quoted text matches itself', () => {
  const text = fc.string({ unit: 'grapheme' }).filter((each) => !each.includes('\\E'));
  fc.assert(fc.property(text, (each) => compileJavaRegex(`\\Q${each}\\E`).test(each)));
});
