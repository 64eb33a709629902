import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { client, freePort } from '../support/http.js';
import { HOME, start } from '../support/launcher.js';

it('the examples of docs/configuration.md run', async () => {
  // Each example names its file in its first line.
  const blocks = readFileSync(join(HOME, 'docs/configuration.md'), 'utf8').matchAll(
    /```\w+\n((?:<!--|\/\/) ([\w/.]+)[^]*?)```/g,
  );
  const files = Object.fromEntries([...blocks].map(([, content, name]) => [name, content!]));
  const adminPort = await freePort();
  const server = await start(files, [
    '--module=http,deploy,ext',
    `admin.port=${adminPort}`,
    'etc/admin.xml',
    'etc/stamp.xml',
  ]);
  await server.until(async () => expect((await client(adminPort).get('/')).headers['x-stamp']).toBe('007'));
});
