import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readSignpost } from '#lib/ops/admin/signpost.js';
import { directory } from '../../support/directory.js';
import { run, start } from '../../support/launcher.js';
import { eventually } from '../../support/wait.js';
import { allEnded, descriptor, metric, probeBase, startWorkers } from '../support.js';

describe('the berth command', () => {
  it('finds the server of its base, and prints its status as text and as JSON', async () => {
    const base = probeBase({ 'contexts/bad\u001b[2J.xml': '<Configure' });
    const server = await start(base, ['--modules=http,deploy,ext,admin', 'berth.admin.port=0']);
    const { code, stdout } = await run(base, ['status']);
    expect([code, stdout]).toEqual([
      0,
      expect.stringMatching(/^serving .*\/app +started +contexts\/app\.xml +1 .* ! /s),
    ]);
    expect(stdout).not.toContain('\u001b');
    expect(JSON.parse((await run({}, [`jetty.base=${base.root}`, 'status', '--json'])).stdout).pid).toBe(
      server.child.pid,
    );
    expect(await run(base, ['stop', 'nothing'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('No context has'),
    });
    expect([await server.stop(), base.list('work')]).toEqual([0, ['admin.token']]);
  });

  it.each([
    [['status'], /no server with the admin module is running/],
    [['stop'], /stop needs a context.*--stop/],
    [['status', '--check'], /status cannot be combined with --check/],
  ])('explains why %j does nothing', async (args, complaint) => {
    expect(await run({}, args)).toMatchObject({ code: 1, stderr: expect.stringMatching(complaint) });
  });

  it('reads an admin.json of version 1, as long as its process runs', () => {
    const written = readFileSync(new URL('fixtures/admin-v1.json', import.meta.url), 'utf8');
    const withPid = (pid: number) => directory({ 'admin.json': written.replace('4242', String(pid)) }).root;
    expect(readSignpost(withPid(process.pid))).toMatchObject({ url: 'http://127.0.0.1:9090/' });
    expect(readSignpost(withPid(2 ** 30))).toBeNull();
  });
});

describe('with workers', () => {
  it('a command reaches each, and neither a stopped context nor a count is forgotten by their successors', async () => {
    const server = await startWorkers({}, ['jetty.deploy.scanInterval=0']);
    const statuses = async () => [(await server.get('/app/')).status, (await server.get('/app/')).status];
    server.base.write('contexts/app.xml', descriptor('second'));
    expect((await run(server.base, ['redeploy', 'app'])).stdout).toBe('Redeployed contexts/app.xml\n');
    const { pids, words } = await server.survey();
    expect([pids.length, words]).toEqual([2, ['second']]);

    await run(server.base, ['stop', '/app']);
    expect(await statuses()).toEqual([503, 503]);
    expect([await server.reload(), await statuses()]).toEqual(['Reloaded', [503, 503]]);
    await run(server.base, ['start', 'app']);
    expect(await statuses()).toEqual([200, 200]);

    // What the replaced workers counted is still there: a survey of 8, and three pairs.
    const counted = (requests: number) =>
      eventually(async () =>
        expect(metric((await server.admin.get('/metrics')).text, 'berth_http_requests_total')).toBe(requests),
      );
    await allEnded(pids);
    await counted(14);
    const [doomed] = (await server.survey()).pids;
    await counted(22);
    process.kill(doomed, 'SIGKILL');
    await server.says('is serving');
    await counted(22);
    const { workers, pid } = JSON.parse((await server.admin.get('/status.json')).text);
    expect([pid, workers.map(({ state }) => state)]).toEqual([server.child.pid, ['serving', 'serving']]);
  });
});
