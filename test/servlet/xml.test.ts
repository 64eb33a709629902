import { HttpServlet } from 'berth/servlet';
import { describe, expect, it } from 'vitest';
import { serve } from '../support/embedded.js';
import { start } from '../support/launcher.js';
import { args, environment, runIn } from '../xml/support.js';

class Echo extends HttpServlet {
  override doGet(req, res) {
    res.getWriter().print([this.getInitParameter('word'), req.getAttribute('stamp'), req.getSession(false)].join());
  }
}

class Stamp {
  doFilter(req, res, chain) {
    req.setAttribute('stamp', 'stamped');
    return chain.doFilter(req, res);
  }
}

const classes = { 'shop.Echo': Echo, 'shop.Stamp': Stamp };
const CONTEXT = 'org.eclipse.jetty.servlet.ServletContextHandler';
const WORD = `<Call name="setInitParameter">${args('word', 'hello')}</Call>`;
const REQUEST = '<Get class="javax.servlet.DispatcherType" name="REQUEST"/>';

async function configured(className: string, body: string) {
  const context = await runIn(environment({ classes }), `class="${className}"`, body);
  context.classes = { find: async (name) => classes[name] ?? null, advise: () => '' };
  return context;
}

describe('a context in XML', () => {
  it.each([
    [
      'Jetty 6',
      'org.mortbay.jetty.servlet.Context',
      `<Call name="addServlet">${args('shop.Echo', '/')}${WORD}</Call>
       <Call name="addFilter">${args('shop.Stamp', '/*')}<Arg type="int">1</Arg></Call>`,
    ],
    [
      'Jetty 9',
      CONTEXT,
      `<Call name="addServlet">${args(`<New class="org.eclipse.jetty.servlet.ServletHolder">${args('echo', '<New class="shop.Echo"/>')}${WORD}</New>`, '/')}</Call>
       <Call name="addFilter">${args('shop.Stamp', '/*', `<Call class="java.util.EnumSet" name="of">${args(REQUEST)}</Call>`)}</Call>`,
    ],
    [
      'Jetty 12',
      'org.eclipse.jetty.ee10.servlet.ServletContextHandler',
      `<Get name="servletHandler">
         <Call name="addServletWithMapping">${args('shop.Echo', '/')}${WORD}
           <Get name="registration"><Set name="multipartConfig"><New class="jakarta.servlet.MultipartConfigElement">${args('/tmp')}</New></Set></Get>
         </Call>
         <Call name="addFilter">${args(
           '<New class="FilterHolder"><Set name="name">s</Set><Set name="className">shop.Stamp</Set></New>',
           '<New class="FilterMapping"><Set name="filterName">s</Set><Set name="pathSpec">/*</Set></New>',
         )}</Call>
       </Get>`,
    ],
  ])('takes servlets and filters as %s adds them', async (_generation, className, body) => {
    const { get } = await serve(await configured(className, body));
    expect((await get('/')).text).toBe('hello,stamped,');
  });

  it.each([
    [`<Arg><Get class="${CONTEXT}" name="SESSIONS"/></Arg>`, { sessions: true, security: false }],
    [`${args('/shop')}<Arg type="int">3</Arg>`, { contextPath: '/shop', sessions: true, security: true }],
    [`${args('<New class="ContextHandlerCollection"/>', '/shop')}`, { contextPath: '/shop' }],
    [
      `${args('<New class="ContextHandlerCollection"/>', '/shop')}<Arg type="boolean">true</Arg><Arg type="boolean">false</Arg>`,
      { sessions: true },
    ],
    [args('/shop'), { contextPath: '/shop' }],
  ])('is constructed from %s', async (body, expected) => {
    expect(await configured(CONTEXT, body)).toMatchObject(expected);
  });

  it('has each missing class and servlet reported by check', async () => {
    const holder =
      '<New class="ServletHolder"><Set name="name">echo</Set><Set name="className">shop.Absent</Set></New>';
    const mapping = '<New class="ServletMapping"><Set name="servletName">ecko</Set><Set name="pathSpec">/b</Set></New>';
    const context = await configured(
      CONTEXT,
      `<Call name="addServlet">${args(holder, '/a')}</Call>
       <Get name="servletHandler"><Call name="addServletMapping">${args(mapping)}</Call></Get>`,
    );
    const problems: string[] = [];
    await context.check((problem) => problems.push(problem.message));
    expect(problems).toEqual([
      expect.stringMatching(/^test.xml:3: .*"ecko".*did you mean "echo"/),
      'test.xml:2: unknown class "shop.Absent"',
    ]);
  });

  it('maps a servlet to several patterns at once', async () => {
    const call = `<Call name="addServletWithMappings">${args('shop.Echo', '/a', '/b')}</Call>`;
    const { get } = await serve(await configured(CONTEXT, `<Get name="servletHandler">${call}</Get>`));
    expect([await get('/b'), await get('/c')]).toMatchObject([{ status: 200 }, { status: 404 }]);
  });

  it.each([
    ['<Set name="handler"><New class="DefaultHandler"/></Set>', /insertHandler/],
    [`<Call name="setServletSecurity">${args('a', 'b')}</Call>`, /registration of the servlet/],
  ])('refuses %s on the servlet handler, with advice', async (body, advice) => {
    await expect(configured(CONTEXT, `<Get name="servletHandler">${body}</Get>`)).rejects.toThrow(advice);
  });

  it('keeps the mappings of a servlet that is renamed after it was added', async () => {
    const { get } = await serve(
      await configured(CONTEXT, `<Call name="addServlet">${args('shop.Echo', '/')}<Set name="name">echo</Set></Call>`),
    );
    expect((await get('/')).status).toBe(200);
  });
});

it('gives a deployed application the limits of the servlet module', async () => {
  const server = await start(
    {
      'webapps/shop/WEB-INF/web.xml': `<web-app>
        <servlet><servlet-name>wait</servlet-name><servlet-class>Wait</servlet-class><async-supported>true</async-supported></servlet>
        <servlet-mapping><servlet-name>wait</servlet-name><url-pattern>/</url-pattern></servlet-mapping>
      </web-app>`,
      'webapps/shop/WEB-INF/classes/Wait.ts': `import { HttpServlet, HttpServletRequest, HttpServletResponse } from 'berth/servlet';
        export default class extends HttpServlet {
          override doGet(request: HttpServletRequest, response: HttpServletResponse) {
            const cycle = request.startAsync();
            response.setStatus(HttpServletResponse.SC_ACCEPTED);
            response.getWriter().print(cycle.getTimeout());
            cycle.complete();
          }
        }`,
    },
    ['--module=http,deploy', 'berth.servlet.asyncTimeout=1234'],
  );
  expect(await server.get('/shop/')).toMatchObject({ status: 202, text: '1234' });
});
