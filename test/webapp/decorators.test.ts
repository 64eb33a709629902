import { EnvEntry, HashLoginService } from 'berth';
import { describe, expect, it } from 'vitest';
import { CodeLoader } from '#lib/loader/code-loader.js';
import { defer } from '../support/cleanup.js';
import { directory } from '../support/directory.js';
import { logText } from '../support/log.js';
import { deploy, filter, page, param, servlet, source, webInf, webXml, xml } from './support.js';

const HELLO = { 'classes/shop/Hello.ts': page("'hello'", "@WebServlet('/hello')") };

describe('discovery', () => {
  it('finds servlets, filters and listeners in classes and in packages', async () => {
    const app = await deploy(
      webInf({
        'classes/shop/Cart.ts': page(
          "[this.getServletName(), this.getInitParameter('a'), this.getInitParameter('b'), ctx.getAttribute('ready')]",
          "@WebServlet({ urlPatterns: ['/cart'], initParams: [WebInitParam({ name: 'a', value: '1' })] }) @WebInitParam({ name: 'b', value: '2' })",
        ),
        'classes/shop/Audit.js': filter('audit', "@WebFilter('/*')"),
        'lib/@acme/start/index.mjs':
          "import { WebListener as Listens } from 'berth/servlet';\n@Listens export class Start { contextInitialized(e) { e.getServletContext().setAttribute('ready', true); } }",
      }),
    );
    expect(await app.get('/cart')).toMatchObject({
      text: '["shop.Cart","1","2",true]',
      headers: { 'x-trail': 'audit' },
    });
  });

  it('runs no file that only mentions or imports a decorator', async () => {
    const idle = source("// @WebServlet('/a')\nconst text = `@WebFilter('/*')`;\nthrow new Error('ran');");
    expect(
      await (
        await deploy(webInf({ ...HELLO, 'classes/idle.js': idle, 'classes/tool.js': 'not even syntax' }))
      ).json('/hello'),
    ).toBe('hello');
  });

  it('lets web.xml win', async () => {
    const declared = xml({
      servlet: { 'servlet-name': 'cart', 'init-param': param('a', 'xml') },
      'servlet-mapping': { 'servlet-name': 'cart', 'url-pattern': '/xml' },
    });
    const code = page(
      "[this.getInitParameter('a'), this.getInitParameter('b')]",
      "@WebServlet({ name: 'cart', value: '/own', initParams: { a: 'own', b: 'own' } })",
    );
    const app = await deploy(webInf({ 'web.xml': webXml(declared), 'classes/Cart.ts': code }));
    expect([await app.json('/xml'), (await app.get('/own')).status]).toEqual([['xml', 'own'], 404]);
  });

  it.each([
    ['metadata-complete', { 'web.xml': webXml('', 'metadata-complete="true"') }, {}],
    ['a web.xml of version 2.4', { 'web.xml': webXml('', 'version="2.4"') }, {}],
    ['configurationDiscovered', {}, { configurationDiscovered: false }],
    ['configurationClasses', {}, { configurationClasses: ['org.eclipse.jetty.webapp.WebXmlConfiguration'] }],
  ])('is turned off by %s', async (_, files, options) => {
    expect((await (await deploy(webInf({ ...HELLO, ...files }), options)).get('/hello')).status).toBe(404);
  });

  it('says so when decorators are passed over for want of the module', async () => {
    await deploy(webInf(HELLO), { configurationClasses: [] });
    expect(logText()).toMatch(/Hello\.ts: decorators .* only with --module=annotations/);
  });

  it.each([
    [{}, [200, 200, 404]],
    [{ 'org.eclipse.jetty.server.webapp.WebInfIncludeJarPattern': '.*/a' }, [200, 404, 404]],
    [
      {
        'org.eclipse.jetty.server.webapp.ContainerIncludeJarPattern': '.*/ext/',
        'org.eclipse.jetty.annotations.multiThreaded': 'false',
      },
      [200, 200, 200],
    ],
  ])('searches the packages that the patterns choose (%o)', async (attributes, statuses) => {
    const at = (path: string) => page('1', `@WebServlet('${path}')`);
    const ext = directory({ 'ext/C.js': at('/c') }).path('ext');
    const app = await deploy(webInf({ 'lib/a/A.js': at('/a'), 'lib/b/B.js': at('/b') }), { attributes }, (server) => {
      const container = (server.classes = new CodeLoader({ name: 'server', classPath: [ext], parent: server.classes }));
      defer(() => container.close());
    });
    expect(await Promise.all(['/a', '/b', '/c'].map(async (path) => (await app.get(path)).status))).toEqual(statuses);
  });

  it.each([
    [
      'two servlets on one pattern',
      { 'classes/Other.js': page('1', "@WebServlet('/hello')") },
      {},
      /"\/hello" is mapped to two servlets/,
    ],
    [
      'no pattern',
      { 'classes/Other.js': page('1', "@WebServlet({ name: 'x' })") },
      {},
      /Other\.js: @WebServlet needs a URL pattern/,
    ],
    [
      'a misspelt element',
      { 'classes/Other.js': page('1', "@WebServlet('/x') @HttpConstraint({ roleAllowed: 'a' })") },
      {},
      /did you mean "rolesAllowed"/,
    ],
    [
      'a decorator without its arguments',
      { 'classes/Other.js': page('1', "@WebServlet('/x') @ServletSecurity") },
      {},
      /@ServletSecurity needs arguments/,
    ],
    [
      'an annotated Java class',
      { 'classes/shop/Guard.class': 'Ljavax/servlet/annotation/WebFilter;' },
      {},
      /shop\.Guard has @WebFilter; .* supply .*Guard\.ts/,
    ],
    [
      'a scan that takes too long',
      {},
      { 'org.eclipse.jetty.annotations.maxWait': 0 },
      /raise org\.eclipse\.jetty\.annotations\.maxWait/,
    ],
  ])('fails the start for %s', async (_, files, attributes, message) => {
    await expect(deploy(webInf({ ...HELLO, ...files }), { attributes })).rejects.toThrow(message);
  });
});

describe('decorators of a servlet', () => {
  it('are found in a file that was saved as UTF-16', async () => {
    const saved = Buffer.from(`\uFEFF${page("'café'.length", "@WebServlet('/a')")}`, 'utf16le');
    expect(await (await deploy(webInf({ 'classes/A.ts': saved }))).json('/a')).toBe(4);
  });

  it.each([
    ['', 'clerk'],
    [servlet('shop.Page', '/a', { 'run-as': { 'role-name': 'owner' } }), 'owner'],
  ])('@RunAs gives it a role, unless web.xml does (%#)', async (declared, role) => {
    const code = page(
      'ctx.getServletRegistration(this.getServletName()).getRunAsRole()',
      "@WebServlet('/a') @RunAs('clerk')",
    );
    const app = await deploy(webInf({ 'classes/shop/Page.ts': code, 'web.xml': webXml(declared) }));
    expect(await app.json('/a')).toBe(role);
  });

  it('@DeclareRoles adds to the roles that * stands for', async () => {
    const guard = xml({
      'security-constraint': {
        'web-resource-collection': { 'url-pattern': '/*' },
        'auth-constraint': { 'role-name': '*' },
      },
      'login-config': { 'auth-method': 'BASIC', 'realm-name': 'shop' },
    });
    const config = directory({ users: 'ada: pw,clerk\nbob: pw,guest' }).path('users');
    const app = await deploy(
      webInf({ 'classes/A.ts': page('1', "@WebServlet('/a') @DeclareRoles(['clerk'])"), 'web.xml': webXml(guard) }),
      {},
      (server) => server.addBean(new HashLoginService({ name: 'shop', config })),
    );
    const statusOf = async (user) => (await app.get('/a', { authorization: `Basic ${btoa(`${user}:pw`)}` })).status;
    expect([await statusOf('ada'), await statusOf('bob')]).toEqual([200, 403]);
  });

  it.each([
    ['admits an upload', '', 5, 200],
    ['bounds it', '', 6, 400],
    ['yields to web.xml', servlet('shop.Page', '/a', { 'multipart-config': { 'max-file-size': 6 } }), 6, 200],
  ])('@MultipartConfig %s', async (_, declared, size, status) => {
    const code = page("(await req.getPart('a')).getSize()", "@WebServlet('/a') @MultipartConfig({ maxFileSize: 5 })");
    const app = await deploy(webInf({ 'classes/shop/Page.ts': code, 'web.xml': webXml(declared) }));
    const body = new FormData();
    body.set('a', new Blob(['x'.repeat(size)]), 'a.txt');
    const response = await fetch(`http://127.0.0.1:${app.port}/a`, { method: 'POST', body });
    expect([response.status, await response.text()]).toEqual([
      status,
      status === 200 ? String(size) : expect.stringContaining('max-file-size'),
    ]);
  });
});

describe('decorators of members', () => {
  it('inject, then call @PostConstruct, init, destroy and @PreDestroy in turn', async () => {
    const members = `@Resource('java:comp/env/steps') #steps; @Resource size = 1; @Resource unbound = 2;
      @Resource setColour(colour) { this.colour = colour; }
      @PostConstruct async open() { await null; this.#steps.push('open'); } init() { this.#steps.push('init'); }
      @PreDestroy close() { this.#steps.push('close'); } destroy() { this.#steps.push('destroy'); }`;
    const entries = xml({
      'env-entry': ['size', 'colour'].map((name) => ({ 'env-entry-name': name, 'env-entry-value': 'xml' })),
    });
    const steps: string[] = [];
    const files = webInf({
      'web.xml': webXml(entries),
      'classes/A.ts': page('[this.size, this.unbound, this.colour]', "@WebServlet('/a')", members),
    });
    const app = await deploy(files, {}, (server, context) => [
      new EnvEntry(server, 'steps', steps),
      new EnvEntry(context, 'size', 'lost'),
      new EnvEntry(context, 'colour', 'red', true),
    ]);
    expect(await app.json('/a')).toEqual(['xml', 2, 'red']);
    await app.server.stop();
    expect(steps).toEqual(['open', 'init', 'destroy', 'close']);
  });

  it.each([
    ['', '@Resource pool;'],
    ["@Resources('pool')", ''],
  ])('fail the start for a resource that is not bound', async (decorator, member) => {
    const files = webInf({
      'classes/A.ts': page('1', `@WebServlet({ value: '/a', loadOnStartup: 1 }) ${decorator}`, member),
    });
    await expect(deploy(files)).rejects.toThrow(/nothing is bound to "pool"/);
  });
});

describe('initializers', () => {
  const initializer = (name: string) =>
    `export default class { onStartup(classes, ctx) { ctx.setAttribute('ran', [...(ctx.getAttribute('ran') ?? []), '${name}']); } }`;
  const services = (api: string) => `META-INF/services/${api}.servlet.ServletContainerInitializer`;
  const RAN = { 'classes/Ran.js': page("ctx.getAttribute('ran')", "@WebServlet('/ran')") };

  it.each([
    [{}, ['Ext', 'Own', 'A', 'B']],
    [{ 'org.eclipse.jetty.containerInitializerExclusionPattern': 'O.*|B' }, ['Ext', 'A']],
    [{ 'org.eclipse.jetty.containerInitializerOrder': 'B, *, Ext' }, ['B', 'Own', 'A', 'Ext']],
    [
      {
        'org.eclipse.jetty.containerInitializerOrder': 'B,A',
        'org.eclipse.jetty.containerInitializerExclusionPattern': 'B',
      },
      ['A'],
    ],
  ])('run in order (%o)', async (attributes, expected) => {
    const ext = directory({ 'Ext.js': initializer('Ext'), [services('jakarta')]: 'Ext' }).root;
    const files = webInf({
      ...RAN,
      ...{ 'classes/Own.js': initializer('Own'), [`classes/${services('javax')}`]: '# ours\r\nOwn\r\n' },
      ...{
        'lib/p/A.js': initializer('A'),
        'lib/p/B.js': initializer('B'),
        [`lib/p/${services('jakarta')}`]: 'A\nB # last',
      },
    });
    const app = await deploy(files, { attributes }, (server) => {
      const container = (server.classes = new CodeLoader({ name: 'server', classPath: [ext], parent: server.classes }));
      defer(() => container.close());
    });
    expect(await app.json('/ran')).toEqual(expected);
  });

  it('are told of the classes that they handle, and can register them', async () => {
    const app = await deploy(
      webInf({
        ...RAN,
        [`classes/${services('jakarta')}`]: 'Setup',
        'classes/Plugin.js': source(
          'export class Plugin extends HttpServlet { doGet(req, res) { res.getWriter().print(this.constructor.name); } }',
        ),
        'classes/Child.ts': "import { Plugin } from './Plugin.js'; export default class Child extends Plugin {}",
        'classes/Grandchild.js': "import Child from './Child.js'; export class Grandchild extends Child {}",
        'classes/Unrelated.js': "class Other extends Map {} throw new Error('ran');",
        'classes/Setup.js': source(`import { Plugin } from './Plugin.js';
          @HandlesTypes(Plugin) export default class { onStartup(classes, ctx) {
            ctx.setAttribute('ran', [...classes].map((type) => type.name));
            for (const type of classes) ctx.addServlet(type.name, type).addMapping('/' + type.name);
          } }`),
      }),
    );
    expect([await app.json('/ran'), (await app.get('/Grandchild')).text]).toEqual([
      ['Child', 'Grandchild'],
      'Grandchild',
    ]);
  });
});
