import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { dryRun, shellWord } from '#lib/start/commands/dry-run.js';
import { literal } from '#lib/start/properties.js';
import { directory } from '../support/directory.js';
import { lines, mod, planned } from './support.js';

const textOf = (...pieces: string[]) =>
  fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string({ maxLength: 3 }))).map((all) => all.join(''));
const awkward = textOf(
  ' ',
  "'",
  '"',
  '$',
  '${',
  '}',
  '`',
  '\\',
  '%',
  '\n',
  '*',
  '~',
  '#',
  ';',
  '=',
  'é',
  '😀',
  '$(echo x)',
);

const throughShell = (words: string) =>
  execFileSync('sh', ['-c', `printf '%s\\0' ${words}`], { encoding: 'utf8' })
    .split('\0')
    .slice(0, -1);

it('gives a real shell back the words that were quoted', () => {
  fc.assert(
    fc.property(fc.array(awkward, { minLength: 1 }), (words) => {
      expect(throughShell(words.map(shellWord).join(' '))).toEqual(words);
    }),
  );
});

it('prints a command that resolves to the same properties', () => {
  const base = directory({ 'home/': '' });
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.constantFrom('a', '-Db', 'password'), awkward)), (assignments) => {
      const first = planned(base, [
        'jetty.home=home',
        ...assignments.map(([name, value]) => `${name}=${literal(value)}`),
      ]);
      fc.pre(first.problems.length === 0);
      const again = planned(base, throughShell(dryRun(first.plan)).slice(2));
      expect([again.properties, again.problems]).toEqual([first.properties, []]);
    }),
  );
});

it('runs each module once and after its dependencies, whatever the order of enabling', () => {
  const names = [...'qbzmake'];
  const base = directory({ 'home/': '' });
  const graphs = fc.tuple(...names.map((_, index) => fc.subarray(names.slice(0, index))));
  fc.assert(
    fc.property(graphs, fc.shuffledSubarray(names, { minLength: 1 }), (graph, enabled) => {
      names.forEach((name, index) => base.write(`modules/${name}.mod`, mod({ depends: graph[index]! })));
      const orderOf = (given: string[]) => planned(base, ['jetty.home=home', `--modules=${given}`]).modules;
      const order = orderOf(enabled);
      expect(new Set(order).size).toBe(order.length);
      expect(order).toEqual(expect.arrayContaining(enabled));
      order.forEach((name, at) =>
        expect(order.slice(0, at)).toEqual(expect.arrayContaining(graph[names.indexOf(name)]!)),
      );
      expect(orderOf(enabled.toReversed())).toEqual(order);
    }),
  );
});

it('turns any ini file and any module into a plan, with each problem placed', () => {
  const base = directory({ 'home/': '' });
  const line = textOf(
    '=',
    '+=',
    '?=',
    '${',
    '$${',
    '}',
    ':-',
    'a',
    'env.',
    '-D',
    '--module=',
    '--lib=',
    '--require',
    '-Xmx',
    '.xml',
    '#',
    ' ',
    '\0',
    '/',
    '*',
    '|',
    '?',
  );
  const heading = fc.constantFrom(
    '[depends]',
    '[ini]',
    '[exec]',
    '[xml]',
    '[lib]',
    '[provides]',
    '[before]',
    '[version]',
    '[x]',
  );
  fc.assert(
    fc.property(fc.array(line), fc.array(fc.oneof(heading, line)), (ini, module) => {
      base.writeAll({ 'start.ini': lines(...ini), 'modules/m.mod': lines(...module) });
      const { modules, problems } = planned(base, ['jetty.home=home', '--module=m']);
      expect(modules).toContain('m');
      for (const problem of problems) expect(problem).toMatch(/^(start\.ini|modules\/m\.mod):/);
    }),
  );
});
