import v8 from 'node:v8';
import vm from 'node:vm';
import { DefaultSessionCache, DefaultSessionIdManager, HouseKeeper, SessionStateError } from 'berth';
import { describe, expect, it, vi } from 'vitest';
import { defer } from '../support/cleanup.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';
import { Browser, application, gate, site } from './support.js';

const create = ({ session }) => session().id;

function clock() {
  vi.useFakeTimers({ toFake: ['Date'] });
  defer(() => vi.useRealTimers());
  return (seconds: number) => vi.setSystemTime(Date.now() + seconds * 1000);
}

describe('a session', () => {
  it('is made when asked for, and is new until the client returns', async () => {
    const ann = new Browser(await site());
    expect([await ann.get('user'), ann.cookie]).toEqual([null, '']);
    const script = ({ session }) => [session().isNew, session().id];
    const [isNew, id] = await ann.run(script);
    expect([isNew, await ann.run(script), ann.cookie]).toEqual([true, [false, id], `JSESSIONID=${id}.node0`]);
    expect(id).toMatch(/^node0[\da-f]{40}$/);
  });

  it('keeps the response that sets its cookie out of caches, and no other', async () => {
    const ann = new Browser(await site());
    expect((await ann.send(create)).headers.expires).toBe('Thu, 01 Jan 1970 00:00:00 GMT');
    expect((await ann.send(create)).headers.expires).toBeUndefined();
  });

  it('reports any negative interval as -1', async () => {
    const script = ({ session }) => Object.assign(session(), { maxInactiveInterval: -5 }).maxInactiveInterval;
    expect(await new Browser(await site()).run(script)).toBe(-1);
  });

  it('never takes an id that the client chose', async () => {
    const eve = new Browser(await site(), 'JSESSIONID=chosen');
    const [id, requested] = await eve.run(({ session, sessions, request }) => [
      session().id,
      sessions.requestedSession(request),
    ]);
    expect(id).not.toContain('chosen');
    expect(requested).toEqual({ id: 'chosen', fromCookie: true, valid: false });
  });

  it('costs no promise when it is in memory', async () => {
    const shop = await site();
    const handle = vi.spyOn(shop.sessions, 'handle');
    const ann = new Browser(shop);
    await ann.set('user', 'ann');
    await ann.get('user');
    expect(handle.mock.results.map(({ value }) => value)).toEqual([true, true]);
  });

  it('tells listeners of its life, and is unusable after it', async () => {
    const shop = await site();
    shop.sessions.listeners.push(
      { attributeChanged: (_, ...change) => shop.events.push(change.join()) },
      { idChanged: () => Promise.reject(new Error('a faulty listener')) },
    );
    const ann = new Browser(shop);
    await ann.set('user', 'ann');
    await ann.set('user', 'anne');
    const before = ann.at(shop);
    await ann.run(({ sessions, request, response }) => sessions.changeSessionId(request, response));
    expect([await before.get('user'), await ann.get('user')]).toEqual([null, 'anne']);
    await ann.run(({ session }) => {
      const ended = session();
      ended.invalidate();
      expect(() => ended.getAttribute('user')).toThrow(SessionStateError);
    });
    expect(shop.events).toEqual(['created', 'user,,ann', 'user,ann,anne', 'idChanged', 'destroyed anne', 'user,anne,']);
    expect(logText()).toContain('a faulty listener');
  });

  it('cannot be made once the response is committed', async () => {
    await new Browser(await site()).run(({ response, session }) => {
      response.flush();
      expect(session).toThrow(SessionStateError);
    });
  });

  it('expires after its interval without a request, but not under one', async () => {
    const advance = clock();
    const shop = await site([application({ maxInactiveInterval: 10 })]);
    const ann = new Browser(shop);
    await ann.set('user', 'ann');
    await ann.run(() => (advance(60), shop.sessions.scavenge()));
    advance(9);
    expect(await ann.get('user')).toBe('ann');
    advance(10);
    expect([await ann.get('user'), shop.events]).toEqual([null, ['created', 'destroyed ann']]);
  });

  it('expires without a request, even if its last one failed', async () => {
    const ids = new DefaultSessionIdManager({ sessionHouseKeeper: new HouseKeeper({ intervalSec: 1 }) });
    const shop = await site([application({ maxInactiveInterval: 1 })], [ids]);
    const { status } = await new Browser(shop).send(({ session }) => {
      session().setAttribute('user', 'ann');
      throw new Error('broken');
    });
    expect(status).toBe(500);
    await eventually(() => expect(shop.events).toEqual(['created', 'destroyed ann']));
  });

  it.each([
    [false, []],
    [true, ['destroyed ann']],
  ])('with invalidateOnShutdown %s, a stop gives %j', async (invalidateOnShutdown, events) => {
    const shop = await site([application()], [new DefaultSessionCache({ invalidateOnShutdown })]);
    await new Browser(shop).set('user', 'ann');
    await shop.server.stop();
    expect(shop.events.slice(1)).toEqual(events);
  });

  it('gives way in a full table only if its client never came back', async () => {
    const shop = await site([application()], [new DefaultSessionIdManager({ maxSessions: 2 })]);
    const [ann, robot, bob] = [new Browser(shop), new Browser(shop), new Browser(shop)];
    await ann.set('user', 'ann');
    await ann.get('user');
    await robot.set('user', 'robot');
    await bob.set('user', 'bob');
    expect([await ann.get('user'), await robot.get('user'), await bob.get('user')]).toEqual(['ann', null, 'bob']);
    expect(await robot.send(create)).toMatchObject({
      status: 503,
      text: expect.stringContaining('berth.session.maxSessions'),
    });
  });
});

describe('the session cookie', () => {
  it.each([
    [{}, {}, 'JSESSIONID; Path=/shop'],
    [{ sessionComment: 'x __SAME_SITE_LAX__ __HTTP_ONLY__' }, {}, 'JSESSIONID; Path=/shop; HttpOnly; SameSite=Lax'],
    [
      { sameSite: 'none', secureCookies: true, partitioned: true },
      {},
      'JSESSIONID; Path=/shop; Secure; SameSite=None; Partitioned',
    ],
    [
      {},
      { attributes: { 'org.eclipse.jetty.cookie.sameSiteDefault': 'Strict' } },
      'JSESSIONID; Path=/shop; SameSite=Strict',
    ],
    [
      {},
      {
        initParams: {
          'org.eclipse.jetty.servlet.SessionCookie': 'SID',
          'org.eclipse.jetty.session.SessionDomain': 'a.test',
        },
      },
      'SID; Path=/shop; Domain=a.test',
    ],
  ])('of %j %j is %s', async (options, context, expected) => {
    const { cookies } = await new Browser(await site([application(options as never, context)])).send(create);
    expect(cookies.map((cookie) => cookie.replace(/=[^;]*/, ''))).toEqual([expected]);
  });

  it('takes attributes by their names in the header', async () => {
    const app = application();
    for (const [name, value] of [
      ['samesite', 'STRICT'],
      ['HttpOnly', ''],
      ['Priority', 'High'],
    ])
      app.sessions.setSessionCookieAttribute(name, value);
    expect((await new Browser(await site([app])).send(create)).cookies[0]).toMatch(
      /; HttpOnly; SameSite=Strict; Priority=High$/,
    );
  });

  it('fails the start if it cannot be sent', async () => {
    await expect(site([application({ sessionCookie: 'a b' })])).rejects.toThrow('not a valid cookie name');
  });

  it('is set once when a request creates, invalidates and creates', async () => {
    const { cookies, text } = await new Browser(await site()).send(
      ({ session }) => (session().invalidate(), session().id),
    );
    expect(cookies).toEqual([`JSESSIONID=${JSON.parse(text)}.node0; Path=/shop`]);
  });

  it('when sent several times, joins the first live session and leaves the others to expire', async () => {
    const advance = clock();
    const shop = await site([application({ maxInactiveInterval: 10 })]);
    const [ann, bob] = [new Browser(shop), new Browser(shop)];
    await ann.set('user', 'ann');
    await bob.set('user', 'bob');
    advance(6);
    expect(await new Browser(shop, `JSESSIONID=dead; ${bob.cookie}; ${ann.cookie}`).get('user')).toBe('bob');
    advance(6);
    expect([await ann.get('user'), await bob.get('user')]).toEqual([null, 'bob']);
  });

  it('is sent again after refreshCookieAge', async () => {
    const advance = clock();
    const ann = new Browser(await site([application({ maxCookieAge: 100, refreshCookieAge: 30 })]));
    const sent: number[] = [];
    for (let i = 0; i < 4; i++, advance(16)) sent.push((await ann.send(create)).cookies.length);
    expect(sent).toEqual([1, 0, 1, 0]);
  });

  it('can be shared by contexts, which keep separate attributes under one id', async () => {
    const apps = ['/shop', '/blog'].map((contextPath) => application({ sessionPath: '/' }, { contextPath }));
    const ann = new Browser(await site(apps));
    await ann.set('user', 'ann');
    await ann.run(({ session }) => session().setAttribute('user', 'author'), '/blog/');
    await ann.run(({ sessions, request, response }) => sessions.changeSessionId(request, response));
    expect([await ann.get('user'), await ann.get('user', '/blog/')]).toEqual(['ann', 'author']);
    await ann.run(({ session }) => session().invalidate());
    expect(apps[1].events).toEqual(['created', 'idChanged', 'destroyed author']);
  });
});

describe('an id in a URL', () => {
  it.each([
    [{}, 'page?a=1#top', 'page;jsessionid=ID?a=1#top'],
    [{}, '/a;jsessionid=old#x?y', '/a;jsessionid=ID#x?y'],
    [{}, 'http://a.test?q', 'http://a.test/;jsessionid=ID?q'],
    [{ checkingRemoteSessionIdEncoding: true }, 'http://a.test/shop/', 'http://a.test/shop/'],
    [{ checkingRemoteSessionIdEncoding: true }, '/shop/a', '/shop/a;jsessionid=ID'],
    [{ sessionIdPathParameterName: 'none' }, 'page', 'page'],
    [{ usingUriParameters: false }, 'page', 'page'],
  ])('with %j, %s becomes %s', async (options, url, expected) => {
    const ann = new Browser(await site([application(options)]));
    const encode = ({ session, sessions, request }) => (session(), sessions.encodeURL(request, url));
    expect((await ann.run(encode)).replace(/node0\w+\.node0/, 'ID')).toBe(expected);
    expect(await ann.run(encode)).not.toContain('jsessionid');
  });

  it.each([
    [true, 'ann'],
    [false, null],
  ])('with usingUriParameters %s finds %s', async (usingUriParameters, user) => {
    const ann = new Browser(await site([application({ usingUriParameters })]));
    await ann.set('user', 'ann');
    expect(await new Browser(ann.site).get('user', `/shop/a;x=1;jsessionid=${ann.cookie.split('=')[1]}`)).toBe(user);
  });
});

describe('a redeploy', () => {
  function version() {
    class Cart {
      items = ['tea'];
    }
    const app = application();
    app.sessions.findClass = (name) => (name === 'Cart' ? Cart : null);
    app.sessions.listeners.push({
      passivating: (_, name) => app.events.push(`passivating ${name}`),
      activated: (_, name) => app.events.push(`activated ${name}`),
    });
    return { ...app, Cart };
  }

  async function overlap(old = version(), next = version()) {
    let current = old;
    const shop = await site([], [old.context, next.context], (server) => {
      server.handler = { handle: (request, response) => current.context.handle(request, response) };
    });
    return { old, next, ann: new Browser(shop), swap: () => (current = next) };
  }

  it('gives the new version instances of its own classes, and destroys nothing', async () => {
    const { old, next, ann, swap } = await overlap();
    await ann.set('cart', new old.Cart());
    await ann.set('hook', () => 1);
    swap();
    await old.context.stop();
    expect([await ann.get('cart'), await ann.get('hook')]).toEqual([{ items: ['tea'] }, null]);
    expect(await ann.run(({ session }) => session().getAttribute('cart') instanceof next.Cart)).toBe(true);
    expect([old.events, next.events]).toEqual([['created', 'passivating cart'], ['activated cart']]);
    expect(logText()).toContain('\\"hook\\" cannot be stored');
  });

  it("pins none of the old version's classes", async () => {
    v8.setFlagsFromString('--expose-gc');
    const collect = vm.runInNewContext('gc');
    const { old, ann, swap } = await overlap();
    // The test itself holds the old version, so it watches a class that only the session refers to.
    let oldClass: WeakRef<object>;
    await ann.run(({ session }) => {
      class Coupon {}
      oldClass = new WeakRef(Coupon);
      session().setAttribute('coupon', new Coupon());
    });
    swap();
    await old.context.stop();
    await eventually(() => expect((collect(), oldClass.deref() === undefined)).toBe(true));
    expect(await ann.get('coupon')).toEqual({});
  });

  it('keeps what both versions write while they overlap', async () => {
    const { old, next, ann, swap } = await overlap();
    await ann.set('user', 'ann');
    const pause = gate();
    const slow = ann.run(({ session }) => pause.pass().then(() => session().setAttribute('cart', new old.Cart())));
    await pause.reached;
    swap();
    await ann.set('user', 'anne');
    pause.open();
    await slow;
    expect(
      await ann.run(({ session }) => [
        session().getAttribute('user'),
        session().getAttribute('cart') instanceof next.Cart,
      ]),
    ).toEqual(['anne', true]);
  });

  it('keeps sessions when the old version stops first', async () => {
    const { old, next, ann, swap } = await overlap();
    await ann.set('user', 'ann');
    await Promise.all([old.context.stop(), next.context.stop()]);
    await next.context.start();
    swap();
    expect(await ann.get('user')).toBe('ann');
  });
});
