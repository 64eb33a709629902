import { existsSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { ServletHolder } from 'berth';
import { HttpServlet, ServletRequestAttributeListener, UnavailableException } from 'berth/servlet';
import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';
import { never, servlet, shop, thrown, tick } from './application.js';

const holding = (methods, settings = {}) =>
  new ServletHolder(settings).hold(
    class extends HttpServlet {
      constructor() {
        super();
        Object.assign(this, methods);
      }
    },
  );

describe('a context', () => {
  it('starts listeners, filters and servlets in order, and stops them in reverse', async () => {
    const events: string[] = [];
    const reporting = (name) => ({
      init: async () => (await tick(), events.push(`+${name}`)),
      destroy: () => events.push(`-${name}`),
    });
    const { context } = await shop(
      {},
      {
        prepare(context) {
          for (const initOrder of [10, -1, 2])
            context.addServlet(holding(reporting(initOrder), { initOrder }), `/${initOrder}`);
          context.addFilter({ ...reporting('filter'), doFilter() {} }, '/*');
          context.addEventListener({
            contextInitialized: reporting('listener').init,
            contextDestroyed: reporting('listener').destroy,
          });
        },
      },
    );
    const work = context.servletContext.getAttribute<string>('javax.servlet.context.tempdir')!;
    expect(existsSync(work)).toBe(true);
    await context.stop();
    expect(events).toEqual(['+listener', '+filter', '+2', '+10', '-10', '-2', '-filter', '-listener']);
    expect(existsSync(work)).toBe(false);
  });

  it('starts servlets of one class and one order by name', async () => {
    const started: string[] = [];
    const adding = (context) => (name) =>
      context.addServlet(holding({ init: () => started.push(name) }, { name, initOrder: 1 }), `/${name}`);
    await shop({}, { prepare: (context) => ['z', 'a', 'm'].forEach(adding(context)) });
    expect(started).toEqual(['a', 'm', 'z']);
  });

  it.each<[RegExp, (context) => unknown]>([
    [
      /init of servlet "slow" did not finish within 50 ms/,
      (context) => context.addServlet(holding({ init: never }, { name: 'slow', initOrder: 0 }), '/'),
    ],
    [/contextInitialized.*lifeCycleTimeout/, (context) => context.addEventListener({ contextInitialized: never })],
    [/unknown class "shop.Absent"/, (context) => context.addServlet('shop.Absent', '/')],
    [/Plain is not a servlet: it needs the method service/, (context) => context.addServlet(class Plain {}, '/')],
    [/Plain is not a filter: it needs the method doFilter/, (context) => context.addFilter(class Plain {}, '/*')],
    [/"\/a" is mapped to two servlets/, (context) => [1, 2].map(() => context.addServlet(HttpServlet, '/a'))],
  ])('fails to start with %s', async (message, prepare) => {
    await expect(shop({}, { prepare, lifeCycleTimeout: 50 })).rejects.toThrow(message);
  });

  it('stops although destroy and a request never finish', async () => {
    let entered = false;
    const prepare = (context) =>
      context.addServlet(
        holding({ destroy: never, service: () => ((entered = true), never()) }, { name: 'stuck' }),
        '/',
      );
    const { context, get } = await shop({}, { prepare, lifeCycleTimeout: 200 });
    const cutOff = expect(get('/shop/')).rejects.toThrow();
    await eventually(() => expect(entered).toBe(true));
    await context.stop();
    await cutOff;
    expect(logText()).toMatch(/destroy of servlet .{1,2}stuck.* did not finish/);
  });

  it('takes registrations from a listener alone, and forgets them for a restart', async () => {
    const stamp = (name) => ({ doFilter: (req, res, chain) => (res.addHeader('Ran', name), chain.doFilter(req, res)) });
    const contextInitialized = (event) => {
      const application = event.getServletContext();
      const added = application.addServlet(
        'added',
        servlet(() => [taken, thrown(() => application.addListener({}))]),
      );
      const taken = added.addMapping('/declared', '/lost');
      added.addMapping('/added');
      for (const [name, after] of [
        ['last', true],
        ['first', false],
        ['second', false],
      ]) {
        application.addFilter(name, stamp(name)).addMappingForUrlPatterns(null, after, '/*');
      }
    };
    const prepare = (context) => (
      context.addFilter(stamp('declared'), '/*'),
      context.addEventListener({ contextInitialized })
    );
    const { context, get } = await shop({ '/declared': () => 1 }, { prepare });
    await context.stop();
    await context.start();
    expect(await get('/shop/added')).toMatchObject({
      text: '[["/declared"],"IllegalStateException"]',
      headers: { ran: 'first, second, declared, last' },
    });
    expect((await get('/shop/lost')).status).toBe(404);
  });

  it('tells listeners of a request, and of the attributes of their scope', async () => {
    const events: string[] = [];
    const hear = (what) => (event) => events.push(`${what} ${event.getValue?.() ?? ''}`.trim());
    class Watcher extends ServletRequestAttributeListener {
      attributeAdded = hear('added');
      attributeReplaced = hear('replaced');
      attributeRemoved = hear('removed');
      requestInitialized = hear('in');
      requestDestroyed = hear('out');
    }
    const act = (req) =>
      [1, 2, null].forEach((value) => [req, req.getServletContext()].forEach((each) => each.setAttribute('a', value)));
    await (await shop(act, { prepare: (context) => context.addEventListener(Watcher) })).get('/shop/');
    expect(events).toEqual(['in', 'added 1', 'replaced 1', 'removed 2', 'out']);
  });

  it('reads its resources, and nothing outside them', async () => {
    const { root } = directory({ 'app/WEB-INF/a.txt': 'a', 'app/WEB-INF/lib/': '', 'outside.txt': 'no' });
    const act = async (req) => {
      const application = req.getServletContext();
      const outside = [application.getResource('/../outside.txt'), application.getRealPath('../outside.txt')];
      return [
        await text(application.getResourceAsStream('/WEB-INF/a.txt')),
        application.getResourcePaths('/WEB-INF').sort(),
        ...outside,
      ];
    };
    expect(await (await shop(act, { baseResource: `${root}/app` })).ask()).toEqual([
      'a',
      ['/WEB-INF/a.txt', '/WEB-INF/lib/'],
      null,
      null,
    ]);
  });
});

describe('a servlet', () => {
  it('starts once, at its first request, and knows its parameters without calling super.init', async () => {
    let starts = 0;
    const methods = {
      init: async () => (starts++, tick()),
      doGet(this: HttpServlet, _req, res) {
        res.getWriter().print(this.getInitParameter('size'));
      },
    };
    const { ask } = await shop(
      {},
      { prepare: (context) => context.addServlet(holding(methods), '/').setInitParameter('size', 7) },
    );
    expect([starts, await Promise.all([ask(), ask()]), starts]).toEqual([0, [7, 7], 1]);
  });

  it.each([
    ['for good', new UnavailableException('closed'), { status: 404 }],
    [
      'for a while',
      new UnavailableException('busy', 600),
      { status: 503, headers: { 'retry-after': expect.stringMatching(/^(600|5\d\d)$/) } },
    ],
  ])('that is unavailable %s is not called again', async (_when, reason, expected) => {
    let calls = 0;
    const { get } = await shop(() => (calls++, Promise.reject(reason)));
    expect([await get('/shop/'), await get('/shop/'), calls]).toMatchObject([expected, expected, 1]);
  });

  it('gets another init once its time of unavailability is over', async () => {
    let starts = 0;
    const init = () => starts++ === 0 && Promise.reject(new UnavailableException('warming up', 1));
    const { get } = await shop({}, { prepare: (context) => context.addServlet(holding({ init, doGet() {} }), '/') });
    expect((await get('/shop/')).status).toBe(503);
    await eventually(async () => expect((await get('/shop/')).status).toBe(200));
  });
});
