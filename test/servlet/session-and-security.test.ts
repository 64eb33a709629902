import { Constraint, ConstraintMapping, ConstraintSecurityHandler, DefaultServlet } from 'berth';
import {
  HttpConstraintElement,
  HttpMethodConstraintElement,
  HttpSessionAttributeListener,
  ServletSecurityElement,
} from 'berth/servlet';
import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { shop, thrown } from './application.js';

describe('a session', () => {
  it('that is made, ended and made again sets one cookie', async () => {
    const { get } = await shop((req) => (req.getSession().invalidate(), req.getSession().getId()), { sessions: true });
    const { headers, text } = await get('/shop/');
    expect(headers['set-cookie']).toEqual([expect.stringContaining(JSON.parse(text))]);
  });

  it('is the first of two live ones that a client offers', async () => {
    const { get } = await shop((req) => req.getSession().getId(), { sessions: true });
    const both = [await get('/shop/'), await get('/shop/')];
    const cookie = both.map(({ headers }) => headers['set-cookie']![0]!.split(';')[0]).join('; ');
    expect(await get('/shop/', { cookie })).toMatchObject({ status: 200, text: both[0]!.text });
  });

  it('is followed by listeners and by values that listen', async () => {
    const events: string[] = [];
    const hearing = (...names) => Object.fromEntries(names.map((name) => [name, () => events.push(name)]));
    const listener = Object.assign(
      new (class extends HttpSessionAttributeListener {})(),
      hearing('sessionCreated', 'sessionIdChanged', 'sessionDestroyed', 'attributeAdded', 'attributeRemoved'),
    );
    const act = (req) => {
      const session = req.getSession();
      session.setAttribute('a', hearing('valueBound', 'valueUnbound'));
      req.changeSessionId();
      session.invalidate();
      return thrown(() => session.getAttribute('a'));
    };
    const { ask } = await shop(act, { sessions: true, prepare: (context) => context.addEventListener(listener) });
    expect(await ask()).toBe('IllegalStateException');
    expect(events).toEqual([
      'sessionCreated',
      'valueBound',
      'attributeAdded',
      'sessionIdChanged',
      'sessionDestroyed',
      'valueUnbound',
      'attributeRemoved',
    ]);
  });

  it('has the cookie that a listener configured, and travels in URLs', async () => {
    const contextInitialized = (event) => event.getServletContext().getSessionCookieConfig().setName('SID');
    const act = (req, res) => (req.getSession(), res.encodeURL('/shop/next'));
    const { get } = await shop(act, {
      sessions: true,
      prepare: (context) => context.addEventListener({ contextInitialized }),
    });
    expect(await get('/shop/')).toMatchObject({
      text: expect.stringContaining(';jsessionid='),
      headers: { 'set-cookie': [expect.stringMatching(/^SID=/)] },
    });
  });
});

describe('security', () => {
  const loginService = {
    name: 'Staff',
    login: (name, password) => (password === 'pw' ? { name, roles: ['admin'] } : null),
  };
  const secured = (settings = {}) =>
    new ConstraintSecurityHandler({ loginService, authenticationType: 'BASIC', ...settings });
  const ann = { authorization: `Basic ${btoa('ann:pw')}` };

  it('logs in and out, and follows role links', async () => {
    const act = async (req) => {
      const refused = await thrown(() => req.login('ann', 'wrong'));
      await req.login('ann', 'pw');
      const during = [
        req.getUserPrincipal().getName(),
        req.getAuthType(),
        req.isUserInRole('boss'),
        req.isUserInRole('other'),
      ];
      await req.logout();
      return [refused, ...during, req.getRemoteUser()];
    };
    const { ask } = await shop(act, { securityHandler: secured(), holder: { roleLinks: { boss: 'admin' } } });
    expect(await ask()).toEqual(['ServletException', 'ann', 'API', true, false, null]);
  });

  it.each<[string, (req) => unknown, unknown]>([
    ['forgets a caller whose session ended first', (req) => req.getSession().invalidate(), null],
    ['keeps one who was asked for', (req) => (req.getRemoteUser(), req.getSession().invalidate()), 'ann'],
    ['lets another log in', (req) => req.login('bob', 'pw'), 'bob'],
    ['lets no other log in once asked', (req) => (req.getRemoteUser(), thrown(() => req.login('bob', 'pw'))), 'ann'],
  ])('on a public page %s', async (_behaviour, act, expected) => {
    const parameters = { 'org.eclipse.jetty.security.form_login_page': '/in' };
    const { get, ask } = await shop(
      { '/in': (req) => req.login('ann', 'pw'), '/page': async (req) => (await act(req), req.getRemoteUser()) },
      { sessions: true, securityHandler: secured({ authenticationType: 'FORM', parameters }) },
    );
    const cookie = (await get('/shop/in')).headers['set-cookie']![0]!.split(';')[0];
    expect(await ask('/page', { headers: { cookie } })).toBe(expected);
  });

  it('challenges for authenticate', async () => {
    const { get } = await shop(async (req, res) => ((await req.authenticate(res)) ? req.getRemoteUser() : undefined), {
      securityHandler: secured(),
    });
    expect([await get('/shop/'), await get('/shop/', ann)]).toMatchObject([{ status: 401 }, { text: '"ann"' }]);
  });

  it('guards all patterns of a servlet with setServletSecurity, those added later too', async () => {
    const contextInitialized = (event) => {
      const registration = event.getServletContext().getServletRegistration('/a');
      registration.setServletSecurity(
        new ServletSecurityElement(new HttpConstraintElement('admin'), [new HttpMethodConstraintElement('OPTIONS')]),
      );
      registration.addMapping('/b');
    };
    const { get, request } = await shop(
      { '/a': () => 1 },
      { securityHandler: secured(), prepare: (context) => context.addEventListener({ contextInitialized }) },
    );
    const answers = [
      await get('/shop/a'),
      await get('/shop/b'),
      await get('/shop/a', ann),
      await request('/shop/a', { method: 'OPTIONS' }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 200, 200]);
  });

  it('shows a login page from a protected directory in place', async () => {
    const securityHandler = secured({
      authenticationType: 'FORM',
      constraintMappings: [new ConstraintMapping({ pathSpec: '/*', constraint: Constraint.from('admin') })],
      parameters: {
        'org.eclipse.jetty.security.form_login_page': '/WEB-INF/login.html',
        'org.eclipse.jetty.security.dispatch': 'true',
      },
    });
    const { get } = await shop(
      {},
      {
        securityHandler,
        sessions: true,
        protectedTargets: ['/WEB-INF'],
        baseResource: directory({ 'WEB-INF/login.html': 'who are you' }).root,
        prepare: (context) => context.addServlet(DefaultServlet, '/'),
      },
    );
    expect([await get('/shop/a'), await get('/shop/WEB-INF/login.html')]).toMatchObject([
      { text: 'who are you' },
      { status: 404 },
    ]);
  });

  it('guards a welcome file that is served through its directory', async () => {
    const constraintMappings = [
      new ConstraintMapping({ pathSpec: '/index.html', constraint: Constraint.from('admin') }),
    ];
    const { get } = await shop(
      {},
      {
        securityHandler: secured({ constraintMappings }),
        baseResource: directory({ 'index.html': 'staff only' }).root,
        prepare: (context) => context.addServlet(DefaultServlet, '/'),
      },
    );
    expect([await get('/shop/'), await get('/shop/', ann)]).toMatchObject([{ status: 401 }, { text: 'staff only' }]);
  });
});
