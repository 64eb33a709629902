import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { AnnotationConfiguration, ContextHandlerCollection, Server, WebAppContext } from 'berth';
import { describe, expect, it } from 'vitest';
import { type Files, directory } from '../support/directory.js';
import { serve } from '../support/embedded.js';
import { HOME, configure, spawned } from '../support/launcher.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';
import { zip } from '../support/zip.js';
import { deploy, page, servlet, webInf, webXml, xml } from './support.js';

const release = (version: string, more: Files = {}) =>
  zip({
    'v.txt': version,
    'WEB-INF/web.xml': webXml(servlet('p', '/page')),
    'WEB-INF/classes/shop/Page.ts': page(`'${version}'`),
    ...more,
  });
const WAR = { war: '@DIR@/shop.war', tempDirectory: '@DIR@/work' };
const workDirectories = (dir: { list(name: string): string[] }) =>
  dir.list('work').filter((name) => name.startsWith('berth-'));

describe('a directory', () => {
  it('is served without a web.xml, but not its WEB-INF, its JSPs or TRACE', async () => {
    const app = await deploy({
      'app/index.html': 'index',
      'app/WEB-INF/key': 'secret',
      'app/META-INF/key': 'secret',
      'app/a.jsp': 'secret',
      'app/b.Jsp': 'secret',
    });
    expect((await app.get('/')).text).toBe('index');
    for (const path of ['/WEB-INF/key', '/META-INF/key', '/a.jsp', '/b.Jsp', '/a.jsp/'])
      expect((await app.get(path)).text).not.toContain('secret');
    expect(await app.get('/a.jsp')).toMatchObject({ status: 500, text: expect.stringContaining('JSP') });
    expect([(await app.get('/absent.jsp')).status, (await app.request('/', { method: 'TRACE' })).status]).toEqual([
      404, 403,
    ]);
  });

  it('loads neither esbuild nor yauzl when it is static', async () => {
    const dir = directory({
      'app/index.html': '',
      'main.mjs': `import { createRequire } from 'node:module';
        import { Server, WebAppContext } from '${HOME}/lib/index.js';
        const server = new Server({ handler: new WebAppContext({ war: '@DIR@/app' }) });
        await server.start();
        await server.stop();
        console.log(Object.keys(createRequire(import.meta.url).cache).join());`,
    });
    const program = spawned(process.execPath, [dir.path('main.mjs')], { cwd: dir.root });
    expect(await program.exited).toBe(0);
    expect(program.stdout).toMatch(/pino/);
    expect(program.stdout).not.toMatch(/esbuild|yauzl|enhanced-resolve/);
  });

  it('is configured by its jetty-web.xml, with its own classes', async () => {
    const settings = `<Set name="contextPath">/store</Set>
      <Call name="setAttribute"><Arg>a</Arg><Arg><New class="shop.Thing"><Arg><Property name="web-inf"/></Arg></New></Arg></Call>`;
    const app = await deploy(
      webInf({
        'web.xml': webXml(servlet('p', '/page')),
        'jetty-web.xml': configure('class="org.eclipse.jetty.webapp.WebAppContext"', settings),
        'classes/shop/Page.js': page("ctx.getAttribute('a')"),
        'classes/shop/Thing.js': 'export class Thing { constructor(path) { this.path = path; } }',
      }),
    );
    expect(await app.json('/store/page')).toEqual({ path: app.dir.path('app/WEB-INF') });
  });

  it('takes classes from extraClasspath', async () => {
    const app = await deploy(
      { ...webInf({ 'web.xml': webXml(servlet('p', '/page')) }), 'more/b/shop/Page.js': page('1') },
      { extraClasspath: '@DIR@/app;@DIR@/more/*' },
    );
    expect(await app.json('/page')).toBe(1);
  });

  it('follows a link anew at each start, and not between starts', async () => {
    const dir = directory({ 'one/v.txt': '1', 'two/v.txt': '2' });
    dir.link('current', 'one');
    const context = new WebAppContext({ war: dir.path('current') });
    const { get } = await serve(context);
    dir.link('current', 'two');
    expect((await get('/v.txt')).text).toBe('1');
    expect(context.watchedFiles()).toEqual(
      expect.arrayContaining([dir.path('current'), dir.path('current/WEB-INF/web.xml')]),
    );
    await context.stop();
    await context.start();
    expect((await get('/v.txt')).text).toBe('2');
  });

  it('is served from a copy with copyWebDir', async () => {
    const app = await deploy({ 'app/v.txt': '1' }, { copyWebDir: true });
    app.dir.remove('app');
    expect((await app.get('/v.txt')).text).toBe('1');
  });

  it.each([
    [{ war: null }, /needs a war/],
    [{ war: '@DIR@/absent' }, /no application at .*absent/],
  ])('must exist (%o)', async (options, message) => {
    await expect(deploy({}, options)).rejects.toThrow(message);
  });
});

describe('an archive', () => {
  it('runs beside its successor in the same tempDirectory, each with its own files and code', async () => {
    const dir = directory({ 'shop.war': await release('1') });
    const version = () => new WebAppContext({ war: dir.path('shop.war'), tempDirectory: dir.path('work') });
    const [old, next] = [version(), version()];
    const contexts = new ContextHandlerCollection({ handlers: [old] });
    const { get } = await serve(contexts);
    const served = async () => [(await get('/v.txt')).text, (await get('/page')).text];
    dir.write('shop.war', await release('2'));
    await contexts.startPart(next);
    expect(await served()).toEqual(['1', '"1"']);
    contexts.replace(old, next);
    await old.stop();
    expect(await served()).toEqual(['2', '"2"']);
    await next.stop();
    expect(dir.list('work')).toEqual([]);
  });

  it('is unpacked again when its work directory has been deleted', async () => {
    const app = await deploy({ 'shop.war': await release('1') }, WAR);
    app.dir.remove('work');
    expect((await app.get('/v.txt')).text).toBe('1');
    expect(logText()).toMatch(/had been deleted, and was made again/);
  });

  it('clears what a killed server left, and spares what a running one uses', async () => {
    const dir = directory({
      'shop.war': await release('1'),
      'work/keep/': '',
      'main.mjs': `import { Server, WebAppContext } from '${HOME}/lib/index.js';
        await new Server({ tempDirectory: '@DIR@/work', handler: new WebAppContext({ war: '@DIR@/shop.war' }) }).start();
        if (process.argv[2]) process.kill(process.pid, 'SIGKILL');
        console.log('started');
        setInterval(() => {}, 1000);`,
    });
    const running = spawned(process.execPath, [dir.path('main.mjs')]);
    await running.until(() => expect(running.stdout).toContain('started'));
    const inUse = workDirectories(dir);
    spawnSync(process.execPath, [dir.path('main.mjs'), 'crash']);
    expect(workDirectories(dir).length).toBeGreaterThan(inUse.length);
    const { server } = await serve(new WebAppContext({ war: dir.path('shop.war'), tempDirectory: dir.path('work') }));
    await server.stop();
    expect(dir.list('work')).toEqual([...inUse, 'keep']);
  });

  it('is named in its errors, and leaves nothing behind when it fails', async () => {
    const dir = directory({ 'shop.war': await release('1', { 'WEB-INF/classes/shop/Page.ts': '\nclass {' }) });
    const context = new WebAppContext({ war: dir.path('shop.war'), tempDirectory: dir.path('work') });
    await expect(serve(context)).rejects.toThrow(/shop\.war!\/WEB-INF\/classes\/shop\/Page\.ts:2: /);
    expect(dir.list('work')).toEqual([]);
  });
});

describe('an application that misbehaves', () => {
  const misbehaving = (member: string) =>
    deploy(
      webInf({
        'web.xml': webXml(servlet('p', '/page', { 'load-on-startup': 1 })),
        'classes/shop/Page.ts': page('1', '', member),
      }),
      { lifeCycleTimeout: 300 },
    );
  const FAULTS = [
    "throw new Error('broken')",
    "return Promise.reject(new Error('broken'))",
    'return new Promise(() => {})',
  ];

  it.each(FAULTS)('fails its start, and loses its listeners, when init does `%s`', async (fault) => {
    await expect(misbehaving(`init() { process.on('shop', () => {}); ${fault}; }`)).rejects.toThrow();
    expect(process.listenerCount('shop')).toBe(0);
  });

  it.each(FAULTS)('still stops when destroy does `%s`', async (fault) => {
    const { context } = await misbehaving(`init() { process.on('shop', () => {}); } destroy() { ${fault}; }`);
    await context.stop();
    expect([context.state, process.listenerCount('shop')]).toEqual(['stopped', 0]);
  });

  it('goes on serving after an error in its timer', async () => {
    const app = await misbehaving("init() { setTimeout(() => { throw new Error('late'); }); }");
    await eventually(() => expect(logText()).toMatch(/Error: late.*Page\.ts:4:/));
    expect(await app.json('/page')).toBe(1);
  });
});

describe('a check', () => {
  const files = {
    'WEB-INF/web.xml': webXml(
      [
        servlet('p', '/page'),
        servlet('j', '/java', { 'servlet-class': 'shop.Java' }),
        xml({ listener: { 'listener-class': 'shop.Absent' } }),
        '<servlet-maping/>',
      ].join('\n'),
    ),
    'WEB-INF/jetty-web.xml': configure(
      'class="WebAppContext"',
      '<New class="shop.Page"/>\n<Set name="contextPat">/x</Set>',
    ),
    'WEB-INF/classes/shop/Page.js': "require('node:fs').writeFileSync('@DIR@/ran', '');",
    'WEB-INF/classes/shop/Java.class': '',
  };

  it.each(['app', 'app.war'])('lists every problem of %s, and writes and runs nothing', async (name) => {
    const dir = directory({
      'app.war': await zip(files),
      ...Object.fromEntries(Object.entries(files).map(([path, text]) => [`app/${path}`, text])),
    });
    const server = new Server({ tempDirectory: dir.path('work'), handler: new WebAppContext({ war: dir.path(name) }) });
    server.addBean(new AnnotationConfiguration());
    const problems: string[] = [];
    await server.check((problem) => problems.push((problem as Error).message));
    expect(problems).toEqual([
      expect.stringMatching(/jetty-web\.xml:3: .*did you mean "contextPath"/),
      expect.stringMatching(/web\.xml:5: .*did you mean "servlet-mapping"/),
      expect.stringMatching(
        /web\.xml:4: unknown class "shop\.Absent"; supply .*app(\.war!)?\/WEB-INF\/classes\/shop\/Absent\.ts/,
      ),
      expect.stringMatching(/web\.xml:3: unknown class "shop\.Java"; it exists only as Java bytecode/),
    ]);
    expect(fs.readdirSync(dir.root)).toEqual(['app', 'app.war']);
  });
});
