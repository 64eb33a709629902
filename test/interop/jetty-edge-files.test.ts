// Debian's Jetty 9.4 files, in place of Berth's own.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { configure, start } from '../support/launcher.js';

const JETTY = '/usr/share/jetty9';
const SAME_NAME =
  'gzip http-forwarded connectionlimit acceptratelimit lowresources threadlimit ipaccess debuglog'.split(' ');
const original = (name: string) => fs.readFileSync(`${JETTY}/${name}`);

test.runIf(fs.existsSync(JETTY)).each([
  ['rewrite', 'requestlog'],
  ['rewrite-customizer', 'customrequestlog'],
])("Jetty's own files run, with its %s and %s", async (rewrite, requestlog) => {
  const server = await start(
    {
      ...Object.fromEntries(
        [...SAME_NAME, rewrite, 'stats'].map((name) => [`etc/jetty-${name}.xml`, original(`etc/jetty-${name}.xml`)]),
      ),
      'etc/jetty-requestlog.xml': original(`etc/jetty-${requestlog}.xml`),
      'etc/jetty-inetaccess.xml': original('modules/inetaccess/jetty-inetaccess.xml'),
      'etc/rewrite-compactpath.xml': original('etc/rewrite-compactpath.xml'),
      'www/a.txt': 'alpha '.repeat(1000),
      'contexts/site.xml': configure(
        'class="ContextHandler"',
        '<Set name="baseResource">www</Set><Set name="handler"><New class="ResourceHandler"/></Set>',
      ),
    },
    [
      `--module=http,deploy,inetaccess,requestlog,${rewrite},${SAME_NAME}`,
      'jetty.httpConfig.uriCompliance=LEGACY',
      'jetty.inetaccess.exclude=192.0.2.8,192.0.2.9',
      'berth.trustedProxies=127.0.0.1',
      'etc/jetty-stats.xml',
      'etc/rewrite-compactpath.xml',
    ],
  );
  expect((await server.get('/site//a.txt', { 'accept-encoding': 'gzip' })).headers['content-encoding']).toBe('gzip');
  expect((await server.get('/site/a.txt', { 'x-forwarded-for': '127.0.0.1, 192.0.2.9' })).status).toBe(403);
  expect(await server.stop()).toBe(0);
  const [debug, requests] = server.base.list('logs').map((name) => server.base.read(`logs/${name}`));
  expect(debug).toContain('RESPONSE 200');
  expect(requests).toMatch(/^127.0.0.1 - - .*"GET \/site\/\/a.txt HTTP\/1.1" 200 .*\n192.0.2.9 .* 403 /);
});
