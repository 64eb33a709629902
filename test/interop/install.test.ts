// The ways in which a new user gets Berth.
import { execFile } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { LOOPBACK, client, freePort } from '../support/http.js';
import { HOME, spawned } from '../support/launcher.js';

const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd })).stdout.trim();
const QUIET = ['--no-audit', '--no-fund', '--prefer-offline'];

async function serving(cwd, command, ...args) {
  const server = client(await freePort());
  const program = spawned(command, [...args, `jetty.http.host=${LOOPBACK}`, `jetty.http.port=${server.port}`], { cwd });
  await program.until(() => server.get('/'));
  return server;
}

async function installedServes(source) {
  const project = directory({
    'package.json': '{}',
    'webapps/shop/index.html': 'installed',
    'webapps/app/package.json': '{ "main": "main.js" }',
    'webapps/app/main.js': "require('http').createServer((_, res) => res.end('hosted')).listen(3000);",
  });
  await run(project.root, 'npm', 'install', ...QUIET, source);
  const { get } = await serving(project.root, project.path('node_modules/.bin/berth'), '--module=http,deploy');
  expect([(await get('/shop/')).text, (await get('/app/')).text]).toEqual(['installed', 'hosted']);
}

describe('Berth', { timeout: 600_000 }, () => {
  it('in a fresh clone says how to build it, then serves its welcome page, and packs to a working tarball', async () => {
    const clone = directory();
    await run(clone.root, 'git', 'clone', '--quiet', HOME, '.');
    await expect(run(clone.root, process.execPath, 'start.js')).rejects.toThrow('npm install');
    await run(clone.root, 'npm', 'install', ...QUIET);
    expect((await (await serving(clone.root, 'npm', 'start', '--')).get('/')).text).toContain('Berth is running');
    await installedServes(clone.path(await run(clone.root, 'npm', 'pack', '--silent')));
  });

  it('installed from a git URL serves the working directory', () => installedServes(`git+${pathToFileURL(HOME)}`));
});
