// With BERTH_SCREENSHOTS=1 this also takes the README's picture.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { descriptor, startWorkers } from '../ops/support.js';
import { serve } from '../support/embedded.js';
import { LOOPBACK } from '../support/http.js';
import { HOME, configure } from '../support/launcher.js';
import { eventually } from '../support/wait.js';
import { openPage } from './support/browser.js';

const SITES = {
  'webapps/ROOT/index.html': 'Welcome. '.repeat(500),
  'webapps/docs/index.html': 'The manual. '.repeat(3000),
  'contexts/api.xml': descriptor('api', '/api'),
  'contexts/reports.xml': configure(
    'class="ContextHandler"',
    '<Set name="contextPath">/reports</Set>\n<Set name="virtualHost">reports.example</Set>',
  ),
};

describe('the status page', () => {
  it('shows the server, loads nothing else, and with the token stops and starts a context in every worker', async () => {
    const server = await startWorkers(SITES, ['--modules=https,http2']);
    for (const [path, times] of Object.entries({ '/': 31, '/docs/': 12, '/docs/gone': 2, '/api/': 46, '/app/': 7 }))
      for (let i = 0; i < times; i++) await server.get(path);
    const page = await openPage({ viewport: { width: 1180, height: 700 }, deviceScaleFactor: 1.5 });
    const origin = `http://${LOOPBACK}:${server.admin.port}/`;
    const [fetched, complaints] = [[], []];
    page.on('request', (request) => fetched.push(request.url()));
    page.on('console', (message) => /Content Security/.test(message.text()) && complaints.push(message.text()));
    await page.goto(origin);

    const rows = (table: string) => page.getByRole('table', { name: table }).locator('tbody');
    expect(await rows('Contexts').filter({ hasText: '/reports' }).innerText()).toMatch(/failed.*reports\.xml:3: /s);
    expect(await rows('Certificates').innerText()).toMatch(/localhost.*in \d+ days/s);
    expect([await rows('Workers').count(), await rows('Connectors').count()]).toEqual([2, 2]);
    if (process.env.BERTH_SCREENSHOTS)
      await page.screenshot({ path: join(HOME, 'docs/images/status.png'), fullPage: true });
    await page.getByText('Components').click();
    expect(await page.locator('#tree').innerText()).toContain('DeploymentManager');

    const app = rows('Contexts').filter({ hasText: 'app.xml' });
    const press = async (name: string, outcome: string) => {
      await app.getByRole('button', { name }).click();
      await eventually(async () => expect(await page.getByRole('status').innerText()).toContain(outcome));
      return [(await server.get('/app/')).status, (await server.get('/app/')).status];
    };
    expect(await press('stop', 'Enter the token')).toEqual([200, 200]);
    await page.getByLabel('Token').fill('not-the-token');
    expect(await press('stop', 'needs the admin token')).toEqual([200, 200]);
    await page.getByLabel('Token').fill(server.base.read('work/admin.token').trim());
    expect(await press('stop', 'Stopped contexts/app.xml')).toEqual([503, 503]);
    expect(await press('start', 'Started contexts/app.xml')).toEqual([200, 200]);
    expect([fetched.filter((url) => !url.startsWith(origin)), complaints, page.problems]).toEqual([[], [], []]);
  });

  it("can be neither read nor worked by another site's page, even one that knows the token", async () => {
    const server = await startWorkers({}, ['berth.workers.count=1']);
    const other = await serve((_, response) => (response.end('another site'), true));
    const page = await openPage({}, [`--host-resolver-rules=MAP rebound.test ${LOOPBACK}`]);
    await page.goto(`http://${LOOPBACK}:${other.port}/`);
    const outcomes = await page.evaluate(
      ([admin, token]) => {
        const attempt = (path, options) =>
          fetch(admin + path, options).then(
            ({ type }) => type,
            () => 'blocked',
          );
        return Promise.all([
          attempt('/status.json', {}),
          attempt('/stop?context=app', { method: 'POST', mode: 'no-cors' }),
          attempt('/stop?context=app', { method: 'POST', headers: { Authorization: `Bearer ${token}` } }),
        ]);
      },
      [`http://${LOOPBACK}:${server.admin.port}`, server.base.read('work/admin.token').trim()],
    );
    expect([outcomes, (await server.get('/app/')).status]).toEqual([['blocked', 'blocked', 'blocked'], 200]);
    expect((await page.goto(`http://rebound.test:${server.admin.port}/status.json`))!.status()).toBe(403);
  });
});
