import { once } from 'node:events';
import { chmodSync, lstatSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, expect, it, vi } from 'vitest';
import { parseCommands } from '#lib/start/commands/options.js';
import { runCommands } from '#lib/start/commands/run-commands.js';
import { defer } from '../support/cleanup.js';
import { Directory, type Files, directory } from '../support/directory.js';
import { HOME, launch, run, spawned } from '../support/launcher.js';
import { lines, mod, planned } from './support.js';

/** Carries out commands in this process. */
async function command(where: Directory | Files, ...args: string[]) {
  const { base, resolution } = planned(where, args);
  const words = resolution.layers.commandLine.flatMap((each) => (each.kind === 'command' ? each.text : []));
  const written = { stdout: '', stderr: '' };
  const spies = (['stdout', 'stderr'] as const).map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text) => ((written[name] += text), true)),
  );
  try {
    return { code: await runCommands(parseCommands(words), resolution), base, ...written };
  } finally {
    spies.forEach((spy) => spy.mockRestore());
  }
}

const shop = {
  'modules/shop.mod': mod({
    description: 'Sells umbrellas.',
    tags: 'retail',
    depends: 'till',
    files: 'data/${shop.name}/',
    'ini-template': ['# tag::docs[]', '## The name', 'shop.name=main', '', '# shop.discount=0'],
  }),
  'modules/till.mod': mod({ description: 'Takes money.', tags: 'internal' }),
};

describe('--add-modules', () => {
  it.each(['--add-modules', '--add-module', '--add-to-start', '--add-to-startd'])(
    'as %s writes the template and creates files',
    async (option) => {
      const { base } = await command(shop, `${option}=shop`, 'shop.discount=5');
      expect(base.list('start.d')).toEqual(['shop.ini']);
      expect(base.read('start.d/shop.ini')).toContain(
        lines('--modules=shop', '', '## The name', 'shop.name=main', '', 'shop.discount=5'),
      );
      expect(base.exists('data/main')).toBe(true);
    },
  );

  it('appends to a lone start.ini, once, in its line ends', async () => {
    const base = directory({ ...shop, 'start.ini': '# mine\r\na=1' });
    await command(base, '--add-modules=shop');
    const { stderr } = await command(base, '--add-modules=shop');
    expect(stderr).toContain('shop is enabled already');
    expect(base.read('start.ini')).toMatch(/^# mine\r\na=1\r\n\r\n/);
    expect([base.read('start.ini').match(/--modules=shop\r\n/g)?.length, base.exists('start.d')]).toEqual([1, false]);
  });

  it('writes nothing when a module is unknown', async () => {
    const { code, base, stderr } = await command(shop, '--add-modules=shop,shoppe');
    expect([code, base.list(), stderr]).toEqual([1, ['modules'], expect.stringContaining('"shoppe"')]);
  });

  it.each([
    ['y\n', [], 0],
    ['n\n', [], 1],
    ['', [], 1],
    ['', ['--approve-all-licenses'], 0],
  ])('asks about a licence, and with the answer %j and %j exits %i', async (answer, args, code) => {
    const program = launch({ 'modules/m.mod': mod({ licence: 'Be nice.' }) }, ['--add-modules=m', ...args]);
    program.child.stdin.end(answer);
    expect([await program.exited, program.base.exists('start.d/m.ini')]).toEqual([code, code === 0]);
  });
});

describe('rearranging ini files', () => {
  it('moves start.ini into start.d and back, with the same result', async () => {
    const base = directory({ 'start.ini': 'a=1' });
    await command(base, '--create-start-d');
    expect([base.list(), base.list('start.d')]).toEqual([['start.d'], ['start.ini']]);
    base.write('start.d/z.ini', 'a=2');
    await command(base, '--create-start-ini');
    expect([base.list(), planned(base).properties.a]).toEqual([['start.ini'], '2']);
  });

  it('overwrites and deletes nothing else', async () => {
    const base = directory({ 'start.ini': 'a=1', 'start.d/start.ini': 'b=2', 'start.d/notes.txt': 'keep' });
    await expect(command(base, '--create-startd')).rejects.toThrow('merge the two first');
    await command(base, '--create-start-ini');
    expect(base.list('start.d')).toEqual(['notes.txt']);
  });

  it('updates and uncomments lines, keeping links and modes', async () => {
    const base = directory({ 'real.ini': lines('# a=0', 'a=1', '## about b', '# b=1', '-Dc=1', 'd=1') });
    base.link('start.d/x.ini', '../real.ini');
    chmodSync(base.path('real.ini'), 0o600);
    const { stderr } = await command(base, '--update-ini', 'a=$&', 'b=2', 'c=3', 'e=4');
    expect(base.read('real.ini')).toBe(lines('# a=0', 'a=$&', '## about b', 'b=2', '-Dc=3', 'd=1'));
    expect([
      lstatSync(base.path('start.d/x.ini')).isSymbolicLink(),
      statSync(base.path('real.ini')).mode & 0o777,
    ]).toEqual([true, 0o600]);
    expect(stderr).toContain('No ini file mentions e');
  });
});

describe('[files]', () => {
  const creating = (files: string[], layout: Files = {}, ...args: string[]) =>
    command({ 'modules/m.mod': mod({ files }), ...layout }, '--module=m', '--create-files', ...args);

  async function origin() {
    const server = createServer((request, response) => {
      if (request.url === '/broken')
        response.writeHead(200, { 'content-length': 99 }).write('half', () => response.destroy());
      else response.writeHead(request.url === '/a.txt' ? 200 : 404).end('fetched');
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    defer(() => server.close());
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  }

  it('copies files and trees from the home, and keeps what exists', async () => {
    const layout = { 'home/kit/etc/a.xml': 'a', 'home/kit/etc/b.xml': 'b', 'etc/b.xml': 'mine' };
    const files = [
      'basehome:kit',
      'basehome:kit/etc/a.xml|c/',
      'basehome:kit/etc/a.xml|etc/b.xml',
      'maven://g/a/1|lib/a.jar',
    ];
    const { base, stderr } = await creating(files, layout, 'jetty.home=home');
    expect(['etc/a.xml', 'etc/b.xml', 'c/a.xml'].map((name) => base.read(name))).toEqual(['a', 'mine', 'a']);
    expect(stderr).toMatch(/maven:.*inert/);
  });

  it('downloads, over plain HTTP only when allowed', async () => {
    const option = `--download=${await origin()}/a.txt|lib/`;
    await expect(command({}, option)).rejects.toThrow('--allow-insecure-http-downloads');
    expect((await command({}, option, '--allow-insecure-http-downloads')).base.read('lib/a.txt')).toBe('fetched');
  });

  it.each(['/absent', '/broken'])('leaves nothing behind when %s fails', async (path) => {
    const base = directory({ 'lib/': '' });
    await expect(
      command(base, `--files=${await origin()}${path}|lib/x`, '--allow-insecure-http-downloads'),
    ).rejects.toThrow('cannot fetch');
    expect(base.list('lib')).toEqual([]);
  });

  it.each([
    ['../outside/', /m\.mod:2: .*outside the base/],
    ['etc/needed.pem', /m\.mod:2: etc\/needed\.pem must exist/],
  ])('refuses %s, unless the module is skipped', async (line, message) => {
    await expect(creating([line])).rejects.toThrow(message);
    expect((await creating([line], {}, '--skip-file-validation=m')).code).toBe(0);
  });
});

describe('reports', () => {
  it.each([
    ['--list-modules', true, false],
    ['--list-modules=*', true, false],
    ['--list-modules=internal', false, true],
    ['--list-module=-retail', false, false],
    ['--list-all-modules', true, true],
    ['--show-modules=till', false, true],
  ])('%s chooses its modules', async (option, showsShop, showsTill) => {
    const { stdout } = await command(shop, option);
    expect([stdout.includes('Sells umbrellas.'), stdout.includes('Takes money.')]).toEqual([showsShop, showsTill]);
  });

  it('--list-config shows each value as used, and where it came from', async () => {
    const { stdout, base } = await command(
      { ...shop, 'start.d/a.ini': lines('--module=shop', 'path=${jetty.base}/x') },
      '--list-config',
      'path+=/y',
    );
    expect(stdout.replace(/ +/g, ' ')).toContain(
      `path = ${base.root}/x/y (${base.root}/start.d/a.ini:2, command line)`,
    );
    expect(stdout).toMatch(/till +\(needed by shop\)\n +shop +\(.*a\.ini:1\)/);
  });

  it('--write-module-graph writes the dependencies into the base', async () => {
    expect((await command(shop, '--write-module-graph=m.dot')).base.read('m.dot')).toContain('"shop" -> "till";');
  });

  it.each([
    ['--help', /--add-modules, --add-module, --add-to-start +Enable/],
    ['-?', /^Usage: berth/],
    ['--version', /^Berth \d+\.\d+/],
    ['--list-classpath', /^Berth \d+\.\d+/],
    ['--dry-run=opts,multiline', /^--require \\\n {2}'a b'\n$/],
  ])('%s prints its text', async (option, expected) => {
    expect((await command({}, option, '--require', 'a b')).stdout).toMatch(expected);
  });

  it.each([
    ['--list-confg', 'unknown option --list-confg; did you mean "--list-config"?'],
    ['--dry-run=arg', '--dry-run has no part "arg"; did you mean "args"?'],
    ['--add-modules', '--add-modules needs a value'],
    ['--json', '--json goes with --check'],
    ['--stop', '--stop needs STOP.PORT'],
  ])('%s is an error', async (option, message) => {
    await expect(command({}, option)).rejects.toThrow(message);
  });
});

describe('a secret read from a file', () => {
  const files = {
    'start.ini': lines(
      '--module=m',
      'store.password=hunter1',
      'url=db://${store.password}/x',
      '-DSTOP.KEY=hunter2',
      'more.properties',
    ),
    'start.d/a.ini': lines(
      'store.password+=!',
      'jdbc=postgres://me:hunter3@db/',
      'from.env=${env.API_TOKEN:-none}',
      'keyPath=etc/k',
    ),
    'more.properties': lines(
      'api.key=hunter4',
      'ldap.password=${word}',
      'word=hunter8',
      'greeting=hi ${word}',
      'odd\\=name=plain',
    ),
    'modules/m.mod': mod({ ini: 'obfuscated=OBF:hunter5', exec: '-Dclient.secret=hunter6' }),
  };

  it.each(['--dry-run', '--list-config', '--show-modules'])('stays out of %s', async (option) => {
    const { code, output } = await run(files, [option], { API_TOKEN: 'hunter7' });
    expect([code, output]).toEqual([0, expect.not.stringContaining('hunter')]);
  });

  it('still reaches the server that --dry-run starts', async () => {
    const { base, stdout } = await command(files, '--dry-run=main,path,args');
    const shell = spawned('sh', ['-c', `printf '%s\\n' ${stdout}`]);
    await shell.exited;
    const again = planned({}, shell.stdout.trimEnd().split('\n').slice(1));
    const valuesOf = ({ plan }: typeof again) =>
      plan.properties.map(({ name, value, systemValue }) => [name, value, systemValue]);
    expect(valuesOf(again)).toEqual(valuesOf(planned(base)));
    expect(stdout).toContain('keyPath=etc/k');
  });
});

describe('start.js', () => {
  it('says what to run before a build', async () => {
    const copy = directory({ 'package.json': '{"type":"module"}' });
    copy.link('start.js', `${HOME}/start.js`);
    const program = spawned(process.execPath, ['--preserve-symlinks-main', copy.path('start.js')]);
    expect([await program.exited, program.stderr]).toEqual([1, expect.stringContaining('npm install')]);
  });

  it('says what to do in an empty base', async () => {
    expect(await run({}, [])).toMatchObject({ code: 1, stderr: expect.stringContaining('--add-modules=http,deploy') });
  });

  it('prints no command for a plan with problems', async () => {
    expect(await command({}, '--dry-run', '--module=zzzzzzzz')).toMatchObject({ code: 1, stdout: '' });
  });
});
