import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { deploying } from '../../support/deployer.js';
import { directory } from '../../support/directory.js';
import { underTraffic } from '../../support/http.js';

const run = promisify(execFile);
const descriptor = (version) => `[context]
directory = @DIR@/shop
keepPrefix = true
readinessPath = /shop
[env]
NEXT_TELEMETRY_DISABLED = 1
VERSION = ${version}`;

it(
  'a Next.js production build is hosted, and redeployed under traffic with no failed request',
  { timeout: 600_000 },
  async () => {
    const base = directory({
      'shop/package.json': JSON.stringify({
        scripts: { build: 'next build', start: 'next start' },
        dependencies: { next: '15.5', react: '19', 'react-dom': '19' },
      }),
      'shop/next.config.js': "module.exports = { basePath: '/shop' };",
      'shop/app/layout.js':
        'export default function Layout({ children }) { return <html><body>{children}</body></html>; }',
      'shop/app/page.js': `export const dynamic = 'force-dynamic';
      export default function Page() { return <h1>{'version ' + process.env.VERSION}</h1>; }`,
      'contexts/shop.ini': descriptor('one'),
    });
    const options = {
      cwd: base.path('shop'),
      env: { ...process.env, NODE_ENV: 'production', NEXT_TELEMETRY_DISABLED: '1' },
    };
    await run('npm', ['install', '--no-audit', '--no-fund', '--ignore-scripts'], options);
    await run('npm', ['run', 'build'], options);

    const { answer, answers, get } = await deploying(base);
    const script = /src="(\/shop\/_next\/[^"]+\.js)"/.exec(String(await answer('/shop')))[1];
    expect((await get(script)).headers['content-type']).toContain('javascript');
    const pages = await underTraffic(
      () => answer('/shop'),
      async () => {
        base.write('contexts/shop.ini', descriptor('two'));
        await answers('/shop', expect.stringContaining('<h1>version two</h1>'));
      },
    );
    expect(pages.filter((page) => !/<h1>version (one|two)</.test(String(page)))).toEqual([]);
  },
);
