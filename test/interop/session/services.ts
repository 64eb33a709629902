// Debian's Redis and PostgreSQL, each on a port of 127.0.0.1 and in a directory that go with the test.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { expect } from 'vitest';
import { defer } from '../../support/cleanup.js';
import { directory } from '../../support/directory.js';
import { LOOPBACK, freePort } from '../../support/http.js';
import { spawned } from '../../support/launcher.js';
import type { Issued } from '../../support/pki.js';

function restartable(command: string, args: string[], cwd: string, ready: string, signal: NodeJS.Signals) {
  let program: ReturnType<typeof spawned>;
  return {
    async start() {
      program = spawned(command, args, { cwd });
      defer(() => program.stop(signal));
      await program.until(() => expect(program.output).toContain(ready));
    },
    stop: () => program.stop(signal),
    signal: (name: NodeJS.Signals) => program.child.kill(name),
  };
}

export async function redis(...options: string[]) {
  const [port, { root }] = [await freePort(), directory()];
  const args = ['--bind', LOOPBACK, '--port', String(port), '--save', '3600 1', ...options];
  const service = restartable('redis-server', args, root, 'Ready to accept connections', 'SIGTERM');
  await service.start();
  return { ...service, port, url: `redis://${LOOPBACK}:${port}` };
}

/** With `certificate`, it speaks TLS too. */
export async function postgresql(certificate?: Issued) {
  const [port, { root }] = [await freePort(), directory()];
  const bin = `/usr/lib/postgresql/${fs.readdirSync('/usr/lib/postgresql').sort().at(-1)}/bin`;
  // PostgreSQL will not run as root.
  const asOwner =
    process.getuid!() === 0 ? ['setpriv', '--reuid=postgres', '--regid=postgres', '--clear-groups'] : ['env'];
  if (process.getuid!() === 0) execFileSync('chown', ['postgres:', root]);
  const [command, ...prefix] = asOwner;
  execFileSync(
    command,
    [...prefix, `${bin}/initdb`, '-D', root, '-U', 'berth', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'],
    { cwd: root },
  );
  const args = [...prefix, `${bin}/postgres`, '-D', root, '-h', LOOPBACK, '-p', String(port), '-k', '', '-F'];
  if (certificate) {
    for (const [name, text] of Object.entries({ 'server.crt': certificate.chain, 'server.key': certificate.key })) {
      fs.writeFileSync(`${root}/${name}`, text, { mode: 0o600 });
      fs.chownSync(`${root}/${name}`, fs.statSync(root).uid, fs.statSync(root).gid);
    }
    args.push('-l');
  }
  const service = restartable(command, args, root, 'ready to accept connections', 'SIGINT');
  await service.start();
  return {
    ...service,
    url: `jdbc:postgresql://${LOOPBACK}:${port}/postgres?user=berth`,
    sql: (input: string) =>
      execFileSync(
        `${bin}/psql`,
        ['-qAt', '-v', 'ON_ERROR_STOP=1', '-h', LOOPBACK, '-p', String(port), '-U', 'berth', 'postgres'],
        { input, encoding: 'utf8' },
      ),
  };
}
