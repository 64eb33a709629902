import fs from 'node:fs';
import { expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { LOOPBACK, freePort } from '../support/http.js';
import { HOME, start } from '../support/launcher.js';
import { eventually } from '../support/wait.js';

const EXAMPLE = `${HOME}/examples/from-nginx`;

it('the set-up that replaces nginx, pm2 and certbot redirects, compresses, logs and hosts', async () => {
  const base = directory({ 'package.json': '{ "type": "module" }' });
  fs.cpSync(EXAMPLE, base.root, { recursive: true });
  base.link('node_modules', `${HOME}/node_modules`);
  // No authority answers here, so the self-signed certificate stands in. test/interop has issuance.
  const server = await start(base, [`berth.acme.directoryUrl=https://${LOOPBACK}:${await freePort()}/`]);
  const secure = (path, headers?) =>
    server.request(path, { port: server.sslPort, tls: { rejectUnauthorized: false }, headers });

  expect(await server.get('/cart?a=1')).toMatchObject({
    status: 301,
    headers: { location: `https://localhost:${server.sslPort}/cart?a=1` },
  });
  await eventually(async () =>
    expect(JSON.parse((await secure('/')).text)).toEqual({ currency: 'EUR', client: LOOPBACK, secure: true }),
  );
  expect((await secure('/site.css', { 'accept-encoding': 'gzip' })).headers).toMatchObject({
    'content-encoding': 'gzip',
    'cache-control': 'max-age=3600',
  });
  expect(await server.stop()).toBe(0);
  expect(base.read(`logs/${base.list('logs')[0]}`)).toContain('"GET /site.css HTTP/1.1" 200');
});

it.each(['start.ini', 'contexts/shop.ini'])('the manual shows its %s', (file) => {
  expect(fs.readFileSync(`${HOME}/docs/from-nginx.md`, 'utf8')).toContain(
    fs.readFileSync(`${EXAMPLE}/${file}`, 'utf8'),
  );
});
