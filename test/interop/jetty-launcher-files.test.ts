// The modules and ini files of Debian's Jetty and of other projects, unchanged.
import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { planned } from '../start/support.js';
import { directory } from '../support/directory.js';
import { HOME, run } from '../support/launcher.js';

const JETTY = '/usr/share/jetty9';
const REAL_CONFIGS = join(HOME, '../shared/real-configs');

const filesUnder = (root: string, extension: string) =>
  readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith(extension));

/** What an operator can act on: a file or module to supply, or a refusal with its reason. */
const CLEAR =
  /^\S+:\d+: (cannot find \S+ in |cannot find \/|unknown module "[^"]+"|module "[^"]+" (cannot be used: |needs ))/;

describe("Debian's Jetty", () => {
  const names = filesUnder(join(JETTY, 'modules'), '.mod').map((file) => file.slice(0, -'.mod'.length));

  it('has no module whose name Berth does not know', () => {
    const base = directory();
    const problems = names
      .filter((name) => !name.includes('/'))
      .flatMap((name) => planned(base, [`--module=${name}`]).problems);
    expect(problems.filter((problem) => !problem.includes('cannot be used: '))).toEqual([]);
  });

  it('has no module file that Berth cannot read', () => {
    const base = directory();
    const problems = names.flatMap((name) => planned(base, [`jetty.home=${JETTY}`, `--module=${name}`]).problems);
    expect(problems.filter((problem) => !CLEAR.test(problem))).toEqual([]);
  });

  it.each([
    ['console-capture.xml', 'console-capture', 'logs'],
    ['jetty-started.xml', 'http', 'jetty.state'],
    ['jetty-stop.xml', 'stop', 'etc'],
  ])('has an etc/%s that runs', async (file, module, result) => {
    const base = directory({ 'etc/': '' });
    cpSync(join(JETTY, 'etc', file), base.path(`etc/${file}`), { dereference: true });
    const { code, output } = await run(base, [`--modules=http,stop,${module}`, 'jetty.http.port=0', file]);
    expect([code, base.list(), output]).toEqual([
      0,
      expect.arrayContaining([result]),
      expect.not.stringContaining('"error"'),
    ]);
  });
});

describe('other projects', () => {
  it.each([...filesUnder(REAL_CONFIGS, '.mod'), ...filesUnder(REAL_CONFIGS, '.ini')])(
    '%s resolves, or says what to supply',
    (file) => {
      const content = readFileSync(join(REAL_CONFIGS, file));
      const { problems } = file.endsWith('.ini')
        ? planned({ 'start.ini': content })
        : planned({ [`modules/${basename(file)}`]: content }, [`--module=${basename(file, '.mod')}`]);
      expect(problems.filter((problem) => !CLEAR.test(problem))).toEqual([]);
    },
  );
});
