import { expect, test } from 'vitest';
import { compileJavaRegex } from '#lib/core/java-regex.js';
import { notices } from '#lib/core/notices.js';

const raw = String.raw;

test.each([
  ['a|b', ['a', 'b'], ['ab', 'xa']],
  ['(?i)/admin/.*', ['/ADMIN/x'], ['/admın/x']],
  ['/a(?i:b)c', ['/aBc'], ['/aBC', '/Abc']],
  ['(a(?i)b)c', ['aBc'], ['aBC']],
  ['(?i)[^a]', ['b'], ['A']],
  ['(?iu)é', ['É'], ['e']],
  [raw`\Qa.b*\E+`, ['a.b**'], ['axb*']],
  [raw`\p{Alpha}\p{XDigit}\P{Digit}\p{Punct}`, ['zF-!'], ['éF-!', 'zF1!']],
  [raw`\p{L}\p{IsGreek}`, ['éλ'], ['éa']],
  ['[a-z&&[^aeiou]][a[0-9]]', ['b7', 'ca'], ['a7']],
  [raw`[\w-.]+[]x]`, ['a-b.c]'], ['a/b]']],
  [raw`\s\h`, ['\t\xa0'], ['\xa0\t']],
  ['.', ['a', '😀'], ['\n', '\x85']],
  ['(?s).', ['\n'], ['']],
  [raw`\Aa$\n\z`, ['a\n'], ['a']],
  ['(?x) a b # comment', ['ab'], ['a b']],
  ['[ab]++b?c', ['abc'], ['c']],
  ['a*+a', [], ['aa']],
  [raw`(?<q>['"])x\k<q>\1`, [`'x''`], [`'x""`]],
  [raw`\x41\u0042\0103\x{1F600}\-\/}`, ['ABC😀-/}'], []],
])('%s matches what it does in Java', (source, matching, others) => {
  const regex = compileJavaRegex(source);
  expect([...matching, ...others].filter((text) => regex.test(text))).toEqual(matching);
});

test.each([
  ['(?>a|ab)c', 'atomic groups'],
  ['(ab)++', 'possessively'],
  [raw`(a)?\1`, 'may not have matched'],
  [raw`\p{InNowhere}`, 'not a class'],
  [raw`\y`, 'not an escape'],
  ['*.html', 'nothing to repeat'],
  ['(a', 'never closed'],
  ['[a', 'never closed'],
  ['a)', 'closes no group'],
  ['('.repeat(500), 'nests'],
])('refuses %s and says why', (source, reason) => {
  expect(() => compileJavaRegex(source)).toThrow(reason);
});

test.each([
  ...['(a+)+b', '(a|a)*', raw`(\w+\s?)*`, '(.*/)*x', '(a|aa)+', '(/.+)+'].map((source) => [source, 1]),
  ...['(/[^/]+)*', raw`(\d{1,3}\.)+`, '(a|ab)*', '.*a.*', '([0-9a-f]{32})+', '(a++)+'].map((source) => [source, 0]),
])('%s gets %i warnings about backtracking', (source, count) => {
  notices.take();
  compileJavaRegex(source);
  expect(notices.take().filter(({ text }) => text.includes('exponentially'))).toHaveLength(count);
});
