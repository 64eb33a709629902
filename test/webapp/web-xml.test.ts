import { HashLoginService } from 'berth';
import { describe, expect, it } from 'vitest';
import { logText } from '../support/log.js';
import { deploy, filter, fragment, page, param, servlet, source, webInf, webXml, xml } from './support.js';

const PARAMS = page("[this.getServletName(), this.getInitParameter('size'), ctx.getInitParameter('mode')]");
const application = (body: string, code = PARAMS, more = {}) =>
  webInf({ 'web.xml': webXml(body), 'classes/shop/Page.js': code, ...more });
const constraint = (pattern: string, rest: object, collection = {}) =>
  xml({ 'security-constraint': { 'web-resource-collection': { 'url-pattern': pattern, ...collection }, ...rest } });

describe('web.xml', () => {
  const body =
    servlet('päge', 'page', { 'init-param': param('size', '\n 10 ') }) +
    xml({ 'context-param': param('mode', 'test') });

  it.each<[string, string | Buffer, number]>([
    [
      'with the 2.3 DOCTYPE',
      `<!DOCTYPE web-app PUBLIC "-//Sun Microsystems, Inc.//DTD Web Application 2.3//EN" "absent.dtd">${webXml(body, '')}`,
      2,
    ],
    ['in the javax namespace', webXml(body, 'xmlns="http://xmlns.jcp.org/xml/ns/javaee" version="3.1"'), 3],
    [
      'with a prefix',
      webXml(body, 'xmlns:j="https://jakarta.ee/xml/ns/jakartaee" version="6.0"').replace(/<(\/?)/g, '<$1j:'),
      6,
    ],
    ['in UTF-16 with CRLF', Buffer.from(`\uFEFF${webXml(body)}`.replaceAll('\n', '\r\n'), 'utf16le'), 6],
    ['in Windows-1252', Buffer.from(webXml(body), 'latin1'), 6],
  ])('is read %s', async (_, text, major) => {
    const app = await deploy(application('', PARAMS, { 'web.xml': text }));
    expect([await app.json('/page'), app.context.effectiveMajorVersion]).toEqual([['päge', '10', 'test'], major]);
  });

  it('is read after the defaults and before the override', async () => {
    const app = await deploy(
      {
        ...application(body),
        'defaults.xml': webXml(
          servlet('spare', '/page') + servlet('health', '/health') + xml({ 'context-param': param('mode', 'default') }),
        ),
        'override.xml': webXml(xml({ servlet: { 'servlet-name': 'päge', 'init-param': param('size', '20') } })),
      },
      { defaultsDescriptor: '@DIR@/defaults.xml', overrideDescriptors: '@DIR@/override.xml' },
    );
    expect([await app.json('/page'), await app.json('/health')]).toEqual([
      ['päge', '20', 'test'],
      ['health', null, 'test'],
    ]);
  });

  it('sets welcome files, content types, error pages and encodings', async () => {
    const settings = xml({
      'display-name': 'Shop',
      'welcome-file-list': { 'welcome-file': ['home.tea'] },
      'mime-mapping': { extension: 'tea', 'mime-type': 'application/x-tea' },
      'error-page': { 'error-code': 404, location: '/page' },
      'request-character-encoding': 'ISO-8859-1',
    });
    const code = page('[ctx.getServletContextName(), ctx.getRequestCharacterEncoding()]');
    const app = await deploy({
      ...application(servlet('p', '/page') + settings, code),
      'app/home.tea': 'home',
      'app/index.html': 'index',
    });
    expect(await app.get('/')).toMatchObject({ text: 'home', headers: { 'content-type': 'application/x-tea' } });
    expect(await app.get('/absent')).toMatchObject({ status: 404, text: '["Shop","ISO-8859-1"]' });
  });

  it.each([
    [{}, '/store/page'],
    [{ defaultContextPath: '/shop' }, '/store/page'],
    [{ contextPath: '/shop' }, '/shop/page'],
  ])('chooses the context path unless the context has one (%o)', async (options, path) => {
    const app = await deploy(application(body + xml({ 'default-context-path': '/store' })), options);
    expect((await app.get(path)).status).toBe(200);
  });

  it.each([
    [{ comment: '__SAME_SITE_STRICT__' }],
    [{ attribute: { 'attribute-name': 'SameSite', 'attribute-value': 'Strict' } }],
  ])('configures sessions and their cookie (%o)', async (sameSite) => {
    const config = {
      'session-timeout': 5,
      'cookie-config': { name: 'SID', 'http-only': 'TRUE', 'max-age': 60, ...sameSite },
      'tracking-mode': 'COOKIE',
    };
    const code = page("[req.getSession().getMaxInactiveInterval(), res.encodeURL('/a')]");
    const { text, headers } = await (
      await deploy(application(servlet('p', '/page') + xml({ 'session-config': config }), code))
    ).get('/page');
    expect(text).toBe('[300,"/a"]');
    for (const part of [/^SID=/, /HttpOnly/, /Max-Age=60/, /SameSite=Strict/])
      expect(headers['set-cookie']![0]).toMatch(part);
  });

  it('injects env-entry values and calls post-construct methods', async () => {
    const target = { 'injection-target-class': 'shop.Page', 'injection-target-name': 'limit' };
    const entries = xml({
      'env-entry': {
        'env-entry-name': 'limit',
        'env-entry-type': 'java.lang.Integer',
        'env-entry-value': '007',
        'injection-target': target,
      },
      'post-construct': { 'lifecycle-callback-class': 'shop.Page', 'lifecycle-callback-method': 'twice' },
    });
    const code = page(
      "[this.limit, ctx.getAttribute('java:comp/env').get('limit')]",
      '',
      'twice() { this.limit *= 2; }',
    );
    expect(await (await deploy(application(servlet('p', '/page') + entries, code))).json('/page')).toEqual([14, 7]);
  });

  it('keeps secret the source of whatever it declares to be a JSP', async () => {
    const pages = xml({ 'jsp-config': { 'jsp-property-group': { 'url-pattern': ['*.inc', '*.do', '/*'] } } });
    const app = await deploy({
      ...application(pages + servlet('p', '*.do')),
      'app/a.inc': 'source',
      'app/a.txt': 'text',
    });
    const answers = await Promise.all(['/a.inc', '/a.do', '/a.txt'].map((path) => app.get(path)));
    expect(answers.map(({ status }) => status)).toEqual([500, 200, 200]);
  });

  it('is not passed over in a directory whose name is in the wrong case', async () => {
    await expect(deploy({ 'app/web-inf/web.xml': webXml('') })).rejects.toThrow(/web-inf: rename this directory/);
  });

  it('warns of a filter mapping that maps nothing', async () => {
    await deploy(application(xml({ 'filter-mapping': { 'filter-name': 'idle' } })));
    expect(logText()).toMatch(/web\.xml:2: this <filter-mapping> .* maps nothing/);
  });

  it('names what is inert, and warns of what is unknown', async () => {
    await deploy(application('<jsp-config><taglib/></jsp-config>\n<vendor-tuning/>'));
    expect(logText()).toMatch(/inert on Node: .*<jsp-config>/);
    expect(logText()).toMatch(/web\.xml:3: <web-app> has no element <vendor-tuning>/);
  });

  it.each([
    ['a misspelt element', '<security-contraint/>', /web\.xml:2: .*did you mean "security-constraint"/],
    [
      'an unknown element in a constraint',
      constraint('/*', { roles: 'admin' }),
      /web\.xml:2: <security-constraint> has no element <roles>/,
    ],
    [
      'a missing class',
      servlet('p', '/p', { 'servlet-class': 'shop.Absent' }),
      /web\.xml:2: unknown class "shop\.Absent"; supply .*classes\/shop\/Absent\.ts/,
    ],
    ['a servlet without a class', xml({ servlet: { 'servlet-name': 'p' } }), /web\.xml:2: .*needs a <servlet-class>/],
    [
      'a JSP',
      xml({ servlet: { 'servlet-name': 'p', 'jsp-file': '/a.jsp' } }),
      /is the JSP \/a\.jsp, which Berth cannot run/,
    ],
    ['two servlets on one pattern', servlet('a', '/p') + servlet('b', '/p'), /"\/p" is mapped to two servlets/],
    [
      'a mapping of nothing',
      xml({ 'filter-mapping': { 'filter-name': 'x', 'url-pattern': '/*' } }),
      /no filter is named "x"/,
    ],
    ['a bad pattern', servlet('a', '/a/*/b'), /web\.xml:2: .*\/a\/\*\/b/],
    [
      'a number that is none',
      xml({ 'session-config': { 'session-timeout': 'long' } }),
      /<session-timeout> must be a whole number, not "long"/,
    ],
    ['an unknown encoding', xml({ 'request-character-encoding': 'klingon' }), /web\.xml:2: .*klingon/],
    ['a relative error page', xml({ 'error-page': { location: 'oops.html' } }), /must start with a slash/],
    ['a form login without pages', xml({ 'login-config': { 'auth-method': 'FORM' } }), /needs a <form-login-config>/],
    ['an open tag', '<servlet>', /web\.xml:\d: malformed XML/],
  ])('fails the start for %s', async (_, faulty, message) => {
    await expect(deploy(application(faulty))).rejects.toThrow(message);
  });
});

describe('constraints', () => {
  const basic = (user: string) => ({ authorization: `Basic ${btoa(`${user}:secret`)}` });
  const login = xml({ 'login-config': { 'auth-method': 'BASIC', 'realm-name': 'Staff' } });
  const guarded = (body: string, code?: string) =>
    deploy(
      {
        ...application(body + login, code),
        'app/note.txt': 'note',
        'realm.properties': 'ann: secret,admin\nbob: secret,clerk',
      },
      {},
      (server, context) =>
        server.addBean(new HashLoginService({ name: 'Staff', config: `${context.war}/../realm.properties` })),
    );

  it.each(['/*', '/', '*.txt'])('guard %s by role', async (pattern) => {
    const app = await guarded(constraint(pattern, { 'auth-constraint': { 'role-name': 'admin' } }));
    const answers = [
      await app.get('/note.txt'),
      await app.get('/note.txt', basic('bob')),
      await app.get('/note.txt', basic('ann')),
    ];
    expect(answers.map(({ status }) => status)).toEqual([401, 403, 200]);
  });

  it('on / are not lifted by the defaults, which open / to all but TRACE', async () => {
    const app = await guarded(
      constraint('/', { 'auth-constraint': { 'role-name': 'admin' } }, { 'http-method-omission': 'OPTIONS' }),
    );
    expect((await app.get('/note.txt')).status).toBe(401);
  });

  it('leave out each of several omitted methods', async () => {
    const app = await guarded(constraint('/*', { 'auth-constraint': '' }, { 'http-method-omission': ['GET', 'HEAD'] }));
    const statuses = await Promise.all(
      ['GET', 'HEAD', 'POST'].map(async (method) => (await app.request('/note.txt', { method })).status),
    );
    expect(statuses).toEqual([200, 200, 403]);
  });

  it('come from decorators, unless web.xml has some for the path', async () => {
    const decorators =
      "@ServletSecurity({ value: HttpConstraint({ rolesAllowed: 'admin' }), httpMethodConstraints: [HttpMethodConstraint('OPTIONS')] })";
    const app = await guarded(servlet('a', '/a') + servlet('b', '/b') + constraint('/b', {}), page('1', decorators));
    const answers = [
      await app.get('/a'),
      await app.get('/a', basic('ann')),
      await app.request('/a', { method: 'OPTIONS' }),
      await app.get('/b'),
    ];
    expect(answers.map(({ status }) => status)).toEqual([401, 200, 200, 200]);
  });
});

describe('fragments', () => {
  const library = (name: string, ordering = '', rest = '', attributes = '') => ({
    [`lib/${name}/${name}/Mark.js`]: filter(name),
    [`lib/${name}/META-INF/web-fragment.xml`]: fragment(
      xml({
        name,
        filter: { 'filter-name': name, 'filter-class': `${name}.Mark` },
        'filter-mapping': { 'filter-name': name, 'url-pattern': '/*' },
      }) +
        ordering +
        rest,
      attributes,
    ),
  });
  const ordering = (side: string, content: string) => `<ordering><${side}>${content}</${side}></ordering>`;
  const trail = async (body: string, libraries: object, attributes?: string) =>
    (
      await (
        await deploy(
          application('', PARAMS, { ...libraries, 'web.xml': webXml(servlet('p', '/page') + body, attributes) }),
        )
      ).get('/page')
    ).headers['x-trail'];

  it.each([
    ['by name', '', {}, 'a, b, c'],
    [
      'before and after the others',
      '',
      { ...library('a', ordering('after', '<others/>')), ...library('c', ordering('before', '<others/>')) },
      'c, b, a',
    ],
    [
      'by what they say of each other',
      '',
      { ...library('a', ordering('after', '<name>b</name>')), ...library('c', ordering('before', '<name>b</name>')) },
      'c, b, a',
    ],
    ['absolutely', '<absolute-ordering><name>c</name><others/><name>a</name></absolute-ordering>', {}, 'c, b, a'],
    ['absolutely, leaving out the rest', '<absolute-ordering><name>b</name></absolute-ordering>', {}, 'b'],
  ])('are ordered %s', async (_, body, changes, expected) => {
    expect(await trail(body, { ...library('a'), ...library('b'), ...library('c'), ...changes })).toBe(expected);
  });

  it('do not count under a complete web.xml', async () => {
    expect(await trail('', library('a'), 'metadata-complete="true"')).toBeUndefined();
  });

  it('must not be ordered in a circle', async () => {
    const circle = {
      ...library('a', ordering('after', '<name>b</name>')),
      ...library('b', ordering('after', '<name>a</name>')),
    };
    await expect(trail('', circle)).rejects.toThrow(/circle: a after b after a/);
  });

  it('must agree, unless web.xml settles it', async () => {
    const mode = (value: string) => xml({ 'context-param': param('mode', value) });
    const libraries = { ...library('a', '', mode('one')), ...library('b', '', mode('two')) };
    await expect(trail('', libraries)).rejects.toThrow(
      /b\/META-INF\/web-fragment\.xml:2: context-param "mode" has another value in .*a\/META-INF/,
    );
    const app = await deploy(application(servlet('p', '/page') + mode('own'), PARAMS, libraries));
    expect(await app.json('/page')).toEqual(['p', null, 'own']);
  });

  it('must not map a pattern that web.xml gives to another servlet', async () => {
    const rival = library('a', '', servlet('other', '/page'));
    await expect(deploy(application(servlet('p', '/page'), PARAMS, rival))).rejects.toThrow(
      /"\/page" is mapped to two/,
    );
  });

  it('come with static files and listeners', async () => {
    const app = await deploy(
      application(servlet('p', '/page'), page("ctx.getAttribute('ready')"), {
        ...library('a', '', xml({ listener: { 'listener-class': 'a.Start' } })),
        'lib/a/a/Start.js': source(
          "export class Start { contextInitialized(event) { event.getServletContext().setAttribute('ready', 1); } }",
        ),
        'lib/a/META-INF/resources/a.css': 'css',
      }),
    );
    expect([await app.json('/page'), (await app.get('/a.css')).text]).toEqual([1, 'css']);
  });
});
