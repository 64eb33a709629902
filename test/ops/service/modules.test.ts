import { describe, expect, it } from 'vitest';
import { logLevelsOf } from '#lib/ops/service/log-levels.js';
import { withBean, withSlowStart } from '../../process/support.js';
import { directory } from '../../support/directory.js';
import { configure, launch, run, start } from '../../support/launcher.js';

const statesIn = (text: string) => text.match(/^\w+/gm);

describe('the pid and state modules', () => {
  const args = ['--modules=http,deploy,pid,state', 'jetty.http.port=0'];

  it('forget an earlier run, and say STARTED only when the start has ended', async () => {
    const server = launch({ ...withSlowStart(), 'jetty.state': 'STARTED old\nSTOPPED old\n', 'jetty.pid': '0' }, args);
    const { base } = server;
    await server.until(() => expect(server.stdout).toContain('starting'));
    expect([statesIn(base.read('jetty.state')), Number(base.read('jetty.pid'))]).toEqual([
      ['STARTING'],
      server.child.pid,
    ]);
    base.write('go', '');
    await server.until(() => expect(base.read('jetty.state')).toContain('STARTED'));
    await server.stop();
    expect([statesIn(base.read('jetty.state')), base.exists('jetty.pid')]).toEqual([
      ['STARTING', 'STARTED', 'STOPPING', 'STOPPED'],
      false,
    ]);
  });

  it('say FAILED, with exit code 1, when an application that must start does not', async () => {
    const body =
      '<Set name="handler"><New class="Boom"/></Set><Set name="throwUnavailableOnStartupException">true</Set>';
    const files = {
      'webapps/shop.xml': configure('class="ContextHandler"', body),
      'lib/ext/Boom.js': 'export default class { handle() {} start() { throw new Error("boom"); } stop() {} }',
    };
    const { code, base } = await run(files, [...args, '--modules=ext']);
    expect([code, statesIn(base.read('jetty.state')), base.exists('jetty.pid')]).toEqual([
      1,
      ['STARTING', 'FAILED'],
      false,
    ]);
  });

  it('say FAILED in place of an old STARTED when an XML file is broken', async () => {
    const { base } = await run({ 'jetty.state': 'STARTED old\n', 'a.xml': '<Configure' }, [...args, 'a.xml']);
    expect(statesIn(base.read('jetty.state'))).toEqual(['FAILED']);
  });

  it('leave a running server its pid file when a second start fails', async () => {
    const first = await start({}, ['--modules=http,pid']);
    const second = await run(first.base, ['--modules=http,pid', `jetty.http.port=${first.port}`]);
    expect([second.code, Number(first.base.read('jetty.pid'))]).toEqual([1, first.child.pid]);
  });

  it('write nothing for --check', async () => {
    const { code, base } = await run({}, ['--modules=http,pid,state,console-capture', '--check']);
    expect([code, base.list()]).toEqual([0, []]);
  });
});

describe('the console-capture module', () => {
  it('takes the log and what code prints', async () => {
    const { base, stdout } = await run(withBean('start() { console.log("printed"); }'), [
      '--modules=http,console-capture,stop',
      'jetty.http.port=0',
    ]);
    expect([base.list('logs'), stdout]).toEqual([[expect.stringMatching(/^jetty\.\d{4}_\d\d_\d\d\.1\.log$/)], '']);
    expect(base.read(`logs/${base.list('logs')[0]}`)).toMatch(/^printed\n\{"level"/m);
  });

  it('still tells the caller why a start failed', async () => {
    const { code, stderr } = await run(withBean('start() { throw new Error("no database"); }'), [
      '--modules=http,console-capture',
    ]);
    expect([code, stderr]).toEqual([1, expect.stringContaining('no database')]);
  });

  it('names a directory that it cannot write in', async () => {
    const { code, stderr } = await run({ logs: 'a file' }, ['--modules=http,console-capture']);
    expect([code, stderr]).toEqual([1, expect.stringContaining('set jetty.console-capture.dir')]);
  });
});

describe('the setuid module', () => {
  const isRoot = process.getuid?.() === 0;

  it('fails the start when it cannot become the user', async () => {
    const { code, stderr } = await run({}, [
      '--modules=http,setuid',
      'jetty.http.port=0',
      'jetty.setuid.userName=no-such-user',
      'jetty.setuid.groupName=0',
    ]);
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining(isRoot ? 'set jetty.setuid.userName' : 'only root can change user'),
    ]);
  });
});

describe('log levels', () => {
  const levels = (file: string, properties: Record<string, string> = {}) => {
    const given = Object.entries(properties).map(([name, value]) => ({ name, value, origin: null }));
    return Object.fromEntries(
      logLevelsOf(given, [directory().root, directory({ 'jetty-logging.properties': file }).root]),
    );
  };

  it.each([
    ['ROOT.LEVEL=WARN', {}, { '': 'warn' }],
    ['org.eclipse.jetty.LEVEL=OFF\norg.eclipse.jetty.ee10.webapp.LEVEL=ALL', {}, { '': 'silent', webapp: 'trace' }],
    ['org.eclipse.jetty.util.thread.LEVEL=DEBUG\norg.eclipse.jetty.STACKS=true', {}, {}],
    ['org.eclipse.jetty.deploy.LEVEL=DEBUG', { 'berth.log.deploy': 'error' }, { deploy: 'error' }],
    ['', { 'berth.log.level': 'Debug', 'berth.log.tls.acme.level': 'warn' }, { '': 'debug', 'tls.acme': 'warn' }],
  ])('come from %j and %j', (file, properties, expected) => {
    expect(levels(file, properties)).toEqual(expected);
  });

  it('must be levels', () => {
    expect(() => levels('\nROOT.LEVEL=DEBGU')).toThrow(
      /properties:2: ROOT.LEVEL: "DEBGU" is not a log level; did you mean "debug"/,
    );
  });

  it('are read again on SIGHUP, unless the configuration is broken', async () => {
    const server = await start({ 'start.ini': '--modules=http\nberth.log.level=error' }, []);
    server.base.write('start.ini', '--modules=htpt');
    await server.until(() => (server.child.kill('SIGHUP'), expect(server.stderr).toContain('Cannot reload')));
    expect(server.stderr).not.toContain('"info"');
    server.base.write('start.ini', '--modules=http');
    server.child.kill('SIGHUP');
    await server.until(() => expect(server.stderr).toContain('Reloaded the log levels'));
  });
});
