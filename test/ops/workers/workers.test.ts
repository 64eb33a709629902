import { readFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { describe, expect, it } from 'vitest';
import { withBean, withSlowStart } from '../../process/support.js';
import { defer } from '../../support/cleanup.js';
import { serve } from '../../support/embedded.js';
import { LOOPBACK, client, connect, freePort, underTraffic } from '../../support/http.js';
import { launch, run, spawned } from '../../support/launcher.js';
import { eventually } from '../../support/wait.js';
import { allEnded, descriptor, probeBase, startWorkers, survey } from '../support.js';

const WORKERS = ['--modules=http,workers', 'jetty.http.port=0', 'berth.workers.count=2'];
const failures = (answers) => answers.filter((answer) => answer.status !== 200);

describe('workers', () => {
  it('share the connections, follow a hot deploy, and drain on SIGTERM, while the primary keeps the pid and state', async () => {
    const server = await startWorkers({}, ['--modules=pid,state']);
    const { pids } = await server.survey();
    expect([pids.length, pids.includes(server.child.pid!)]).toEqual([2, false]);
    expect(server.base.read('jetty.pid')).toBe(`${server.child.pid}\n`);
    expect(server.stderr.match(/Deployed/g)).toHaveLength(1);

    server.base.write('contexts/app.xml', descriptor('second'));
    await eventually(async () => expect(await server.survey()).toEqual({ pids, words: ['second'] }));

    const held = server.get('/app/held');
    await server.says('holding');
    server.child.kill('SIGTERM');
    await eventually(async () => expect((await server.admin.get('/ready')).status).toBe(503));
    await expect(connect(server.port)).rejects.toThrow('ECONNREFUSED');
    server.base.write('release', '');
    expect([(await held).status, await server.exited]).toEqual([200, 0]);
    expect(server.base.read('jetty.state').match(/^\w+/gm)).toEqual(['STARTING', 'STARTED', 'STOPPING', 'STOPPED']);
    await allEnded(pids);
  });

  it('all have the same port 0, also when started by the --dry-run command, and end when the primary is killed', async () => {
    const { stdout } = await run(probeBase(), [...WORKERS, '--modules=deploy,ext', '--dry-run']);
    const server = spawned('sh', ['-c', `exec ${stdout}`]);
    await server.until(() => expect(server.stderr).toContain('Serving with 2 workers'));
    const { pids } = await survey(Number(/Listening on http:\/\/127.0.0.1:(\d+)/.exec(server.stderr)![1]));
    expect(pids).toHaveLength(2);
    await server.stop('SIGKILL');
    await allEnded(pids);
  });

  it('have their lines written whole, and their log marked', async () => {
    const printing = `async start() {
      for (let line = 0; line < 20; line++) for (const part of ['a', 'b', 'c\\n']) {
        process.stdout.write(part.padStart(3000, '.'));
        await new Promise((done) => setTimeout(done, 1));
      }
    }`;
    const server = launch(withBean(printing), [...WORKERS, '--modules=console-capture']);
    const captured = () => server.base.read(`logs/${server.base.list('logs')[0]}`);
    await server.until(() => expect(captured()).toContain('Serving with 2 workers'));
    expect([await server.stop(), server.base.list('logs').length]).toEqual([0, 1]);
    expect(captured().match(/^\.+a\.+b\.+c$/gm)).toHaveLength(40);
    expect(JSON.parse(/^.*Listening on.*$/m.exec(captured())![0])).toMatchObject({ name: 'connector', worker: 1 });
  });

  it.each([
    ['a port in use', (port) => [`jetty.http.port=${port}`], {}, /cannot listen on .*the port is in use/g],
    ['a bean that fails', () => [], withBean('start() { throw new Error("no luck"); }'), /"message":"no luck"/g],
    ['a count that is no number', () => ['berth.workers.count=many'], {}, /count.*"many/g],
  ])('fail the start on %s, and say so once', async (_, args, files, complaint) => {
    const { code, stderr } = await run(files, [...WORKERS, ...args((await serve(null)).port)]);
    expect([code, stderr.match(complaint)?.length]).toEqual([1, 1]);
  });

  it('all stop when code stops the server', async () => {
    expect((await run({}, [...WORKERS, '--modules=stop'])).code).toBe(0);
  });

  it('stop on SIGTERM while they are still loading', async () => {
    const stall = `if ((await import('node:cluster')).default.isWorker) {
      console.log('loading');
      await new Promise((done) => setTimeout(done, 600_000));
    }`;
    const server = launch({ 'stall.mjs': stall }, [...WORKERS, '--import=./stall.mjs']);
    await server.until(() => expect(server.stdout).toContain('loading'));
    expect([await server.stop(), server.stderr]).toEqual([0, expect.not.stringContaining('has not stopped')]);
  });

  it('stop on SIGTERM during the start', async () => {
    const server = launch(withSlowStart(), WORKERS);
    await server.until(() => expect(server.stdout).toContain('starting'));
    server.child.kill('SIGTERM');
    await server.until(() => expect(server.stderr).toContain('Stopping on SIGTERM'));
    server.base.write('go', '');
    expect([await server.exited, server.stdout]).toEqual([0, 'starting\nstopped\n']);
  });
});

describe('a worker that dies', () => {
  it('is replaced from the XML that it ran, and connections wait for that, even one that was on its way to it', async () => {
    const server = await startWorkers({ 'mine.xml': '<Configure id="Server"/>' }, [
      'berth.workers.count=1',
      'mine.xml',
    ]);
    server.base.write('mine.xml', '<Configure');
    const [pid] = (await server.survey()).pids;
    process.kill(pid, 'SIGSTOP');
    const early = await server.connect();
    early.send('GET /app/ HTTP/1.0\r\n\r\n');
    await server.admin.get('/live');
    process.kill(pid, 'SIGKILL');
    expect((await server.get('/app/')).status).toBe(200);
    await eventually(() => expect(early.received).toMatch(/^HTTP\/1.1 200/));
    expect(server.stderr).toContain(`(pid ${pid}) ended on SIGKILL; starting another`);
  });

  it('by SIGTERM answers or hands back the connections that cross with its drain', async () => {
    const server = await startWorkers();
    const [pid] = (await server.survey()).pids;
    const answers = await underTraffic(
      () => server.get('/app/'),
      () => (process.kill(pid, 'SIGTERM'), server.says('is serving')),
    );
    expect([failures(answers), (await server.survey()).pids.length]).toEqual([[], 2]);
  });

  it('again and again is replaced ever more slowly, while the other serves', async () => {
    const crashing = `async start() { if ((await import('node:fs')).existsSync('crash')) process.kill(process.pid, 'SIGKILL'); }`;
    const server = await startWorkers(withBean(crashing));
    const { pids } = await server.survey();
    server.base.write('crash', '');
    process.kill(pids[0], 'SIGKILL');
    await server.says(/while starting; starting another in 250 ms.*while starting; starting another in 500 ms/s);
    expect((await server.survey()).pids).toEqual([pids[1]]);
    server.base.remove('crash');
    await server.until(async () => expect((await server.survey()).pids).toHaveLength(2));
  });

  it('is one whose event loop has hung', async () => {
    const server = await startWorkers({}, ['berth.workers.count=1', 'berth.workers.hangTimeout=2000']);
    await expect(server.get('/app/hang')).rejects.toThrow();
    expect((await server.get('/app/')).status).toBe(200);
    expect(server.stderr).toContain('has not responded for 2000 ms (berth.workers.hangTimeout)');
  });
});

describe('SIGHUP', () => {
  it('replaces every worker with the new configuration, and fails no request, kept alive, fresh or long', async () => {
    const server = await startWorkers({}, ['jetty.server.stopTimeout=1']);
    const old = await server.survey();
    const agent = new Agent({ keepAlive: true });
    defer(() => agent.destroy());
    const held = server.get('/app/held');
    await server.says('holding');
    server.base.write('start.d/count.ini', 'berth.workers.count=3\nword=second\n-Xmx300m');

    let turn = 0;
    const answers = await underTraffic(
      () => server.request('/app/', turn++ % 2 ? { agent } : {}),
      async () => {
        expect(await server.reload()).toBe('Reloaded');
        server.base.write('release', '');
        await allEnded(old.pids);
      },
    );
    expect([failures(answers), answers.length > 10]).toEqual([[], true]);
    expect((await held).text).toMatch(/ first$/);
    const { pids, words } = await server.survey();
    expect([pids.length, words]).toEqual([3, ['second']]);
    if (process.platform === 'linux')
      expect(readFileSync(`/proc/${pids[0]}/cmdline`, 'utf8')).toContain('--max-old-space-size=300');
  });

  it('leaves the old workers when an ini file, an XML file or an application is broken, and works once that is mended', async () => {
    const server = await startWorkers({}, ['jetty.deploy.scanInterval=0', 'berth.workers.count=1']);
    const before = await server.survey();
    for (const [file, content, complaint] of [
      ['start.d/more.ini', '--modules=htpp', /htpp/],
      ['start.d/more.ini', 'jetty.http.idleTimeout=soon', /exit code 1 while starting/],
      ['start.d/more.ini', 'berth.log.level=loud', /not a log level/],
      ['start.d/more.ini', '--no-such-option', /no-such-option/],
      ['contexts/app.xml', '<Configure', /contexts\/app.xml would no longer be served/],
    ] as const) {
      server.base.write(file, content);
      expect(await server.reload()).toMatch(complaint);
      expect(await server.survey()).toEqual(before);
      server.base.remove(file);
    }
    server.base.write('contexts/app.xml', descriptor('mended'));
    expect([await server.reload(), (await server.survey()).words]).toEqual(['Reloaded', ['mended']]);
  });

  it('during the start takes effect after it', async () => {
    const server = launch(withSlowStart(), [...WORKERS, 'berth.workers.count=1']);
    await server.until(() => expect(server.stdout).toContain('starting'));
    server.child.kill('SIGHUP');
    server.base.write('go', '');
    await server.until(() => expect(server.stderr).toMatch(/Berth \S+ started.*Reloaded, with 1 worker/s));
  });

  it('opens a port that was added, and closes one that was removed', async () => {
    const [first, second] = [await freePort(), await freePort()];
    const server = launch({ 'start.ini': `jetty.http.port=${first}` }, [
      '--modules=http,workers',
      'berth.workers.count=1',
    ]);
    await server.until(() => expect(server.stderr).toMatch(/Berth \S+ started/));
    server.base.write('start.ini', `jetty.http.port=${second}`);
    server.child.kill('SIGHUP');
    await server.until(() => expect(server.stderr).toContain('Reloaded'));
    expect((await client(second).get('/')).status).toBe(404);
    await expect(connect(first)).rejects.toThrow(`ECONNREFUSED ${LOOPBACK}`);
  });
});
