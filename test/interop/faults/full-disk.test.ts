// A disk that is really full: a small tmpfs, mounted where only the server sees it, so that it goes with the server.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { beforeEach, expect, it } from 'vitest';
import { MODULES, SHOP, SITE, UPLOAD, descriptorsOf, filesIn, note, startThrough } from '../../faults/support.js';
import { type Files, directory } from '../../support/directory.js';
import { eventually } from '../../support/wait.js';
import { zip } from '../../support/zip.js';

const mounting = (path: string) => [
  'unshare',
  '-rm',
  'sh',
  '-c',
  'mount -t tmpfs -o size=1m small "$0" && exec "$@"',
  path,
];

beforeEach(({ skip }) => {
  const [command, ...args] = mounting(directory().root);
  skip(spawnSync(command, [...args, 'true']).status !== 0, 'this machine does not let the test mount a tmpfs');
});

/** A server whose directory `name` is a small disk. */
async function withSmall(name: string, args: string[], files: Files = {}) {
  const base = directory({ ...SITE, ...files, [`${name}/`]: '' });
  const server = await startThrough(
    ['env', `RUNTIME_DIRECTORY=${base.path(name)}`, ...mounting(base.path(name))],
    base,
    args,
  );
  const disk = `/proc/${server.child.pid}/root${base.path(name)}`;
  return Object.assign(server, {
    base,
    disk,
    fill: () => expect(() => fs.writeFileSync(`${disk}/ballast`, Buffer.alloc(2e6))).toThrow('ENOSPC'),
    free: () => fs.rmSync(`${disk}/ballast`),
  });
}

it('under the logs costs lines and no request, and both logs go on once there is room', async () => {
  const server = await withSmall('logs', [`${MODULES},requestlog,console-capture`]);
  const logs = () =>
    filesIn(server.disk)
      .map((name) => fs.readFileSync(`${server.disk}/${name}`, 'utf8'))
      .join('');
  await eventually(() => expect(logs()).toContain('started in'));
  server.fill();
  for (let i = 0; i < 20; i++) expect((await server.get(`/page/throws?${'a'.repeat(4000)}`)).status).toBe(500);
  server.free();
  await eventually(async () => {
    await server.get('/page/rejects');
    expect([/rejects HTTP/.test(logs()), /rejects failed/.test(logs())]).toEqual([true, true]);
  });
  server.fill();
  await server.get(`/page/throws?${'a'.repeat(6000)}`);
  expect(await server.stop()).toBe(0);
});

it('under the sessions confirms no change that was not stored, and keeps what was', async () => {
  const server = await withSmall('sessions', [`${MODULES},session-store-file`]);
  const [cookie] = (await server.request('/page', note('first'))).headers['set-cookie'][0].split(';');
  const stored = () => filesIn(server.disk).map((name) => fs.readFileSync(`${server.disk}/${name}`, 'utf8'));
  server.fill();
  expect((await server.request('/page', note('x'.repeat(9000), cookie))).status).toBeGreaterThanOrEqual(500);
  expect((await server.get('/a.txt')).status).toBe(200);
  server.free();
  expect(stored()).toEqual([expect.stringContaining('first')]);
  expect((await server.request('/page', note('second', cookie))).status).toBe(200);
  expect(stored()).toEqual([expect.stringMatching(/first.*second/)]);
});

it('under the work directory fails an upload and a new version, keeps the old one, and deploys once there is room', async () => {
  const args = [MODULES, 'jetty.deploy.scanInterval=0.2'];
  const server = await withSmall('work', args, { 'webapps/shop.war': await zip({ 'v.txt': 'one' }) });
  const version = async () => (await server.get('/shop/v.txt')).text;
  const upload = { method: 'PUT', headers: UPLOAD.headers, body: UPLOAD.start + 'x'.repeat(300_000) + UPLOAD.end };
  const [files, descriptors] = [filesIn(server.disk), descriptorsOf(server.child.pid)];
  server.fill();
  expect((await server.request('/page', upload)).status).toBeGreaterThanOrEqual(500);
  server.base.write('webapps/shop.war', await zip({ 'v.txt': 'two' }));
  await server.until(() => expect(server.output).toMatch(/shop\.war.*(no space|full)/i));
  expect(await version()).toBe('one');
  server.free();
  expect((await server.request('/page', upload)).text).toBe('1');
  await server.until(async () => expect(await version()).toBe('two'));
  await eventually(() => expect(filesIn(server.disk).sort()).toEqual(files.sort()));
  await eventually(() => expect(descriptorsOf(server.child.pid)).toBeLessThanOrEqual(descriptors));
});

it('under the sockets of hosted applications holds a deployment back until there is room', async () => {
  const server = await withSmall('run', [MODULES, 'jetty.deploy.scanInterval=0.2']);
  server.fill();
  server.base.writeAll(SHOP);
  await server.until(() => expect(server.output).toMatch(/shop\.ini.*no space/i));
  server.free();
  await server.until(async () => expect((await server.get('/shop/')).status).toBe(200));
  expect(fs.readdirSync(server.disk)).toHaveLength(1);
});
