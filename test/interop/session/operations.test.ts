import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { shop, shopper } from '../../session/shop.js';
import { directory } from '../../support/directory.js';
import { LOOPBACK, client, connect, freePort, underTraffic } from '../../support/http.js';
import { configure, spawned, start } from '../../support/launcher.js';
import { eventually } from '../../support/wait.js';
import { postgresql, redis } from './services.js';

const STORES = {
  Redis: async () => ['--module=session-store-redis', `berth.session.redis.url=${(await redis()).url}`],
  PostgreSQL: async () => [
    '--module=session-store-jdbc',
    'jetty.session.jdbc.driverClass=org.postgresql.Driver',
    `jetty.session.jdbc.driverUrl=${(await postgresql()).url}`,
  ],
};

const FORM_LOGIN = `
  <security-constraint>
    <web-resource-collection><url-pattern>/cart</url-pattern></web-resource-collection>
    <auth-constraint><role-name>customer</role-name></auth-constraint>
  </security-constraint>
  <login-config>
    <auth-method>FORM</auth-method><realm-name>Shop</realm-name>
    <form-login-config><form-login-page>/login.html</form-login-page><form-error-page>/login.html</form-error-page></form-login-config>
  </login-config>
  <security-role><role-name>customer</role-name></security-role>`;

function node(name: string, store: string[]) {
  const files = {
    ...shop('webapps/shop', FORM_LOGIN, name),
    'webapps/shop/login.html': 'Log in',
    'etc/users.properties': 'ann: sesame,customer',
    'etc/users.xml': configure(
      'id="Server" class="Server"',
      `<Call name="addBean"><Arg><New class="HashLoginService">
        <Set name="name">Shop</Set><Set name="config">@DIR@/etc/users.properties</Set>
      </New></Arg></Call>`,
    ),
  };
  return start(files, ['--module=http,deploy', ...store, `jetty.sessionIdManager.workerName=${name}`, 'etc/users.xml']);
}

/** Sends everything to `blue` while that is up and enabled, and else to `green`. */
async function haproxy(blue: { port: number }, green: { port: number }) {
  const [port, adminPort] = [await freePort(), await freePort()];
  const base = directory({
    'haproxy.cfg':
      `
      global
        maxconn 100
        stats socket ipv4@${LOOPBACK}:${adminPort} level admin
      defaults
        mode http
        timeout connect 10s
        timeout client 30s
        timeout server 30s
        retries 3
        option redispatch 1
      listen shop
        bind ${LOOPBACK}:${port}
        server blue ${LOOPBACK}:${blue.port} check inter 100ms fall 1
        server green ${LOOPBACK}:${green.port} backup
    `.trimEnd() + '\n',
  });
  const program = spawned('haproxy', ['-db', '-f', base.path('haproxy.cfg')]);
  await program.until(async () => (await connect(port)).socket.destroy());
  return {
    ...client(port),
    async command(line: string) {
      const admin = await connect(adminPort);
      admin.send(`${line}\n`);
      await eventually(() => expect(admin.closed).toBe(true));
    },
  };
}

async function loggedIn(store: string[]) {
  const [blue, green] = await Promise.all([node('blue', store), node('green', store)]);
  const balancer = await haproxy(blue, green);
  const ann = shopper(balancer);
  expect((await ann.send('/shop/cart')).headers.location).toContain('/shop/login.html');
  const { headers } = await ann.send('/shop/j_security_check', {
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: 'j_username=ann&j_password=sesame',
  });
  expect(headers.location).toContain('/shop/cart');
  expect(await ann.add('tea')).toMatchObject({ version: 'blue', user: 'ann' });
  return { blue, balancer, ann };
}

describe.each(Object.entries(STORES))('two nodes behind HAProxy, on %s', (_, store) => {
  it('go on with a login after the node that served it is killed', async () => {
    const { blue, ann } = await loggedIn(await store());
    await blue.stop('SIGKILL');
    await eventually(ann.look);
    expect(await ann.add('milk')).toMatchObject({ version: 'green', user: 'ann', items: ['tea', 'milk'] });
  });

  it('lose no request in a blue-green switch', async () => {
    const { blue, balancer, ann } = await loggedIn(await store());
    const answers = await underTraffic(ann.look, async () => {
      await ann.add('milk');
      await balancer.command('set server shop/blue state drain');
      await eventually(async () => expect((await ann.look()).version).toBe('green'));
      expect(await blue.stop()).toBe(0);
      await ann.add('sugar');
    });
    expect(answers.filter((answer) => answer instanceof Error || answer.user !== 'ann')).toEqual([]);
    expect(new Set(answers.map((answer) => (answer as { version: string }).version))).toEqual(
      new Set(['blue', 'green']),
    );
    expect((await ann.look()).items).toEqual(['tea', 'milk', 'sugar']);
  });
});

it('the file store keeps what it has while no file can grow, and then recovers', async () => {
  const server = await start(shop('webapps/shop'), ['--module=http,deploy,session-store-file']);
  const limitFiles = (bytes: string) =>
    execFileSync('prlimit', ['--pid', String(server.child.pid), `--fsize=${bytes}:`]);
  const ann = shopper(server);
  await ann.add('tea');
  limitFiles('0');
  await expect(ann.add('milk')).rejects.toThrow('503');
  expect((await ann.look()).items).toEqual(['tea']);
  limitFiles('unlimited');
  expect((await ann.add('sugar')).items).toEqual(['tea', 'sugar']);
  await eventually(() => expect(server.base.list('sessions')).toHaveLength(1));
});

it.each([
  ['session-cache-hash', async () => ['--module=session-store-file', 'jetty.session.file.storeDir=sessions']],
  ['session-cache-null', STORES.PostgreSQL],
])("Jetty 9.4's own files for %s and a store keep a session across a restart", async (cache, store) => {
  const base = directory(shop('webapps/shop'));
  fs.cpSync('/etc/jetty9/sessions', base.path('etc/sessions'), { recursive: true });
  const args = [`--module=http,deploy,${cache}`, ...(await store())];
  const first = await start(base, args);
  const ann = shopper(first);
  await ann.add('tea');
  expect(await first.stop()).toBe(0);
  expect((await shopper(await start(base, args), ann.cookie).look()).items).toEqual(['tea']);
});
