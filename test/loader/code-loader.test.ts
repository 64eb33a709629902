import { describe, expect, it } from 'vitest';
import { CodeLoader } from '#lib/loader/code-loader.js';
import { defer } from '../support/cleanup.js';
import { type Directory, type Files, directory } from '../support/directory.js';
import { HOME, spawned } from '../support/launcher.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';

function loaderIn(dir: Directory, options = {}) {
  const loader = new CodeLoader({
    name: '/shop',
    classPath: [dir.path('classes')],
    packageDirectories: [dir.path('lib')],
    ...options,
  });
  defer(() => loader.close());
  return loader;
}

/** The static `value` of the class shop.Page. */
const valueIn = async (loader: CodeLoader) => ((await loader.find('shop.Page')) as unknown as { value: unknown }).value;
const valueOf = (files: Files) => valueIn(loaderIn(directory(files)));
const page = (value: string, preamble = '') => `${preamble}\nexport default class { static value = ${value}; }`;
const pkg = (path: string, manifest: object, files: Files) =>
  Object.fromEntries(
    Object.entries({ 'package.json': JSON.stringify(manifest), ...files }).map(([name, text]) => [
      `${path}/${name}`,
      text,
    ]),
  );

describe('loading', () => {
  it.each<[string, Files, unknown]>([
    ['TypeScript', { 'classes/shop/Page.ts': page('Size.Large as number', 'enum Size { Small, Large }') }, 1],
    [
      'CommonJS',
      {
        'classes/shop/Page.cjs':
          "#!/usr/bin/env node\nconst process = 2; module.exports = class { static value = process + require('path').basename(__dirname) }",
      },
      '2shop',
    ],
    [
      'a URL in import()',
      {
        'classes/shop/Page.js': page("import(new URL('./x.js', import.meta.url)).then(({ x }) => x)"),
        'classes/shop/x.js': 'export const x = 2;',
      },
      2,
    ],
    ['a named export', { 'classes/shop/Page.js': 'export class Page { static value = 1 }' }, 1],
    [
      'x.ts for ./x.js',
      {
        'classes/shop/Page.ts': page('x', "import { x } from './x.js';"),
        'classes/shop/x.ts': 'export const x: number = 3;',
      },
      3,
    ],
    [
      'JSON',
      {
        'classes/shop/Page.mjs': page('data.n', "import data from './d.json' with { type: 'json' };"),
        'classes/shop/d.json': '\uFEFF{"n":4}',
      },
      4,
    ],
    [
      'import.meta',
      {
        'classes/shop/Page.js': page(
          '[import.meta.url.slice(-12), __dirname.slice(-4)]',
          'const __dirname = import.meta.dirname;',
        ),
      },
      ['shop/Page.js', 'shop'],
    ],
    [
      'a computed import()',
      {
        'classes/shop/Page.cjs':
          "const n = 'x'; module.exports = class { static value = import(`./${n}.ts`).then((m) => m.default) }",
        'classes/shop/x.ts': 'export default 5 as number;',
      },
      5,
    ],
    [
      'a cycle with live bindings',
      {
        'classes/shop/Page.js': page(
          '(bump(), read())',
          "import { read } from './b.js';\nexport let n = 1;\nconst bump = () => n++;",
        ),
        'classes/shop/b.js': "import { n } from './Page.js'; export const read = () => n;",
      },
      2,
    ],
    [
      'standard decorators',
      { 'classes/shop/Page.js': 'const mark = (c, { name }) => { c.value = name; };\n@mark export class Page {}' },
      'Page',
    ],
    [
      'an ES-module-only package from CommonJS',
      {
        'classes/shop/Page.cjs': "module.exports = class { static value = require('p/sub').v }",
        ...pkg(
          'node_modules/p',
          { type: 'module', exports: { './sub': { import: './s.js' } } },
          { 's.js': 'export const v = 6;' },
        ),
      },
      6,
    ],
    [
      'the import condition for an ES module',
      {
        'classes/shop/Page.js': page('v', "import v from 'p';"),
        ...pkg(
          'lib/p',
          { exports: { require: './c.cjs', import: './m.mjs' } },
          { 'c.cjs': "module.exports = 'cjs'", 'm.mjs': "export default 'esm'" },
        ),
      },
      'esm',
    ],
    [
      'a package whose name ends in .js',
      {
        'classes/shop/Page.js': page('v', "import v from 'big.js';"),
        ...pkg('node_modules/big.js', { main: 'm' }, { 'm.js': 'module.exports = 7' }),
      },
      7,
    ],
    [
      'CommonJS into an ES module as Node does',
      {
        'classes/shop/Page.mjs': page('x.default', "import x from './x.cjs';"),
        'classes/shop/x.cjs': 'exports.__esModule = true; exports.default = 8;',
      },
      8,
    ],
    [
      'CommonJS into TypeScript as tsc does',
      {
        'classes/shop/Page.ts': page('x', "import x from './x.cjs';"),
        'classes/shop/x.cjs': 'exports.__esModule = true; exports.default = 8;',
      },
      8,
    ],
    [
      'without an optional dependency',
      {
        'classes/shop/Page.js':
          "let v; try { require('absent') } catch (e) { v = e.code } module.exports = class { static value = v }",
      },
      'MODULE_NOT_FOUND',
    ],
    [
      'in strict mode for an ES module',
      { 'classes/shop/Page.js': page('typeof f()', 'function f() { return this; }') },
      'undefined',
    ],
  ])('loads %s', async (_, files, expected) => {
    expect(await valueOf(files)).toEqual(expected);
  });

  it('loads from a directory with spaces, accents and a # in its name', async () => {
    const dir = directory({
      'é #1/shop/Page.js': page('x', "import x from './x.js';"),
      'é #1/shop/x.js': 'export default 1',
    });
    expect(await valueIn(loaderIn(dir, { classPath: [dir.path('é #1')] }))).toBe(1);
  });

  it('prefers a package to a file of the same name on the class path', async () => {
    const files = {
      'classes/shop/Page.js': page('v', "import v from '../pg.js';"),
      'classes/pg.js': "export { default } from 'pg';",
    };
    expect(await valueOf({ ...files, 'node_modules/pg/index.js': 'module.exports = 9' })).toBe(9);
  });

  it('names an anonymous default class after its file', async () => {
    const loader = loaderIn(directory({ 'classes/shop/Page.js': page('1') }));
    expect([
      loader.loadedClass('Page'),
      (await loader.find('shop.Page'))?.name,
      loader.loadedClass('Page')?.name,
    ]).toEqual([null, 'Page', 'Page']);
  });

  it('finds inner classes as static members and as exports', async () => {
    const loader = loaderIn(
      directory({ 'classes/a/B.js': 'export default class { static C = class C {} }\nexport class D {}' }),
    );
    expect([(await loader.find('a.B$C'))?.name, (await loader.find('a.B$D'))?.name]).toEqual(['C', 'D']);
  });

  it('gives each loader fresh copies, through createRequire too', async () => {
    const preamble =
      "import { createRequire } from 'node:module'; import a from './a.js'; const require = createRequire(import.meta.url);";
    const dir = directory({
      'classes/shop/Page.js': page("a + require('./b.cjs')", preamble),
      'classes/shop/a.js': 'export default 1',
      'classes/shop/b.cjs': 'module.exports = 10',
    });
    expect(await valueIn(loaderIn(dir))).toBe(11);
    dir.writeAll({ 'classes/shop/a.js': 'export default 2', 'classes/shop/b.cjs': 'module.exports = 20' });
    expect(await valueIn(loaderIn(dir))).toBe(22);
  });

  it("shares one copy of the container's packages", async () => {
    const container = loaderIn(directory({ 'classes/pool/index.js': 'let n = 0; export const next = () => ++n;' }));
    const dir = directory({ 'classes/shop/Page.js': page('next()', "import { next } from 'pool';") });
    expect([await valueIn(loaderIn(dir, { container })), await valueIn(loaderIn(dir, { container }))]).toEqual([1, 2]);
  });

  it.each([
    [true, 'parent'],
    [false, 'child'],
  ])('with parentFirst %s takes the class of the %s', async (parentFirst, expected) => {
    const parent = loaderIn(directory({ 'classes/shop/Page.js': page("'parent'") }));
    expect(
      await valueIn(loaderIn(directory({ 'classes/shop/Page.js': page("'child'") }), { parent, parentFirst })),
    ).toBe(expected);
  });
});

describe('mistakes', () => {
  it.each([
    ['a syntax error', '\n\nexport default class { ) }', /Page\.ts:3: Expected identifier/],
    ['top-level await', 'export default class {}\nawait 1;', /Page\.ts:2: top-level await is not supported/],
    ['a missing package', "\nimport 'absent';", /Page\.ts:2: Cannot find module 'absent'/],
    ['a file without the class', 'export const other = 1;', /does not export the class shop\.Page/],
    ['process.exit', 'process.exit(1);', /process\.exit\(\) is refused/],
  ])('reports %s', async (_, source, message) => {
    await expect(valueOf({ 'classes/shop/Page.ts': source })).rejects.toThrow(message);
  });

  it("points stack traces at the user's own line", async () => {
    const source = "import 'node:fs';\ninterface A {\n  a: 1;\n}\n\n" + page('new Error().stack');
    expect(await valueOf({ 'classes/shop/Page.ts': source })).toMatch(/Page\.ts:7:39/);
    expect(
      await valueOf({ 'classes/shop/Page.js': '\nexports.Page = class { static value = new Error().stack }' }),
    ).toMatch(/Page\.js:2:39/);
  });

  it('says that a class exists only as bytecode, and which file to supply', async () => {
    const dir = directory({ 'classes/shop/Cart.class': '', 'lib/tax.jar': 'PK shop/Tax.class' });
    const loader = loaderIn(dir, { classPath: [dir.path('classes'), dir.path('lib/tax.jar')] });
    expect(await loader.find('shop.Cart')).toBeNull();
    expect(loader.advise('shop.Cart')).toMatch(/only as Java bytecode.*Cart\.class.*supply .*classes\/shop\/Cart\.ts/);
    expect(loader.advise('shop.Tax')).toMatch(/only as Java bytecode.*tax\.jar/);
    expect(loader.advise('shop.Other')).not.toMatch(/Java/);
  });

  it('takes no path for a class name', async () => {
    expect(await loaderIn(directory({ 'x.js': page('1'), 'classes/': '' })).find('../x')).toBeNull();
  });
});

describe('ownership', () => {
  it.each([
    ['a timer', "setTimeout(() => { throw new Error('tick 1'); });", /\/shop: a timer failed/, 'tick 1'],
    ['a rejection', "Promise.reject(new Error('tick 2'));", /\/shop: a rejection was not handled/, 'tick 2'],
    [
      'a callback',
      "require('fs').stat('.', () => { throw new Error('tick 3'); });",
      /\/shop: an exception was not caught/,
      'tick 3',
    ],
  ])('logs an error from %s against its application', async (_, code, heading, text) => {
    await valueOf({ 'classes/shop/Page.js': page('1', code) });
    await eventually(() => expect(logText()).toContain(text));
    expect(logText()).toMatch(heading);
  });

  it('frees code, timers and listeners, so that memory stays flat and the process can end', async () => {
    const dir = directory({
      'classes/shop/Page.ts': `import { setInterval as every } from 'node:timers';
        import { setTimeout as sleep } from 'node:timers/promises';
        import proc from 'node:process';
        const held = new Array(1_250_000).fill(0.5);
        setInterval(() => held, 1000); every(() => held, 1000); sleep(1e7).then(() => held);
        process.on('SIGHUP', () => held); proc.once('warning', () => held);
        export default class { static value = new Error().stack; }`,
      'main.mjs': `import { CodeLoader } from '${HOME}/lib/loader/code-loader.js';
        const heap = async (rounds) => {
          while (rounds--) { const loader = new CodeLoader({ name: 'x', classPath: ['@DIR@/classes'] }); await loader.find('shop.Page'); await loader.close(); }
          await new Promise(setImmediate); gc();
          return process.memoryUsage().heapUsed;
        };
        const before = await heap(3);
        console.log((await heap(40)) - before);`,
    });
    const program = spawned(process.execPath, ['--expose-gc', dir.path('main.mjs')]);
    expect([await program.exited, program.stderr]).toEqual([0, '']);
    expect(Number(program.stdout)).toBeLessThan(5e6);
  });
});
