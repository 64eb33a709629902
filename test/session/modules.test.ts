// Sessions as an operator meets them: modules, descriptors and applications under the launcher.
import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { LOOPBACK, freePort, underTraffic } from '../support/http.js';
import { configure, run, start } from '../support/launcher.js';
import { eventually } from '../support/wait.js';
import { shop, shopper } from './shop.js';

const MODULES = '--module=http,deploy';
const descriptor = (body: string) =>
  configure('class="WebAppContext"', `<Set name="contextPath">/shop</Set><Set name="war">@DIR@/app</Set>${body}`);
const withDescriptor = (body: string) => ({ ...shop('app'), 'contexts/shop.xml': descriptor(body) });

describe('configuration', () => {
  it('takes SameSite from a comment, an attribute and a setter', async () => {
    const cookieConfig = (body: string) => `<session-config><cookie-config>${body}</cookie-config></session-config>`;
    const attribute =
      '<attribute><attribute-name>SameSite</attribute-name><attribute-value>Lax</attribute-value></attribute>';
    const server = await start({
      ...shop('webapps/comment', cookieConfig('<comment>__SAME_SITE_LAX__</comment>')),
      ...shop('webapps/attribute', cookieConfig(attribute)),
      ...withDescriptor('<Get name="sessionHandler"><Set name="sameSite">Lax</Set></Get>'),
    });
    for (const context of ['comment', 'attribute', 'shop'])
      expect((await server.get(`/${context}/cart`)).headers['set-cookie']).toEqual([
        expect.stringMatching(/; SameSite=Lax$/),
      ]);
  });

  it("takes Jetty 7's session manager, and its directory", async () => {
    const server = await start(
      withDescriptor(`
        <Set name="sessionHandler"><New class="org.eclipse.jetty.server.session.SessionHandler"><Arg>
          <New class="org.eclipse.jetty.server.session.HashSessionManager">
            <Set name="storeDirectory"><New class="java.io.File"><Arg>@DIR@/kept</Arg></New></Set>
            <Set name="sessionCookie">SID</Set>
            <Set name="savePeriod">30</Set>
            <Set name="idManager"><New class="org.mortbay.jetty.servlet.HashSessionIdManager"><Set name="workerName">blue</Set></New></Set>
          </New>
        </Arg></New></Set>`),
    );
    expect((await server.get('/shop/cart')).headers['set-cookie'], server.output).toEqual([
      expect.stringMatching(/^SID=blue\w+\.blue;/),
    ]);
    expect(server.base.list('kept')).toHaveLength(1);
  });

  it("takes a context's own cache, store and cookie configuration", async () => {
    const server = await start(
      withDescriptor(`
        <Call id="sh" name="getSessionHandler">
          <Get name="sessionCookieConfig"><Set name="name">SID</Set><Set name="httpOnly">true</Set></Get>
          <Set name="sessionCache">
            <New class="org.eclipse.jetty.server.session.DefaultSessionCache">
              <Arg><Ref refid="sh"/></Arg>
              <Set name="sessionDataStore">
                <New class="org.eclipse.jetty.server.session.FileSessionDataStore"><Set name="storeDir">@DIR@/kept</Set></New>
              </Set>
            </New>
          </Set>
        </Call>`),
    );
    expect((await server.get('/shop/cart')).headers['set-cookie'], server.output).toEqual([
      expect.stringMatching(/^SID=.*HttpOnly/),
    ]);
    expect(server.base.list('kept')).toHaveLength(1);
  });

  it('starts without its store, and refuses only what needs a session', async () => {
    const server = await start({ ...shop('webapps/shop'), 'webapps/shop/a.txt': 'a' }, [
      `${MODULES},session-store-redis`,
      `berth.session.redis.url=redis://${LOOPBACK}:${await freePort()}`,
    ]);
    const ann = shopper(server, 'JSESSIONID=node0abc.node0');
    const statuses = [await ann.send('/shop/a.txt'), await ann.send('/shop/cart'), await server.get('/shop/cart')];
    expect(statuses.map(({ status }) => status)).toEqual([200, 503, 503]);
    expect(await server.stop()).toBe(0);
    expect(server.output.match(/session store of/g), server.output).toHaveLength(1);
  });

  it.each([
    [['--module=session-store-jdbc'], 'set jetty.session.jdbc.driverUrl'],
    [['--module=session-store-jdbc', 'db-connection-type=datasource'], 'there is no JNDI'],
    [['--module=session-store-redis', 'berth.session.redis.url=localhost:6379'], 'must look like redis://'],
  ])('--check explains what is wrong with %j', async (args, advice) => {
    const { code, output } = await run({}, ['--module=http', ...args, '--check']);
    expect([code, output]).toEqual([1, expect.stringContaining(advice)]);
  });
});

describe('a cart', () => {
  it('is an instance of the new class after a redeploy', async () => {
    const server = await start(withDescriptor(''));
    const ann = shopper(server);
    await ann.add('tea');
    server.base.writeAll({ ...shop('app', '', 'two'), 'contexts/shop.xml': descriptor('<!-- two -->') });
    await eventually(async () => expect(await ann.look()).toMatchObject({ version: 'two' }));
    expect(await ann.add('milk')).toMatchObject({ version: 'two', items: ['tea', 'milk'] });
  });

  it('in the file store has every confirmed item after kill -9', async () => {
    const base = directory(shop('webapps/shop'));
    const args = [`${MODULES},session-store-file`];
    const first = await start(base, args);
    const shoppers = [shopper(first), shopper(first), shopper(first)];
    const confirmed = [0, 0, 0];
    const shopping = shoppers.map(async (each, i) => {
      for (;;) confirmed[i] = (await each.add('tea')).items.length;
    });
    const ended = Promise.allSettled(shopping);
    await eventually(() => expect(Math.min(...confirmed)).toBeGreaterThan(5));
    await first.stop('SIGKILL');
    await ended;

    const second = await start(base, args);
    for (const [i, each] of shoppers.entries())
      expect((await shopper(second, each.cookie).look()).items.length).toBeGreaterThanOrEqual(confirmed[i]);
    expect(base.list('sessions')).toHaveLength(3);
  });

  it('is the same in every worker, and after a reload', async () => {
    const server = await start(shop('webapps/shop'), [`${MODULES},workers`, 'berth.workers.count=2']);
    const ann = shopper(server);
    const pids = new Set<number>();
    let added = 0;
    const addUntil = (processes: number) =>
      eventually(async () => {
        pids.add((await ann.add(`item${added++}`)).pid);
        expect(pids.size).toBeGreaterThanOrEqual(processes);
      }, 50_000);
    await addUntil(2);
    server.child.kill('SIGHUP');
    const answers = await underTraffic(ann.look, () => addUntil(4));
    expect(answers.filter((answer) => answer instanceof Error || answer.items.length === 0)).toEqual([]);
    expect((await ann.look()).items).toHaveLength(added);
  });
});
