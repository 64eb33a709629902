import { expect, it } from 'vitest';
import { Roster } from '#lib/core/roster.js';

it('a roster loses only what leaves, in any order and however often, and says when it is empty', async () => {
  const roster = new Roster();
  const [a, b, c] = ['a', 'b', 'c'].map((item) => roster.add(item));
  const emptied = roster.emptied();
  for (const leave of [a, a]) leave();
  expect(roster.list().sort()).toEqual(['b', 'c']);
  for (const leave of [c, a, b]) leave();
  await emptied;
  expect(roster.size).toBe(0);
});
