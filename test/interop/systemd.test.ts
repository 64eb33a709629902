import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { allEnded, probeBase, survey } from '../ops/support.js';
import { withBean, withSlowStart } from '../process/support.js';
import { directory } from '../support/directory.js';
import { LOOPBACK, client, freePort } from '../support/http.js';
import { HOME, configure, launch, run, spawned, start } from '../support/launcher.js';
import { eventually } from '../support/wait.js';

const verify = (...files: string[]) => spawnSync('systemd-analyze', ['verify', ...files], { encoding: 'utf8' });

const WORKERS = ['--modules=workers', 'berth.workers.count=2'];
/** One process; a launcher and its child; those two and workers. */
const SHAPES = [[[]], [['-Xmx300m']], [['-Xmx300m', ...WORKERS]]];

describe('systemd-analyze', () => {
  it('accepts the units as they ship', () => {
    expect(verify(join(HOME, 'bin/berth.service'), join(HOME, 'bin/berth.socket'))).toMatchObject({
      status: 0,
      stderr: '',
    });
  });

  it('accepts the printed units', async () => {
    const base = directory({ 'my 100% "site"/': '' });
    const units = { service: 'berth.service', socket: 'berth.socket', 'https-socket': 'berth-https.socket' };
    for (const [kind, file] of Object.entries(units)) {
      base.write(file, (await run(base, [`--print-unit=${kind}`, 'jetty.base=my 100% "site"'])).stdout);
    }
    expect(verify(...Object.values(units).map((file) => base.path(file)))).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('NOTIFY_SOCKET', () => {
  // recv() closes the descriptor that systemd-notify sends along, as systemd does.
  const RECEIVER = `import socket, sys
s = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
s.bind(sys.argv[1])
while True: print(s.recv(4096).decode(), flush=True)`;

  async function manager() {
    const place = directory();
    const receiver = spawned('python3', ['-c', RECEIVER, place.path('notify')]);
    await receiver.until(() => expect(place.exists('notify')).toBe(true));
    const hears = (text: string) => eventually(() => expect(receiver.stdout).toContain(text));
    return { receiver, hears, env: { NOTIFY_SOCKET: place.path('notify'), WATCHDOG_USEC: '600000' } };
  }

  it.each(SHAPES)('hears each state in order, with the options %j', async (options) => {
    const { receiver, hears, env } = await manager();
    const server = launch(withSlowStart(), ['--modules=http', 'jetty.http.port=0', ...options], env);
    await Promise.all([hears('STATUS=Deploying'), hears('WATCHDOG=1')]);
    expect(receiver.stdout).not.toContain('READY');
    server.base.write('go', '');
    await hears('READY=1');
    server.child.kill('SIGHUP');
    await eventually(() => expect(receiver.stdout).toMatch(/RELOADING=1.*READY=1/s));
    expect(await server.stop()).toBe(0);
    await hears('STOPPING=1');
    expect(receiver.stdout.match(/READY|RELOADING|STOPPING/g)).toEqual(['READY', 'RELOADING', 'READY', 'STOPPING']);
  });

  it('hears why a start failed, and never READY', async () => {
    const { receiver, hears, env } = await manager();
    const { code } = await run(withBean('start() { throw new Error("no\\nREADY=1"); }'), ['--modules=http'], env);
    await hears('STATUS=Cannot start: no');
    expect([code, receiver.stdout]).toEqual([1, expect.not.stringMatching(/^READY/m)]);
  });
});

describe('systemd-socket-activate', () => {
  const second = `<Call name="addConnector"><Arg><New class="ServerConnector">
    <Arg><Ref refid="Server"/></Arg><Set name="name">inner</Set><Set name="host">${LOOPBACK}</Set>
  </New></Arg></Call>`;

  it.each(SHAPES)('has its sockets matched by name, with the options %j', async (options) => {
    const base = directory({
      'second.xml': configure('id="Server"', second),
      'www/a.txt': 'inner',
      'webapps/a.xml': configure(
        'class="ContextHandler"',
        '<Set name="handler"><New class="ResourceHandler"/></Set><Set name="resourceBase">www</Set><Set name="contextPath">/</Set><Set name="virtualHosts">@inner</Set>',
      ),
    });
    const [inner, outer] = [await freePort(), await freePort()];
    const sockets = ['-l', `${LOOPBACK}:${inner}`, '-l', `${LOOPBACK}:${outer}`, '--fdname=inner:http'];
    const command = [
      process.execPath,
      join(HOME, 'start.js'),
      '--modules=http,deploy',
      'second.xml',
      `jetty.http.host=${LOOPBACK}`,
      ...options,
    ];
    const service = spawned('systemd-socket-activate', [...sockets, ...command], { cwd: base.root });
    await service.until(() => expect(service.stderr.match(/Listening on/g)).toHaveLength(2));
    // The very request that starts the server is answered.
    expect((await client(inner).get('/a.txt')).text).toBe('inner');
    expect([(await client(outer).get('/a.txt')).status, await service.stop()]).toEqual([404, 0]);
  });
});

describe.runIf(process.getuid?.() === 0)('the setuid module, as root', () => {
  it.each([
    [false, 65534],
    [true, 0],
  ])('with startServerAsPrivileged=%s starts beans as user %i, and ends up as nobody', async (privileged, uid) => {
    const base = directory(withBean('start() { console.log(process.getuid()); }'));
    chmodSync(base.root, 0o755);
    const group = execFileSync('id', ['-gn', 'nobody'], { encoding: 'utf8' }).trim();
    const settings = ['userName=nobody', `groupName=${group}`, 'umask=027', `startServerAsPrivileged=${privileged}`];
    const server = await start(base, [
      '--modules=http,setuid,state',
      ...settings.map((each) => `jetty.setuid.${each}`),
    ]);
    await server.until(() => expect(base.read('jetty.state')).toContain('STARTED'));
    await server.until(() => expect(server.stderr).toContain('Running as nobody'));
    const status = readFileSync(`/proc/${server.child.pid}/status`, 'utf8');
    for (const line of [/^Uid:(\t65534){4}$/m, /^Gid:(\t65534){4}$/m, /^Groups:\t65534 $/m, /^Umask:\t0027$/m])
      expect(status).toMatch(line);
    expect([server.stdout, (await server.get('/')).status, await server.stop()]).toEqual([`${uid}\n`, 404, 0]);
    expect(base.read('jetty.state')).toContain('STOPPED');
  });

  it.each([false, true])(
    'with workers and startServerAsPrivileged=%s keeps a low port through a reload',
    async (privileged) => {
      const base = probeBase();
      chmodSync(base.root, 0o755);
      const group = execFileSync('id', ['-gn', 'nobody'], { encoding: 'utf8' }).trim();
      const settings = ['userName=nobody', `groupName=${group}`, `startServerAsPrivileged=${privileged}`];
      const port = 600 + (process.pid % 400);
      const server = launch(base, [
        ...['--modules=http,deploy,ext,setuid', `jetty.http.port=${port}`, ...WORKERS],
        ...settings.map((each) => `jetty.setuid.${each}`),
      ]);
      const unprivileged = async () => {
        const { pids } = await survey(port);
        const uids = [server.child.pid, ...pids].map(
          (pid) => /^Uid:\t(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1],
        );
        expect(uids).toEqual(['65534', '65534', '65534']);
        return pids;
      };
      await server.until(() => expect(server.stderr).toMatch(/Berth \S+ started/));
      const first = await unprivileged();
      server.child.kill('SIGHUP');
      await server.until(() => expect(server.stderr).toContain('Reloaded'));
      await allEnded(first);
      await unprivileged();
    },
  );
});
