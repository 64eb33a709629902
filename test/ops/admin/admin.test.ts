import { chmodSync, statSync } from 'node:fs';
import { Admin, ContextHandler, ContextHandlerCollection, DeploymentManager, WebAppProvider } from 'berth';
import { describe, expect, it } from 'vitest';
import { Access } from '#lib/ops/admin/access.js';
import { Traffic } from '#lib/ops/admin/traffic.js';
import { type Files, directory } from '../../support/directory.js';
import { answering, serve } from '../../support/embedded.js';
import { client } from '../../support/http.js';
import { configure } from '../../support/launcher.js';
import { eventually } from '../../support/wait.js';
import { metric } from '../support.js';

const site = (path: string, more = '') =>
  configure(
    'class="ContextHandler"',
    `<Set name="contextPath">${path}</Set><Set name="baseResource">@DIR@/www</Set>
    <Set name="handler"><New class="ResourceHandler"/></Set>${more}`,
  );

async function administered(files: Files = {}, options = {}, prepare = (_server, _admin) => {}) {
  const base = directory({ 'www/a.txt': 'hello', 'apps/shop.xml': site('/store'), ...files });
  const contexts = new ContextHandlerCollection();
  contexts.addHandler(new ContextHandler({ contextPath: '/fixed', handler: answering('fixed') }));
  const bean = new Admin({ port: 0, tokenFile: base.path('token'), ...options });
  const served = await serve(contexts, (server) => {
    server.addBean(bean);
    const appProviders = [new WebAppProvider({ monitoredDir: base.path('apps'), scanInterval: 0 })];
    server.addBean(new DeploymentManager({ contexts, appProviders }));
    prepare(server, bean);
  });
  const admin = client(bean.getLocalPort());
  const token = base.read('token').trim();
  const status = async () => JSON.parse((await admin.get('/status.json')).text);
  const order = (path: string, headers = {}) =>
    admin.request(path, { method: 'POST', headers: { authorization: `Bearer ${token}`, ...headers } });
  return { ...served, base, admin, token, status, order };
}

describe('the probes', () => {
  it('say live throughout, and ready only between the first deployment and the drain', async () => {
    const seen = [];
    let probe;
    const { server } = await administered({}, {}, (server, admin) => {
      probe = async () => {
        const { get } = client(admin.getLocalPort());
        seen.push([(await get('/live')).status, (await get('/ready')).status]);
      };
      server.addBean({ start: () => (server.when('deploy', probe), server.when('stopping', probe)), stop() {} });
    });
    await probe();
    await server.stop();
    expect(seen).toEqual([
      [200, 503],
      [200, 200],
      [200, 503],
    ]);
  });
});

describe('the metrics', () => {
  it("count by context and class of status, across a redeploy, with nothing of the client's in a label", async () => {
    const logged = [];
    const { get, request, admin, order } = await administered({}, {}, (server) => {
      server.requestLog = { log: (each) => logged.push(each.uri.path) };
    });
    await get('/store/a.txt');
    await order('/redeploy?context=shop');
    await get('/store/a.txt', { host: 'strange.test' });
    await request('/strange', { method: 'PURGE' });
    await eventually(() => expect(logged).toEqual(['/store/a.txt', '/store/a.txt', '/strange']));

    const { text, headers } = await admin.get('/metrics');
    expect(headers['content-type']).toMatch(/^text\/plain; version=0\.0\.4/);
    expect(text.split('\n')).toEqual(
      expect.arrayContaining([
        'berth_http_requests_total{context="/store",hosts="",status="2xx"} 2',
        'berth_http_requests_total{context="",hosts="",status="4xx"} 1',
        'berth_http_response_bytes_total{context="/store",hosts=""} 10',
        '# TYPE berth_http_request_duration_seconds histogram',
        'berth_http_request_duration_seconds_bucket{context="/store",hosts="",le="+Inf"} 2',
        'berth_http_request_duration_seconds_count{context="/store",hosts=""} 2',
        'berth_ready 1',
      ]),
    );
    expect([metric(text, 'berth_http_requests_total'), metric(text, 'berth_deployment_up')]).toEqual([3, 1]);
    expect(text).not.toMatch(/strange|PURGE|NaN|undefined/);
  });

  it('have a bound on their contexts, and lose no count to it', () => {
    const traffic = new Traffic();
    for (let i = 0; i < 3000; i++)
      traffic.log(
        { context: { contextPath: `/${i}`, virtualHosts: [] }, beginTime: 0 },
        { status: 200, bytesWritten: 1 },
      );
    expect([traffic.tallies.length, traffic.tallies.at(-1)]).toMatchObject([2001, { context: '(other)', bytes: 1001 }]);
  });
});

describe('the status', () => {
  it('has connectors, contexts with their errors and traffic, the process and the tree', async () => {
    const { get, status, port } = await administered({
      'apps/broken.xml': site('/broken', '<Set name="prot">1</Set>'),
    });
    await get('/store/a.txt');
    await eventually(async () =>
      expect(await status()).toMatchObject({
        state: 'serving',
        connectors: [{ port, protocols: ['http/1.1'] }],
        contexts: [
          {
            contextPath: '/broken',
            state: 'failed',
            version: 0,
            lastError: expect.stringMatching(/broken.xml:3: .*prot/),
          },
          { contextPath: '/fixed', state: 'started', id: null },
          { contextPath: '/store', name: 'shop', version: 1, requests: 1, latencyMs: { p99: expect.any(Number) } },
        ],
        workers: [{ pid: process.pid, state: 'serving' }],
        tree: { type: 'Server', state: 'started' },
      }),
    );
  });

  it('keeps names as text on the page, and shows no token', async () => {
    const { admin, token } = await administered({ 'apps/"><img src=x>.xml': '<Configure class="&lt;i>"/>' });
    const { text, headers } = await admin.get('/');
    expect(text).toContain('&quot;&gt;&lt;img src=x&gt;.xml');
    expect([/<img|<i>/.test(text), text.includes(token)]).toEqual([false, false]);
    expect(headers['content-security-policy']).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
  });
});

describe('commands', () => {
  it('stop, start and redeploy a context by its name, path or file', async () => {
    const { get, order, status, base } = await administered();
    const after = async (path: string) => [
      (await order(path)).status,
      (await get('/store/a.txt')).status,
      (await status()).contexts.at(-1).version,
    ];
    expect(await after('/stop?context=shop')).toEqual([200, 503, 1]);
    expect(await after('/start?context=/store')).toEqual([200, 200, 2]);
    expect(await after('/start?context=shop')).toEqual([200, 200, 2]);
    expect(await after(`/redeploy?context=${base.path('apps/shop.xml')}`)).toEqual([200, 200, 3]);
    base.write('apps/shop.xml', '<Configure');
    expect(await after('/redeploy?context=shop')).toEqual([500, 200, 3]);
  });

  it.each([
    ['/stop', 400, /Name the context/],
    ['/stop?context=nothing', 404, /No context has .*"nothing"/],
    ['/stop?context=/fixed', 409, /not deployed/],
    ['/stop?context=/store', 409, /could be .*other.xml or .*shop.xml/],
    ['/metrics', 405, /Use GET/],
  ])('refuse %s with %i', async (path, status, text) => {
    const { order } = await administered({ 'apps/other.xml': site('/store', '<Set name="virtualHosts">a.test</Set>') });
    expect(await order(path)).toMatchObject({ status, text: expect.stringMatching(text) });
  });

  it("need the token as a bearer, in a POST that is not another site's", async () => {
    const { order, admin, token, get } = await administered();
    const path = '/stop?context=shop';
    const refused = [
      await admin.request(path, { method: 'POST' }),
      await order(path, { authorization: 'Bearer wrong' }),
      await order(path, { authorization: `Basic ${btoa(`x:${token}`)}` }),
      await order(path, { origin: 'https://other.test' }),
      await order(path, { 'sec-fetch-site': 'same-site' }),
      await admin.get(path, { authorization: `Bearer ${token}` }),
    ];
    expect(refused.map(({ status }) => status)).toEqual([401, 401, 401, 403, 403, 405]);
    expect((await get('/store/a.txt')).status).toBe(200);
  });
});

describe('looking', () => {
  it.each([
    [{ host: '[::1]:9090' }, 200],
    [{ host: 'rebound.test' }, 403],
    [{ host: 'localhost.rebound.test' }, 403],
    [{ 'x-forwarded-for': '192.0.2.1' }, 401],
  ])('on loopback with %j gets %i, and with the token 200', async (headers, status) => {
    const { admin, token } = await administered();
    for (const path of ['/', '/status.json', '/metrics']) {
      expect((await admin.get(path, headers)).status).toBe(status);
      expect((await admin.get(path, { ...headers, authorization: `Bearer ${token}` })).status).toBe(200);
    }
    expect([(await admin.get('/live', headers)).status, (await admin.get('/ready', headers)).status]).toEqual([
      200, 200,
    ]);
  });

  it.each([
    [{}, 401],
    [{ authorization: `Basic ${btoa('anyone:wrong')}` }, 401],
    [{ authorization: `Basic ${btoa('anyone:secret')}` }, 200],
    [{ authorization: 'bearer secret' }, 200],
  ])('off loopback with %j gets %i', async (headers, status) => {
    const access = new Access('secret', '0.0.0.0');
    const { get } = await serve(answering((request, response) => (access.verifyLook(request, response), 'seen')));
    expect((await get('/', headers)).status).toBe(status);
  });
});

describe('the token', () => {
  it("is for its owner's eyes, and lasts across a restart", async () => {
    const { server, base, token } = await administered();
    await server.stop();
    await server.start();
    expect([statSync(base.path('token')).mode & 0o777, base.read('token').trim()]).toEqual([0o600, token]);
  });

  it.each([
    ['that others can read', 'x'.repeat(32), 0o644, /other users can get at/],
    ['that is short', 'abc', 0o600, /16 or more/],
  ])('in a file %s fails the start', async (_, content, mode, complaint) => {
    const tokenFile = directory({ token: content }).path('token');
    chmodSync(tokenFile, mode);
    await expect(administered({}, { tokenFile })).rejects.toThrow(complaint);
  });
});

it('an admin port that is in use fails the start, with the property to change', async () => {
  await expect(administered({}, { port: (await serve(null)).port })).rejects.toThrow(/in use.*berth\.admin\.port/);
});
