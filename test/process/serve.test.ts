import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { probeBase } from '../ops/support.js';
import { directory } from '../support/directory.js';
import { client, connect, freePort } from '../support/http.js';
import { configure, launch, run, spawned, start } from '../support/launcher.js';
import { eventually } from '../support/wait.js';
import { withBean, withSlowStart } from './support.js';

const HTTP = '--modules=http';
const closes = (port: number) => eventually(() => expect(connect(port)).rejects.toThrow());

describe('the server process', () => {
  it.each(['SIGTERM', 'SIGINT'] as const)(
    'stops its beans on %s and exits 0, whatever timers are left',
    async (signal) => {
      const server = await start(
        withBean('start() { setInterval(() => {}, 1000); } stop() { console.log("stopped"); }'),
        [HTTP],
      );
      expect([await server.stop(signal), server.stdout]).toEqual([0, 'stopped\n']);
    },
  );

  it('drains a connector that is the root of an XML file of its own', async () => {
    const base = probeBase({ 'connector.xml': configure('id="httpConnector"', '') });
    const server = await start(base, ['--modules=http,deploy,ext', 'connector.xml', 'jetty.server.stopTimeout=30000']);
    const held = server.get('/app/held');
    await server.until(() => expect(server.stdout).toContain('holding'));
    server.child.kill('SIGTERM');
    await closes(server.port);
    base.write('release', '');
    expect([(await held).status, await server.exited]).toEqual([200, 0]);
  });

  it('ends at once when stopAtShutdown is off', async () => {
    const server = await start(withBean('stop() { console.log("stopped"); }'), [
      HTTP,
      'jetty.server.stopAtShutdown=false',
    ]);
    expect([await server.stop(), server.stdout]).toEqual([143, '']);
  });

  it.each([
    ['stops what has started', true, 'starting\nstopped\n'],
    ['does not wait for ever', false, 'starting\n'],
  ])('on SIGTERM during the start %s', async (_, finishes, stdout) => {
    const server = launch(withSlowStart(), [HTTP, 'jetty.http.port=0']);
    await server.until(() => expect(server.stdout).toContain('starting'));
    server.child.kill('SIGTERM');
    await server.until(() => expect(server.stderr).toContain('Stopping on SIGTERM'));
    if (finishes) server.base.write('go', '');
    expect([await server.exited, server.stdout]).toEqual([0, stdout]);
  });

  it('exits 0 when the server is stopped from within', async () => {
    expect((await run({}, ['--modules=http,stop', 'jetty.http.port=0'])).code).toBe(0);
  });

  it('exits 1 on a mistake in XML, with its place and no stack trace', async () => {
    const { code, stderr } = await run({ 'a.xml': configure('id="Server"', '<Set name="stopTimeot">1</Set>') }, [
      HTTP,
      'a.xml',
    ]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/a\.xml:2: .*stopTimeot/)]);
    expect(stderr).not.toContain('    at ');
  });

  it('logs an uncaught error, and goes on', async () => {
    const files = { 'bomb.cjs': 'process.on("SIGUSR2", () => { throw new Error("stray"); });' };
    const server = await start(files, [HTTP, '--require=./bomb.cjs']);
    server.child.kill('SIGUSR2');
    await server.until(() => expect(server.stderr).toMatch(/stray.*Uncaught error/));
    expect((await server.get('/')).status).toBe(404);
  });

  it('names the properties that nothing reads', async () => {
    const ini = 'jetty.http.idleTimout=1\njetty.threadPool.maxThreads=9\nshop.colour=red\n';
    const { stderr } = await run({ 'start.ini': ini }, ['--modules=http,jmx,stop', 'jetty.http.port=0']);
    expect(stderr).toMatch(
      /start\.ini:1: nothing reads the property jetty\.http\.idleTimout; did you mean \\"jetty\.http\.idleTimeout/,
    );
    expect(stderr.match(/inert.*/g)).toEqual([expect.stringMatching(/module jmx.*jetty\.threadPool\.maxThreads/)]);
    expect(stderr).not.toContain('shop.colour');
  });

  it('warns when there is no connector', async () => {
    expect((await run({}, ['--modules=server,stop'])).stderr).toContain('the server has no connector');
  });

  it('says nothing of the thread pool until a file uses it', async () => {
    const args = ['--modules=http,stop', 'jetty.http.port=0'];
    const tuning = configure('id="Server"', '<Ref refid="threadPool"><Set name="maxThreads">9</Set></Ref>');
    expect((await run({}, args)).stderr).not.toContain('inert');
    expect((await run({ 'a.xml': tuning }, [...args, 'a.xml'])).stderr).toContain('QueuedThreadPool.maxThreads');
  });

  it('is what --dry-run starts, from any directory and with awkward values', async () => {
    const title = `Blue "Door" isn't $5 or 100%`;
    const base = directory({
      ...withBean(''),
      'start.ini': `${HTTP}\n--require=./hello.cjs\n-Dshop.title=${title}\n`,
      'hello.cjs': 'console.log("preloaded")',
      'lib/ext/acme/Part.js': 'export default class { constructor(text) { console.log(text); } }',
      'part.xml': configure('', '<New class="acme.Part"><Arg><SystemProperty name="shop.title"/></Arg></New>'),
    });
    const port = await freePort();
    const { stdout } = await run(base, ['--dry-run', `jetty.http.port=${port}`]);
    const shell = spawned('sh', ['-c', stdout], { cwd: directory().root });
    await shell.until(() => client(port).get('/'));
    expect([await shell.stop(), shell.stdout]).toEqual([0, `preloaded\n${title}\n`]);
  });
});

describe('a server with Node options', () => {
  it('is a child that shows no secret in ps, and that stops with the launcher', async () => {
    const files = {
      ...withBean('start() { console.log(process.pid, process.execArgv.join()); }'),
      'start.ini': '-Xmx300m\n-Ddb.password=hunter2',
    };
    const server = await start(files, [HTTP]);
    const [pid, options] = server.stdout.trim().split(' ');
    expect([Number(pid) === server.child.pid, options]).toEqual([false, '--max-old-space-size=300']);
    if (process.platform === 'linux') expect(readFileSync(`/proc/${pid}/cmdline`, 'utf8')).not.toContain('hunter2');
    expect(await server.stop()).toBe(0);
  });

  it('does not outlive a launcher that is killed', async () => {
    const server = await start({}, [HTTP, '-Xmx300m']);
    server.child.kill('SIGKILL');
    await closes(server.port);
  });

  it('gives the launcher its exit code', async () => {
    expect((await run({ 'quit.cjs': 'process.exit(7)' }, [HTTP, '--require', './quit.cjs'])).code).toBe(7);
  });
});

describe('the stop port', () => {
  it('obeys only the right key', async () => {
    const base = directory({ 'start.ini': `${HTTP}\nSTOP.PORT=${await freePort()}\nSTOP.KEY=sesame\nSTOP.WAIT=30\n` });
    const server = await start(base, []);
    expect(await run(base, ['--stop', 'STOP.KEY=barley'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('STOP.KEY'),
    });
    expect((await server.get('/')).status).toBe(404);
    expect([(await run(base, ['--stop'])).code, await server.exited]).toEqual([0, 0]);
    expect(await run(base, ['--stop'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('nothing listens there'),
    });
  });

  it('prints a port and key of its own choice, and answers status and pid', async () => {
    const server = await start({}, [HTTP, 'STOP.PORT=0']);
    const [, port, key] = /STOP\.PORT=(\d+)\nSTOP\.KEY=(\w+)/.exec(server.stdout)!;
    const ask = async (text: string) => {
      const { socket } = await connect(Number(port));
      let answer = '';
      socket.on('data', (chunk) => (answer += chunk)).end(text);
      await new Promise((done) => socket.on('close', done));
      return answer;
    };
    expect(await ask('x'.repeat(100_000))).toBe('');
    expect([await ask(`${key}\r\nstatus\r\n`), await ask(`${key}\npid`)]).toEqual([
      'OK\r\n',
      `${server.child.pid}\r\n`,
    ]);
  });
});
