import { DefaultServlet, ServletHolder } from 'berth';
import { HttpServletResponseWrapper } from 'berth/servlet';
import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { logText } from '../support/log.js';
import { form, shop, thrown } from './application.js';

const FILES = {
  'a.txt': 'café',
  'big.txt': 'é'.repeat(200_000),
  'page.JSP': 'source',
  'docs/index.html': 'welcome',
  'bare/b.txt': 'b',
  'WEB-INF/lost.html': 'lost',
};

function site(initParameters = {}, { pattern = '/', servlets = {}, prepare = (_context) => {}, ...settings } = {}) {
  return shop(servlets, {
    baseResource: directory(FILES).root,
    protectedTargets: ['/WEB-INF'],
    prepare: (context) => (
      context.addServlet(new ServletHolder({ initParameters }).hold(DefaultServlet), pattern),
      prepare(context)
    ),
    ...settings,
  });
}

describe('DefaultServlet', () => {
  const to = (location) => ({ status: 302, headers: { location: expect.stringContaining(location) } });

  it.each([
    ['/a.txt', {}, { text: 'café', headers: { 'content-length': '5', 'content-type': 'text/plain' } }],
    [
      '/a.txt',
      { etags: 'true', cacheControl: 'max-age=9' },
      { headers: { etag: expect.any(String), 'cache-control': 'max-age=9' } },
    ],
    ['/page.JSP', {}, { status: 404 }],
    ['/docs?x=1', {}, to('/shop/docs/?x=1')],
    ['/a.txt/?x=1', {}, to('/shop/a.txt?x=1')],
    ['/docs/', {}, { text: 'welcome' }],
    ['/docs/', { redirectWelcome: 'true' }, to('/shop/docs/index.html')],
    ['/bare/', {}, { status: 403 }],
    ['/bare/', { dirAllowed: 'true' }, { text: expect.stringContaining('b.txt') }],
    ['/b.txt', { relativeResourceBase: 'bare' }, { text: 'b' }],
    ['/b.txt', { baseResource: 'bare' }, { text: 'b' }],
  ])('answers %s with %j', async (path, parameters, expected) => {
    expect(await (await site(parameters)).get(`/shop${path}`)).toMatchObject(expected);
  });

  it("prefers the context's parameters", async () => {
    const { get } = await site(
      { dirAllowed: 'true' },
      { initParams: { 'org.eclipse.jetty.servlet.Default.dirAllowed': 'false' } },
    );
    expect((await get('/shop/bare/')).status).toBe(403);
  });

  it('serves the path info alone, but never a protected target', async () => {
    const { get } = await site({ pathInfoOnly: 'true' }, { pattern: '/static/*' });
    const answers = await Promise.all(
      ['a.txt', 'docs/', 'WEB-INF/lost.html'].map((path) => get(`/shop/static/${path}`)),
    );
    expect(answers).toMatchObject([{ text: 'café' }, { text: 'welcome' }, { status: 404 }]);
  });

  it.each([
    ['false', 403],
    ['exact', 403],
    ['true', 200],
  ])('with welcomeServlets=%s answers %i where only a suffix matches', async (welcomeServlets, status) => {
    const { get } = await site({ welcomeServlets }, { servlets: { '*.do': () => 1 }, welcomeFiles: ['home.do'] });
    expect((await get('/shop/bare/')).status).toBe(status);
  });

  it('is included through a writer, and fails for a missing file', async () => {
    const page = async (req, res) => {
      res.getWriter().print('<');
      await req.getRequestDispatcher('/big.txt').include(req, res);
      return thrown(() => req.getRequestDispatcher('/absent').include(req, res));
    };
    const { text } = await (await site({}, { servlets: { '/page': page } })).get('/shop/page', { range: 'bytes=0-1' });
    expect(text === `<${FILES['big.txt']}"FileNotFoundException"`).toBe(true);
  });

  it('serves an error page whole, whatever the method and conditions', async () => {
    const { request } = await site({}, { pages: { 404: '/WEB-INF/lost.html' } });
    const options = form('a=1');
    Object.assign(options.headers, { 'if-modified-since': new Date(2e12).toUTCString() });
    expect(await request('/shop/absent', options)).toMatchObject({
      status: 404,
      text: 'lost',
      headers: { 'content-type': 'text/html' },
    });
  });

  it('answers 404 for an error page that is missing, and says so in the log', async () => {
    const { get } = await site({}, { pages: { 403: '/absent.html' } });
    expect((await get('/shop/bare/')).status).toBe(404);
    expect(logText()).toContain('The error page /absent.html does not exist');
  });

  it('does not give a file the charset of a writer that was taken before the forward', async () => {
    const page = (req, res) => (res.getWriter(), req.getRequestDispatcher('/a.txt').forward(req, res));
    const { get } = await site({}, { servlets: { '/page': page } });
    expect((await get('/shop/page')).headers['content-type']).toBe('text/plain');
  });

  it('leaves the length open for a filter that wraps the response', async () => {
    const doFilter = async (req, res, chain) => (
      await chain.doFilter(req, new HttpServletResponseWrapper(res)),
      res.getOutputStream().print('!')
    );
    expect(
      (await (await site({}, { prepare: (context) => context.addFilter({ doFilter }, '/*') })).get('/shop/a.txt')).text,
    ).toBe('café!');
  });
});
