import fs from 'node:fs';
import { dirname } from 'node:path';
import { HandlerWrapper, NodeAppContext } from 'berth';
import { describe, expect, it } from 'vitest';
import { deploying } from '../support/deployer.js';
import { directory } from '../support/directory.js';
import { serve } from '../support/embedded.js';
import { underTraffic } from '../support/http.js';
import { start } from '../support/launcher.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';

/** An application that knows nothing of Berth, and reports what it sees. */
const app = (version = 'one', preamble = '') => `${preamble}
const server = require('http').createServer((req, res) => {
  if (req.url === '/crash') process.exit(3);
  if (req.url === '/grow') globalThis.ballast = Buffer.alloc(300e6, 1);
  if (req.url === '/login') res.writeHead(302, { location: '/home', 'set-cookie': 'a=1; Path=/' });
  if (req.url === '/ready') res.statusCode = require('fs').existsSync('ready') ? 200 : 503;
  const { url, headers, socket: { remoteAddress, encrypted } } = req;
  const { pid, env, argv } = process;
  res.end(JSON.stringify({ version: '${version}', url, headers, remoteAddress, encrypted, pid, env, args: argv.slice(2), uid: process.getuid(), port: server.address().port }));
}).listen(3000, () => console.log('listening as ${version}'));`;

const ini = (...lines) => ['[context]', 'directory = @DIR@/shop', 'main = server.js', ...lines].join('\n');
const hosting = (lines = [], files = {}) =>
  deploying({ 'shop/server.js': app(), 'contexts/shop.ini': ini(...lines), ...files });
const seen = async (server, path = '/shop/', headers?) => JSON.parse(await server.answer(path, headers));

function isAlive(pid) {
  try {
    return (
      process.kill(pid, 0) && !/\) Z /.test(fs.existsSync('/proc') ? fs.readFileSync(`/proc/${pid}/stat`, 'utf8') : '')
    );
  } catch {
    return false;
  }
}
const ends = (pid) => eventually(() => expect(isAlive(pid)).toBe(false));

describe('a hosted application', () => {
  it('runs beside another that asks for the same port, on a socket that only its owner can reach', async () => {
    const server = await hosting([], {
      'blog/server.js': app('blog'),
      'contexts/blog.ini': ini().replace('/shop', '/blog'),
    });
    const shop = await seen(server);
    expect([shop.version, shop.port, (await seen(server, '/blog/')).version]).toEqual(['one', 3000, 'blog']);
    expect(fs.statSync(dirname(JSON.parse(/"[^"]+"/.exec(shop.env.NODE_OPTIONS)[0]))).mode & 0o777).toBe(0o700);
  });

  it('sees the path below its context as it was sent, and the truth about the client', async () => {
    class Remote extends HandlerWrapper {
      handle(request, response) {
        if (request.headers.has('far')) Object.assign(request, { remoteAddress: '192.0.2.7', scheme: 'https' });
        return super.handle(request, response);
      }
    }
    const base = directory({ 'server.js': app() });
    const { get } = await serve(
      new NodeAppContext({ contextPath: '/shop', directory: base.root, main: 'server.js', handler: new Remote() }),
    );
    expect(
      JSON.parse((await get('/shop/a%20%62?c=%20', { far: '1', 'x-forwarded-for': '192.0.2.99' })).text),
    ).toMatchObject({
      url: '/a%20%62?c=%20',
      remoteAddress: '192.0.2.7',
      encrypted: true,
      headers: { 'x-forwarded-for': '192.0.2.7', 'x-forwarded-proto': 'https', 'x-forwarded-prefix': '/shop' },
    });
    const { remoteAddress, encrypted } = JSON.parse((await get('/shop/')).text);
    expect([remoteAddress, encrypted]).toEqual(['127.0.0.1', undefined]);
  });

  it('gets its prefix back on redirects and cookies, or keeps it throughout', async () => {
    expect((await (await hosting()).get('/shop/login')).headers).toMatchObject({
      location: '/shop/home',
      'set-cookie': ['a=1; Path=/shop'],
    });
    expect((await seen(await hosting(['keepPrefix = TRUE']), '/shop')).url).toBe('/shop');
  });

  it('gets its arguments, options and environment as text, and its output is logged', async () => {
    const lines = [
      'arguments = --title "a b" $HOME',
      'nodeOptions = --no-warnings',
      'envFile = .env',
      '[env]',
      'COLOUR = "#fa0"',
      "PIN = '1.0'",
      'ON = true',
    ];
    const { args, env } = await seen(await hosting(lines, { 'shop/.env': 'COLOUR=grey\r\nKEY="a b"\r\n' }));
    expect(args).toEqual(['--title', 'a b', '$HOME']);
    expect(env).toMatchObject({
      COLOUR: '#fa0',
      PIN: '1.0',
      ON: 'true',
      KEY: 'a b',
      NODE_OPTIONS: expect.stringContaining('--no-warnings'),
    });
    expect(logText()).toMatch(/"context":"\/shop".*listening as one/);
  });

  it.each([{ main: 'server.js' }, { main: 'absent.js', scripts: { start: 'node server.js' } }])(
    'in webapps/ with %j needs no descriptor, and none of its files are served',
    async (manifest) => {
      const server = await deploying({
        'webapps/shop/package.json': JSON.stringify(manifest),
        'webapps/shop/server.js': app(),
        'webapps/shop/.env': 'x',
      });
      for (const url of ['/server.js', '/.env']) expect((await seen(server, `/shop${url}`)).url).toBe(url);
    },
  );

  it('that Berth cannot give a socket to listens on PORT', async () => {
    const command = `command = NODE_OPTIONS= "${process.execPath}" server.js`;
    const server = await deploying({
      'shop/server.js': app().replace('3000', "process.env.PORT, '127.0.0.1'"),
      'contexts/shop.ini': ini().replace(/main.*/, command),
    });
    const { port, env } = await seen(server);
    expect([String(port), env.NODE_OPTIONS]).toEqual([env.PORT, '']);
  });

  it('with two servers is reached on the one that port names', async () => {
    const metrics = "require('http').createServer((_, res) => res.end('{}')).listen(9100);";
    expect((await seen(await hosting(['port = 3000'], { 'shop/server.js': app('one', metrics) }))).version).toBe('one');
  });

  it('leaves its static files to Berth, but not its dot files or directories', async () => {
    const server = await hosting(['staticDirectory = public'], {
      'shop/public/a.css': 'a {}',
      'shop/public/.env': 'x',
    });
    expect([
      await server.answer('/shop/a.css'),
      (await seen(server)).url,
      (await seen(server, '/shop/.env')).url,
    ]).toEqual(['a {}', '/', '/.env']);
  });

  it.each([
    ['false', 2],
    ['true', 1],
  ])('with two instances and sticky = %s is served to one client by %i', async (sticky, count) => {
    const server = await hosting(['instances = 2', `sticky = ${sticky}`]);
    const pids = new Set();
    for (let i = 0; i < 4; i++) pids.add((await seen(server)).pid);
    expect(pids.size).toBe(count);
  });

  it.runIf(process.getuid() === 0)('runs as the user that it names', async () => {
    const base = directory({ 'shop/server.js': app(), 'contexts/shop.ini': ini('user = nobody') });
    fs.copyFileSync(process.execPath, base.path('shop/node'));
    base.write('contexts/shop.ini', ini('user = nobody').replace(/main.*/, 'command = ./node server.js'));
    fs.chmodSync(base.root, 0o755);
    expect(await seen(await deploying(base))).toMatchObject({ uid: 65_534, env: { USER: 'nobody' } });
  });
});

describe('a descriptor', () => {
  it.each([
    [['instanses = 2'], 'shop.ini:4: a hosted application has no key "instanses"; did you mean "instances"?'],
    [['instances = many'], 'shop.ini:4: NodeAppContext.instances must be a whole number'],
    [['[env]', 'COLOUR = #fa0'], 'shop.ini:5: the value of COLOUR would be cut at "#"'],
    [['[env]', 'A = "b" ; c'], 'shop.ini:5: the value of A would be cut at ";"'],
    [['[envs]', 'A = b'], 'shop.ini:5: unknown section [envs]; did you mean "env"?'],
    [['main = other.js'], 'shop.ini:4: main is set twice'],
    [['command = true'], 'set main or command, but not both'],
    [['staticDirectory = .'], "staticDirectory holds the application's source"],
    [['user = no-such-user'], 'there is no user "no-such-user"'],
  ])('with %j is refused, and its path answers 503', async (lines, message) => {
    const { deployment, answer } = await hosting(lines);
    expect([deployment('shop').lastError, await answer('/shop/')]).toEqual([expect.stringContaining(message), 503]);
  });
});

describe('supervision', () => {
  it('follows a repointed link without a failed request, and ends the old version', async () => {
    const base = directory({
      'releases/1/server.js': app('one'),
      'releases/2/server.js': app('two'),
      'contexts/shop.ini': ini(),
    });
    base.link('shop', 'releases/1');
    const server = await deploying(base);
    const { pid } = await seen(server);
    const versions = await underTraffic(
      async () => (await seen(server)).version,
      async () => {
        base.link('shop', 'releases/2');
        await ends(pid);
        base.remove('releases/1');
        expect((await seen(server)).version).toBe('two');
      },
    );
    expect(new Set(versions)).toEqual(new Set(['one', 'two']));
  });

  it.each([
    ['throws', 'throw new Error("no database")', /ended with exit code 1[^]*no database/],
    ['never listens', 'setInterval(() => {}, 1000)', /not ready within 1500 ms \(startTimeout\)/],
  ])('keeps the old version when the new one %s', async (_, code, error) => {
    const server = await hosting();
    server.base.writeAll({
      'shop/server.js': code,
      'contexts/shop.ini': ini(`startTimeout = ${code.startsWith('throw') ? 30_000 : 1500}`),
    });
    await eventually(() => expect(server.deployment('shop').lastError).toMatch(error));
    expect((await seen(server)).version).toBe('one');
  });

  it('switches only once the readiness path answers', async () => {
    const server = await hosting();
    server.base.writeAll({ 'shop/server.js': app('unready'), 'contexts/shop.ini': ini('readinessPath = /ready') });
    await eventually(() => expect(logText()).toContain('listening as unready'));
    expect((await seen(server)).version).toBe('one');
    server.base.write('shop/ready', '');
    await eventually(async () => expect((await seen(server)).version).toBe('unready'));
  });

  it('with stopFirst never runs two versions, and holds requests meanwhile', async () => {
    const exclusive =
      "require('fs').mkdirSync('lock'); process.on('SIGTERM', () => { require('fs').rmdirSync('lock'); process.exit(); });";
    const server = await hosting(['stopFirst = true'], { 'shop/server.js': app('one', exclusive) });
    const versions = await underTraffic(
      async () => (await seen(server)).version,
      async () => {
        server.base.writeAll({
          'shop/server.js': app('two', exclusive),
          'contexts/shop.ini': ini('stopFirst = true', ''),
        });
        await eventually(async () => expect((await seen(server)).version).toBe('two'));
      },
    );
    expect(versions.filter((version) => version !== 'one' && version !== 'two')).toEqual([]);
  });

  it('answers 502 to the request of a crash, then 503, and then serves again', async () => {
    const server = await hosting();
    server.base.write('shop/server.js', 'throw new Error("still broken")');
    expect(await server.answer('/shop/crash')).toBe(502);
    await eventually(() => expect(logText()).toMatch(/still broken[^]*Starting it again in 500 ms/));
    expect(await server.get('/shop/')).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
    server.base.write('shop/server.js', app('mended'));
    await eventually(async () => expect((await seen(server)).version).toBe('mended'));
  });

  it.runIf(process.platform === 'linux')(
    'replaces an instance that outgrows maxMemory, without a failed request',
    async () => {
      const server = await hosting(['maxMemory = 200M']);
      const { pid } = await seen(server, '/shop/grow');
      const versions = await underTraffic(
        async () => (await seen(server)).version,
        () => ends(pid),
      );
      expect([new Set(versions), logText()]).toEqual([new Set(['one']), expect.stringContaining('(maxMemory)')]);
    },
  );

  it('kills an application that ignores SIGTERM', async () => {
    const server = await hosting(['stopTimeout = 100'], {
      'shop/server.js': app('one', "process.on('SIGTERM', () => {});"),
    });
    const { pid } = await seen(server);
    await server.server.stop();
    expect(isAlive(pid)).toBe(false);
  });

  it('leaves no child and no socket behind when Berth is killed', async () => {
    const server = await start({
      'shop/server.js': app(),
      'contexts/shop.ini': '[context]\ndirectory = shop\ncommand = node server.js && true',
    });
    const { pid, env } = JSON.parse((await server.get('/shop/')).text);
    await server.stop('SIGKILL');
    await ends(pid);
    expect(fs.existsSync(JSON.parse(/"[^"]+"/.exec(env.NODE_OPTIONS)[0]))).toBe(false);
  });
});
