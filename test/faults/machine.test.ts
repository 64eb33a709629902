// The machine lets the server down.
import fs from 'node:fs';
import http from 'node:http';
import { describe, expect, it } from 'vitest';
import { defer } from '../support/cleanup.js';
import { directory } from '../support/directory.js';
import { HOME, launch, run, start } from '../support/launcher.js';
import { upstream } from '../support/upstream.js';
import { eventually } from '../support/wait.js';
import { zip } from '../support/zip.js';
import { MODULES, SHOP, SITE, WWW, descriptorsOf, filesIn, shopEnds, startThrough } from './support.js';

const onLinux = process.platform === 'linux';
const archive = (count: number) =>
  zip(Object.fromEntries(Array.from({ length: count }, (_, i) => [`${i}.txt`, `file ${i}`])), {
    '*': { compress: false },
  });

describe.runIf(onLinux)('a start that is cut short', () => {
  it('by kill -9 while it unpacks leaves nothing that outlasts the next one', async () => {
    const base = directory({ 'webapps/big.war': await archive(3000) });
    const first = launch(base, [MODULES, 'jetty.http.port=0']);
    await first.until(() => expect(base.list(`work/${base.list('work')[0]}/webapp.partial`)).not.toEqual([]));
    await first.stop('SIGKILL');
    const [abandoned] = base.list('work');
    const second = await start(base);
    expect([(await second.get('/big/2999.txt')).text, base.exists(`work/${abandoned}`)]).toEqual(['file 2999', false]);
    expect([await second.stop(), base.list('work')]).toEqual([0, []]);
  });

  it('by a port in use says so, and leaves no child and no unpacked file', async () => {
    const { port } = (await upstream(() => {})).server.address();
    const files = { ...SHOP, 'webapps/a.war': await archive(1) };
    const { code, output, base } = await run(files, [MODULES, `jetty.http.port=${port}`]);
    expect([code, output, base.list('work')]).toEqual([1, expect.stringMatching(`${port}.* in use`), []]);
    if (output.includes('shop is')) await shopEnds(output);
  });

  it('by SIGTERM ends an application that is not ready yet', async () => {
    const code = "console.log('shop is', process.pid); setInterval(() => {}, 1000);";
    const server = launch({ ...SHOP, 'shop/server.js': code }, [
      MODULES,
      'jetty.http.port=0',
      'jetty.server.stopTimeout=200',
    ]);
    await server.until(() => expect(server.output).toContain('shop is'));
    expect(await server.stop()).toBe(0);
    await shopEnds(server.output);
  });
});

it.runIf(onLinux)('with no descriptors left, nothing is taken for missing, and all recovers by itself', async () => {
  const base = directory({ ...SITE, ...SHOP, 'www/b.txt': 'b', 'webapps/ROOT/unread.txt': 'u' });
  const limited = ['sh', '-c', 'ulimit -n 128 && exec "$@"', 'sh'];
  const server = await startThrough(limited, base, [MODULES, 'jetty.deploy.scanInterval=0.2']);
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  defer(() => agent.destroy());
  const status = async (path: string) => (await server.request(path, { agent })).status;
  expect([await status('/a.txt'), await status('/shop/')]).toEqual([200, 200]);
  const usual = descriptorsOf(server.child.pid);

  const crowd = [];
  const fill = async () => {
    while (crowd.length < 1000 && descriptorsOf(server.child.pid) < 128) crowd.push(await server.connect());
  };
  await fill();
  expect(await status('/unread.txt')).toBeGreaterThanOrEqual(500);
  base.write('contexts/www.xml', WWW);
  await server.until(() => expect(server.output).toMatch(/"deploy".*no file descriptor is left/));
  expect(await status('/shop/crash')).toBeGreaterThanOrEqual(502);
  await server.until(async () => (await fill(), expect(server.output).toMatch(/Starting it again in 500/)));

  for (const { socket } of crowd) socket.destroy();
  for (const path of ['/a.txt', '/unread.txt', '/shop/', '/www/b.txt'])
    await server.until(async () => expect(await status(path), path).toBe(200));
  await eventually(() => expect(descriptorsOf(server.child.pid)).toBeLessThanOrEqual(usual + 2));
});

describe('a server that is not root', () => {
  const isRoot = process.getuid() === 0;
  // Root reads everything, so there the server becomes nobody, who must be able to read Berth itself.
  const NOBODY = isRoot
    ? { NODE_OPTIONS: '--import=data:text/javascript,process.setgid(65534);process.setuid(65534)' }
    : {};
  const above = HOME.split('/').map((_, i, names) => names.slice(0, i + 1).join('/') || '/');
  const unprivileged = it.runIf(!isRoot || above.every((each) => fs.statSync(each).mode & 1));

  function forbid(base, mode: number, ...names: string[]) {
    for (const name of names) fs.chmodSync(base.path(name), mode);
    defer(() => names.forEach((name) => fs.chmodSync(base.path(name), 0o755)));
  }

  unprivileged(
    'opens nothing that an unreadable file was meant to guard, and serves it once it can be read',
    async () => {
      const guarded = (name: string) => ({
        [`webapps/${name}/a.txt`]: 'a',
        [`webapps/${name}/WEB-INF/web.xml`]: '<web-app/>',
      });
      const base = directory({
        ...SITE,
        ...guarded('file'),
        ...guarded('folder'),
        'webapps/code/a.txt': 'a',
        'webapps/code/WEB-INF/classes/guards/Guard.js': '',
        'webapps/node/a.txt': 'a',
        'webapps/node/package.json': '{ "main": "a.js" }',
        'webapps/war.war': await zip({ 'a.txt': 'a' }),
        'webapps/ROOT/secret.txt': 's',
        'contexts/www.xml': WWW,
        'www/a.txt': 'a',
      });
      fs.chmodSync(base.root, 0o777);
      const inWebapps = [
        'file/WEB-INF/web.xml',
        'folder/WEB-INF',
        'code/WEB-INF/classes/guards',
        'node/package.json',
        'war.war',
        'ROOT/secret.txt',
      ];
      forbid(base, 0, 'contexts/www.xml', ...inWebapps.map((name) => `webapps/${name}`));
      const server = await start(base, [MODULES], NOBODY);
      const status = async (path: string) => (await server.get(path)).status;
      const names = ['file', 'folder', 'code', 'node', 'war'];
      const statuses = Object.fromEntries(
        await Promise.all(names.map(async (name) => [name, await status(`/${name}/a.txt`)])),
      );
      expect(statuses, server.output).toEqual(Object.fromEntries(names.map((name) => [name, 503])));
      // The unreadable descriptor was all that could have named its path.
      expect([await status('/a.txt'), await status('/secret.txt'), await status('/www/a.txt')]).toEqual([
        200, 403, 404,
      ]);
      expect(server.output).toMatch(/www\.xml.*permission is denied/i);
      expect(server.output).not.toContain('"stack"');

      forbid(base, 0o644, 'contexts/www.xml', 'webapps/war.war');
      for (const path of ['/www/a.txt', '/war/a.txt'])
        await server.until(async () => expect(await status(path), path).toBe(200));
    },
  );

  unprivileged('unpacks into the temporary directory when its base is read-only', async () => {
    const [base, temporary] = [directory({ 'webapps/a.war': await archive(1) }), directory()];
    fs.chmodSync(temporary.root, 0o777);
    forbid(base, 0o555, '');
    const server = await start(base, [MODULES], { ...NOBODY, TMPDIR: temporary.root });
    expect([(await server.get('/a/0.txt')).text, filesIn(temporary.root)]).toEqual([
      'file 0',
      expect.arrayContaining(['0.txt']),
    ]);
    expect([await server.stop(), temporary.list(), base.list()]).toEqual([0, [], ['webapps']]);
    expect(server.output).toContain('is not writable');
  });
});
