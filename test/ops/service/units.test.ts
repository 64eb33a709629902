import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { handOverSockets, takeInheritedSockets } from '#lib/ops/service/socket-activation.js';
import { serviceUnit } from '#lib/ops/service/units.js';
import { HOME, run, start } from '../../support/launcher.js';

describe('--print-unit', () => {
  it('fills in the user, the base and the command', async () => {
    const { stdout, base } = await run({}, ['--print-unit=service', '--user=web']);
    expect(stdout).toContain(
      `User=web\nWorkingDirectory=${base.root}\nExecStart=${process.execPath} ${join(HOME, 'start.js')} jetty.base=${base.root}\n`,
    );
  });

  it("takes a socket's address from the properties", async () => {
    const { stdout } = await run({ 'start.ini': 'jetty.ssl.port=8443' }, [
      '--print-unit=https-socket',
      'jetty.ssl.host=::1',
    ]);
    expect(stdout).toMatch(/^ListenStream=\[::1\]:8443$[^]*^FileDescriptorName=https$/m);
  });

  const template = readFileSync(join(HOME, 'bin/berth.service'), 'utf8');

  it('keeps a path from being read as syntax, and from being hidden by the sandbox', () => {
    const unit = serviceUnit(template, { user: 'web', base: '/home/a "b" 5% $x', command: ['/bin/node'] });
    expect(unit).toContain('ExecStart=/bin/node "jetty.base=/home/a \\"b\\" 5%% $$x"\n');
    expect(unit).toContain('ReadWritePaths="/home/a \\"b\\" 5%% $x"\nProtectHome=read-only\n');
  });

  it.each([
    ['web\nExecStartPre=x', '/srv'],
    ['web', '/srv\nExecStartPre=x'],
  ])('refuses the user %j with the base %j', (user, base) => {
    expect(() => serviceUnit(template, { user, base, command: ['/bin/node'] })).toThrow(/not a user name|cannot name/);
  });
});

describe('inherited sockets', () => {
  it('are taken only by the process that they are for, and hidden from its children', () => {
    const env = { LISTEN_PID: String(process.pid), LISTEN_FDS: '2', LISTEN_FDNAMES: 'http' };
    expect(takeInheritedSockets({ ...env, LISTEN_PID: '1' })).toEqual([]);
    expect([takeInheritedSockets(env), env]).toEqual([
      [
        { fd: 3, name: 'http' },
        { fd: 4, name: 'unknown' },
      ],
      {},
    ]);
  });

  it.each([
    [['https'], 'no connector takes the inherited socket "https"; set FileDescriptorName to one of http'],
    [['http', 'http'], 'two inherited sockets are for "http"'],
  ])('called %j do not go to a plain connector', (names, message) => {
    const connector = { name: null, inherit() {} };
    const sockets = names.map((name, index) => ({ fd: 3 + index, name }));
    expect(() =>
      handOverSockets(sockets, [{ connectors: [connector] }] as never, new Map([['httpConnector', connector]])),
    ).toThrow(message);
  });
});

it('logs that systemd cannot be notified, and serves all the same', async () => {
  const server = await start({}, ['--modules=http'], { NOTIFY_SOCKET: 'nowhere', PATH: '/nonexistent' });
  await server.until(() => expect(server.stderr).toContain('systemd-notify is not on the PATH'));
  expect((await server.get('/')).status).toBe(404);
});
