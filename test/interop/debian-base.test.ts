// Files that other people wrote for Jetty, unchanged.
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { HOME, start } from '../support/launcher.js';
import { eventually } from '../support/wait.js';

it("a base with Debian's own server files obeys their properties, and a Jetty 12 descriptor dropped in serves", async () => {
  const names = ['jetty.xml', 'jetty-threadpool.xml', 'jetty-http.xml', 'jetty-deploy.xml'];
  const originals = Object.fromEntries(names.map((name) => [`etc/${name}`, fs.readFileSync(`/etc/jetty9/${name}`)]));
  const server = await start(
    {
      ...originals,
      'apps/shop/index.html': 'shop',
      'idp/static/logo.txt': 'logo',
      'start.ini': '-Didp.home=@DIR@/idp',
    },
    [
      '--module=http,deploy',
      'jetty.deploy.monitoredDir=apps',
      'jetty.httpConfig.requestHeaderSize=1000',
      'jetty.threadPool.maxThreads=50',
    ],
  );
  expect(await server.get('/shop/')).toMatchObject({
    text: 'shop',
    headers: { server: expect.stringMatching(/^Berth/) },
  });
  expect((await server.get('/shop/', { filler: 'x'.repeat(2000) })).status).toBe(431);
  expect(server.stderr).toMatch(/inert.*maxThreads/);

  server.base.write(
    'apps/static.xml',
    fs.readFileSync(`${HOME}/../shared/real-configs/shibboleth-iay/jetty-base-12.1/webapps/static.xml`),
  );
  await eventually(async () => expect((await server.get('/logo.txt')).text).toBe('logo'));
});
