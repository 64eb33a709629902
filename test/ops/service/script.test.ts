import { join } from 'node:path';
import { expect, it } from 'vitest';
import { defer } from '../../support/cleanup.js';
import { type Directory, directory } from '../../support/directory.js';
import { client, connect, freePort } from '../../support/http.js';
import { HOME, spawned } from '../../support/launcher.js';

async function service(base: Directory, action: string, args = '') {
  const env = { JETTY_BASE: base.root, JETTY_ARGS: `jetty.http.host=127.0.0.1 ${args}`, NODE: process.execPath };
  const script = spawned(join(HOME, 'bin/berth.sh'), [action], { env });
  return { code: await script.exited, output: script.output };
}

it('starts, restarts and stops a server, and says which is the case', async () => {
  const port = await freePort();
  const base = directory({ 'start.ini': '--modules=http\n-Xmx300m', 'jetty.state': 'STOPPED old\n' });
  defer(() => service(base, 'stop'));
  const act = async (action: string) => (await service(base, action, `jetty.http.port=${port}`)).code;

  expect([await act('status'), await act('start'), await act('status')]).toEqual([3, 0, 0]);
  const pid = base.read('jetty.pid');
  expect([await act('start'), base.read('jetty.pid')]).toEqual([0, pid]);
  expect([await act('restart'), (await client(port).get('/')).status]).toEqual([0, 404]);
  expect(base.read('jetty.pid')).not.toBe(pid);
  expect([await act('stop'), await act('status'), await act('stop')]).toEqual([0, 3, 0]);
  await expect(connect(port)).rejects.toThrow();
});

it('says why a start failed, although an old state file says STARTED', async () => {
  const base = directory({ 'start.ini': '--modules=htpt', 'jetty.state': 'STARTED old\n' });
  expect(await service(base, 'start')).toEqual({ code: 1, output: expect.stringContaining('unknown module "htpt"') });
});

it('leaves alone another program that has the id in an old pid file', async () => {
  const other = spawned('sleep', ['60']);
  const base = directory({ 'jetty.pid': String(other.child.pid) });
  expect([(await service(base, 'status')).code, (await service(base, 'stop')).code]).toEqual([1, 0]);
  expect(other.child.signalCode).toBeNull();
});
