import { gunzipSync } from 'node:zlib';
import { CrossOriginFilter, DoSFilter, HeaderFilter, QoSFilter, ServletContextHandler } from 'berth';
import { describe, expect, test } from 'vitest';
import { GzipFilter } from '#lib/servlet/filters/gzip-filter.js';
import { serve } from '../../support/embedded.js';
import { logText } from '../../support/log.js';
import { eventually } from '../../support/wait.js';

const TEXT = 'hello '.repeat(100);

function filtered(filter, parameters, service = (_, response) => response.getWriter().print(TEXT)) {
  const context = new ServletContextHandler({ throwUnavailableOnStartupException: true });
  const holder = context.addFilter(filter, '/*');
  for (const [name, value] of Object.entries(parameters)) holder.setInitParameter(name, String(value));
  context.addServlet({ service }, '/*');
  return serve(context);
}

/** A servlet that runs until the test lets it go. */
function holding() {
  const held = [];
  return {
    held,
    service: () => new Promise((resolve) => held.push(resolve)),
    has: (count) => eventually(() => expect(held).toHaveLength(count)),
  };
}

describe('CrossOriginFilter', () => {
  const parameters = {
    allowedOrigins: 'https://a.example, https?://*.b.example',
    allowedHeaders: 'X-Token',
    chainPreflight: false,
  };

  test.each([
    ['https://a.example', true],
    ['http://x.y.b.example', true],
    ['https://aXexample', false],
    ['https://x.b.example.evil', false],
  ])('lets %s read: %s', async (origin, allowed) => {
    const { headers, text } = await (await filtered(CrossOriginFilter, parameters)).get('/', { origin });
    expect([headers['access-control-allow-origin'] === origin, headers.vary, text]).toEqual([allowed, 'Origin', TEXT]);
  });

  test.each([
    ['POST', 'x-token', true],
    ['DELETE', 'x-token', false],
    ['POST', 'x-other', false],
  ])('grants a preflight for %s with %s: %s', async (method, header, granted) => {
    const headers = {
      origin: 'https://a.example',
      'access-control-request-method': method,
      'access-control-request-headers': header,
    };
    const response = await (await filtered(CrossOriginFilter, parameters)).request('/', { method: 'OPTIONS', headers });
    expect(['access-control-allow-origin' in response.headers, response.text]).toEqual([granted, '']);
  });

  test('names a mistyped parameter, and the open defaults that it leaves', async () => {
    await filtered(CrossOriginFilter, { allowedOrigin: 'https://a.example' });
    expect(logText()).toMatch(/did you mean \\"allowedOrigins[^]*any origin is allowed, with credentials/);
  });
});

test('HeaderFilter sets, adds and dates headers where it applies', async () => {
  const headerConfig = 'set X-A: 1,\n "add X-A: 2, 3", setDate Expires: 86400000';
  const { get } = await filtered(HeaderFilter, {
    headerConfig,
    excludedPaths: '/plain/*',
    excludedMimeTypes: 'image/png',
  });
  const { headers } = await get('/');
  expect([headers['x-a'], Date.parse(headers.expires) > Date.now()]).toEqual(['1, 2, 3', true]);
  for (const path of ['/plain/a', '/a.png']) expect((await get(path)).headers['x-a']).toBeUndefined();
});

test('HeaderFilter refuses an entry that it cannot read', async () => {
  await expect(filtered(HeaderFilter, { headerConfig: 'set Cache-Control: a, b' })).rejects.toThrow(
    'in quotes if it has a comma',
  );
});

test('GzipFilter compresses, except where it is told not to', async () => {
  const { get } = await filtered(GzipFilter, { excludePaths: '/plain' });
  expect(String(gunzipSync((await get('/', { 'accept-encoding': 'gzip' })).bytes))).toBe(TEXT);
  expect((await get('/plain/a', { 'accept-encoding': 'gzip' })).text).toBe(TEXT);
});

test('QoSFilter answers 503 when a turn does not come, and goes on when one is free', async () => {
  const servlet = holding();
  const { get } = await filtered(QoSFilter, { maxRequests: 1, waitMs: 0, suspendMs: 20 }, servlet.service);
  for (const round of [1, 2]) {
    const running = get('/');
    await servlet.has(round);
    expect((await get('/')).status).toBe(503);
    servlet.held.at(-1)();
    expect((await running).status).toBe(200);
  }
});

describe('DoSFilter', () => {
  test.each([
    [{ delayMs: -1, tooManyCode: 503 }, '503 unavailable'],
    [{ delayMs: 5 }, '200 delayed'],
    [{ delayMs: 0, throttledRequests: 0, maxWaitMs: 0, throttleMs: 5 }, '429 throttled, unavailable'],
    [{ delayMs: -1, ipWhitelist: '127.0.0.0/8' }, '200 undefined'],
  ])('with %j answers a burst with %s', async (parameters, outcome) => {
    const { get } = await filtered(DoSFilter, { maxRequestsPerSec: 1, ...parameters });
    const answers = await Promise.all([get('/'), get('/'), get('/')]);
    expect(new Set(answers.map(({ status, headers }) => `${status} ${headers.dosfilter}`))).toEqual(
      new Set(['200 undefined', outcome]),
    );
  });

  test('cuts off a request that runs too long', async () => {
    const servlet = holding();
    const { get } = await filtered(DoSFilter, { maxRequestMs: 10 }, servlet.service);
    expect(await get('/')).toMatchObject({ status: 503, text: expect.stringContaining('maxRequestMs') });
    servlet.held[0]();
  });
});
