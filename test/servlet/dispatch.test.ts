import { FilterMapping } from 'berth';
import { HttpServletResponseWrapper, IOException, NumberFormatException, ServletException } from 'berth/servlet';
import { describe, expect, it } from 'vitest';
import { HttpError } from '#lib/core/errors.js';
import { logText } from '../support/log.js';
import { shop, thrown, tick } from './application.js';

const forward = (path) => (req, res) => req.getRequestDispatcher(path).forward(req, res);
const include = (path) => (req, res) => req.getRequestDispatcher(path).include(req, res);
const attributes = (req, group, ...names) => names.map((name) => req.getAttribute(`javax.servlet.${group}.${name}`));
const fail = (error) => () => {
  throw error;
};

describe('filters', () => {
  it.each([
    ['/cart/a.do', ['suffix', 'all', 'named', 'any']],
    ['/cart/a', ['all', 'named', 'any']],
    ['/front', ['all', 'any', 'forwarded']],
    ['/unmapped', ['all', 'any']],
  ])('for %s run by pattern, then by servlet name', async (path, expected) => {
    const ran: string[] = [];
    const tracing = (name) => ({ doFilter: (req, res, chain) => (ran.push(name), chain.doFilter(req, res)) });
    const prepare = (context) => {
      for (const [title, servletName] of Object.entries({ any: '*', named: '/cart/*' })) {
        const { name } = context.servletHandler.addFilter(tracing(title));
        context.servletHandler.addFilterMapping(new FilterMapping({ filterName: name, servletNames: [servletName] }));
      }
      context.addFilter(tracing('suffix'), '*.do');
      context.addFilter(tracing('all'), '/*');
      context.addFilter(tracing('forwarded'), '/cart/*', ['FORWARD']);
    };
    await (await shop({ '/cart/*': () => 1, '/front': forward('/cart/x') }, { prepare })).get(`/shop${path}`);
    expect(ran).toEqual(expected);
  });

  it.each([
    ['its body', async () => (await tick(), 'late'), { status: 200, text: '"late"' }],
    ['its failure', async () => (await tick(), fail(new Error('x'))()), { status: 500 }],
    ['its immediate failure', fail(new Error('x')), { status: 500 }],
  ])('that forget to await the servlet do not lose %s', async (_what, act, expected) => {
    const prepare = (context) =>
      context.addFilter({ doFilter: (req, res, chain) => void chain.doFilter(req, res) }, '/*');
    expect(await (await shop(act, { prepare })).get('/shop/')).toMatchObject(expected);
  });

  it('can capture and change what is written, also behind a forward', async () => {
    const doFilter = async (req, res, chain) => {
      let body = '';
      const writer = { print: (text) => (body += text), close() {} };
      await chain.doFilter(
        req,
        Object.assign(new HttpServletResponseWrapper(res), { getWriter: () => writer, getOutputStream: () => writer }),
      );
      res.getWriter().print(body.toUpperCase());
    };
    const { ask } = await shop(
      { '/a': forward('/b'), '/b': () => 'quiet' },
      { prepare: (context) => context.addFilter({ doFilter }, '/*') },
    );
    expect(await ask('/a')).toBe('QUIET');
  });
});

describe('dispatches', () => {
  const view = (req) => [
    req.getDispatcherType(),
    req.getRequestURI(),
    req.getParameterValues('n'),
    ...attributes(req, 'forward', 'request_uri'),
    ...attributes(req, 'include', 'request_uri'),
  ];

  it.each([
    ['two forwards', forward('b?n=2'), forward('/c?n=3'), ['FORWARD', '/shop/c', ['3', '2', '1'], '/shop/a', null]],
    [
      'an include in a forward',
      forward('/b'),
      include('/c?n=3'),
      ['INCLUDE', '/shop/b', ['3', '1'], '/shop/a', '/shop/c'],
    ],
    ['a forward in an include', include('/b'), forward('/c'), ['FORWARD', '/shop/c', ['1'], '/shop/a', null]],
    [
      'a forward by name',
      (req, res) => req.getServletContext().getNamedDispatcher('/c').forward(req, res),
      view,
      ['FORWARD', '/shop/a', ['1'], null, null],
    ],
  ])('show the target of %s its paths and parameters', async (_what, a, b, expected) => {
    expect(await (await shop({ '/a': a, '/b': b, '/c': view })).ask('/a?n=1')).toEqual(expected);
  });

  it('let an include neither change the head nor end the body', async () => {
    const { get } = await shop({
      '/a': async (req, res) => (await include('/b')(req, res), req.getDispatcherType()),
      '/b': (_req, res) => void [res.setHeader('X', '1'), res.sendError(404), res.getWriter().end('in ')],
    });
    const { status, headers, text } = await get('/shop/a');
    expect([status, headers.x, text]).toEqual([200, undefined, 'in "REQUEST"']);
  });

  it('refuse a forward after the commit, and a path above the root', async () => {
    const { ask } = await shop(
      async (req, res) => (
        res.flushBuffer(),
        [await thrown(() => forward('/b')(req, res)), req.getRequestDispatcher('/../x')]
      ),
    );
    expect(await ask()).toEqual(['IllegalStateException', null]);
  });

  it('end a loop with an error that names the limit', async () => {
    const { get } = await shop(async (req, res) => (await tick(), forward('/again')(req, res)), {
      maxDispatchDepth: 5,
    });
    expect((await get('/shop/')).status).toBe(500);
    expect(logText()).toContain('more than 5 deep (maxDispatchDepth)');
  });
});

describe('error pages', () => {
  const pages = {
    403: '/error/403',
    500: '/error/500',
    'java.lang.IllegalArgumentException': '/error/argument',
    TypeError: '/error/type',
  };
  const page = (req) => [
    req.getPathInfo(),
    ...attributes(req, 'error', 'status_code', 'message'),
    attributes(req, 'error', 'exception')[0]?.name ?? null,
  ];

  it.each([
    ['a status', (_req, res) => (res.getWriter().print('early'), res.sendError(403)), ['/403', 403, 'Forbidden', null]],
    [
      'an ancestor of the exception',
      fail(new NumberFormatException('x')),
      ['/argument', 500, 'NumberFormatException: x', 'NumberFormatException'],
    ],
    [
      'the cause of a ServletException',
      fail(new ServletException('y', new TypeError('x'))),
      ['/type', 500, 'ServletException: y', 'TypeError'],
    ],
    [
      '500, for any other exception',
      async () => fail(new IOException('x'))(),
      ['/500', 500, 'IOException: x', 'IOException'],
    ],
    ['500, for undefined', fail(undefined), ['/500', 500, 'Internal Server Error', null]],
  ])('are chosen by %s', async (_what, act, expected) => {
    expect(await (await shop({ '/a': act, '/error/*': page }, { pages })).ask('/a')).toEqual(expected);
  });

  it('match anything thrown with Throwable', async () => {
    const { ask } = await shop(
      { '/a': fail('text'), '/error/*': page },
      { pages: { 'java.lang.Throwable': '/error/any' } },
    );
    expect((await ask('/a'))[0]).toBe('/any');
  });

  it('give way to the built-in page, with the same status and no detail, when they fail', async () => {
    const { get } = await shop(
      { '/a': (_req, res) => res.sendError(403), '/error/*': fail(new Error('secret')) },
      { pages },
    );
    expect(await get('/shop/a')).toMatchObject({ status: 403, text: expect.not.stringContaining('secret') });
  });

  it('answer for an outage of a store, which is not logged again', async () => {
    const outage = new HttpError(503, 'The store is away', { cause: new Error('refused') });
    const { ask } = await shop({ '/a': fail(outage), '/error/*': page }, { pages: { 503: '/error/503' } });
    expect((await ask('/a'))[1]).toBe(503);
    expect(logText()).not.toContain('The store is away');
  });

  it('are not run for a DELETE', async () => {
    const { request } = await shop({ '/a': (_req, res) => res.sendError(403), '/error/*': page }, { pages });
    expect(await request('/shop/a', { method: 'DELETE' })).toMatchObject({ status: 403, text: '' });
  });

  it("see the client's session when the error came before the servlets", async () => {
    const id = (req) => req.getSession().getId();
    const { get } = await shop(
      { '/id': id },
      { pages: { 404: '/id' }, sessions: true, protectedTargets: ['/WEB-INF'] },
    );
    const first = await get('/shop/id');
    const refused = await get('/shop/WEB-INF/x', { cookie: first.headers['set-cookie']![0]!.split(';')[0] });
    expect([refused.status, refused.text]).toEqual([404, first.text]);
  });
});
