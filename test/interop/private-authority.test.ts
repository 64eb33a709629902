// The manual's commands for a private authority, run as they are printed.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { request } from '../support/http.js';
import { HOME, start } from '../support/launcher.js';
import { eventually } from '../support/wait.js';

it('admits a client that the manual issues, until the manual revokes it', async () => {
  const chapter = readFileSync(join(HOME, 'docs/https.md'), 'utf8').split('## Client certificates')[1];
  const [issue, ini, revoke] = [...chapter.matchAll(/```\w+\n(.*?)```/gs)].map(([, block]) => block);
  const base = directory({ 'start.ini': ini });
  const sh = (script: string) => execFileSync('sh', ['-ec', script], { cwd: base.root, stdio: 'pipe' });
  sh(issue);
  const { sslPort } = await start(base, []);
  const visit = () =>
    request(sslPort, '/', { tls: { ca: base.read('ca.pem'), cert: base.read('ann.pem'), key: base.read('ann.key') } });
  expect((await visit()).status).toBe(404);
  sh(revoke);
  await eventually(() => expect(visit()).rejects.toThrow());
});
