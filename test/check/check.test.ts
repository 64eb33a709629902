import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { describeReport } from '#lib/check/describe-report.js';
import { configure, run, start } from '../support/launcher.js';

const MODULES = '--module=http,deploy';
const context = (path: string, more = '') =>
  configure('class="ContextHandler"', `<Set name="contextPath">${path}</Set>\n${more}`);

/** A base on its way over from Jetty. */
const MIGRATING = {
  'start.ini': `${MODULES},jsp,ext\njetty.http.prot=80\netc/mine.xml\n`,
  'lib/ext/': '',
  'etc/mine.xml': configure(
    'id="Server"',
    `<Get name="ThreadPool"><Set name="maxThreads">64</Set></Get>
     <Call name="addBean"><Arg><New class="com.acme.Audit"/></Arg></Call>
     <Ref refid="httpConnector"><Set name="idleTimout">5</Set></Ref>`,
  ),
  'contexts/good.xml': context('/good'),
  'contexts/bad.xml': context(
    '/bad',
    '<Set name="colour">red</Set>\n<Set name="handler"><New class="com.acme.Audit"/></Set>',
  ),
  'contexts/torn.xml': '<Configure>\n<Set></Configure>',
};

describe('--check', () => {
  it('passes a sound base whose port is taken, and writes nothing', async () => {
    const server = await start({ 'contexts/good.xml': context('/good') });
    const files = () => readdirSync(server.base.root, { recursive: true }).sort();
    const before = files();
    const { code, stdout } = await run(server.base, [MODULES, `jetty.http.port=${server.port}`, '--check']);
    expect(stdout).toMatch(/Files that work:[^]*contexts\/good\.xml[^]*No problems\.\n$/);
    expect(code).toBe(0);
    expect(files()).toEqual(before);
  });

  it('lists every problem of every file in one pass, each as file:line: message', async () => {
    const { code, stdout, stderr, base } = await run(MIGRATING, ['--check']);
    const places = stdout.slice(stdout.indexOf('5 problems:')).match(/^\S+:\d+(?=: )/gm);
    expect(places?.sort(), stdout + stderr).toEqual([
      'contexts/bad.xml:3',
      'contexts/bad.xml:4',
      'contexts/torn.xml:2',
      'etc/mine.xml:3',
      'etc/mine.xml:4',
    ]);
    expect(stdout).toMatch(/Classes to supply.*\n +com\.acme\.Audit +lib\/ext\/com\/acme\/Audit\.ts\n/);
    expect(code).toBe(1);
    expect(base.list()).toEqual(['contexts', 'etc', 'lib', 'start.ini']);
  });

  it('gives the same as JSON', async () => {
    const { code, stdout } = await run(MIGRATING, ['--check', '--json']);
    const report = JSON.parse(stdout);
    expect(report).toMatchObject({
      version: 1,
      ok: false,
      works: { modules: expect.arrayContaining(['http', 'deploy']) },
      missingClasses: [
        {
          className: 'com.acme.Audit',
          path: 'lib/ext/com/acme/Audit.ts',
          namedAt: [
            { file: 'etc/mine.xml', line: 3 },
            { file: 'contexts/bad.xml', line: 4 },
          ],
        },
      ],
    });
    expect(report.works.files.filter((file: string) => !file.startsWith('/'))).toEqual(['contexts/good.xml']);
    expect(report.inert).toContainEqual({
      file: 'etc/mine.xml',
      line: 2,
      message: expect.stringContaining('maxThreads'),
    });
    expect(report.inert).toContainEqual(expect.objectContaining({ message: 'module jsp' }));
    expect(report.differs).toContainEqual({
      file: 'start.ini',
      line: 2,
      message: expect.stringContaining('jetty.http.port'),
    });
    expect(report.problems).toHaveLength(5);
    expect(code).toBe(1);
  });

  it("goes on past the launcher's own problems", async () => {
    const { stdout } = await run({ ...MIGRATING, 'start.ini': `${MODULES}\n--module=htps\n` }, ['--check']);
    expect(stdout).toMatch(/^start\.ini:2: .*htps[^]*^contexts\/bad\.xml:3: /m);
  });

  it('fails a base in which there is nothing to start', async () => {
    expect(await run({}, ['--check'])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('nothing to start'),
    });
  });

  it('shows control characters, and never prints them', () => {
    const problems = [{ file: 'a.xml', line: 1, message: 'no setting "a\nb\x1b[2J"' }];
    const empty = { works: { modules: [], files: [] }, inert: [], differs: [], missingClasses: [] };
    expect(describeReport({ version: 1, ok: false, ...empty, problems })).toBe(
      '1 problem:\na.xml:1: no setting "a\\x0ab\\x1b[2J"',
    );
  });
});
