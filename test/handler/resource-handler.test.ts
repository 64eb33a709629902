import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { ContextHandler, ResourceHandler, SymlinkAllowedResourceAliasChecker, UriCompliance } from 'berth';
import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { httpConfigurationOf, serve } from '../support/embedded.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';

const ALPHABET = 'abcdefghijklmnopqrstuvwxyz';
const MODIFIED = 'Wed, 15 Mar 2023 10:30:00 GMT';
const EARLIER = 'Wed, 15 Mar 2023 10:29:59 GMT';

async function site(settings = {}, contextSettings = {}) {
  const files = directory({
    'www/abc.txt': ALPHABET,
    'www/docs/index.html': 'index',
    'www/drop/<b>.txt': '',
    'www/WEB-INF/key.txt': 'secret',
    'www/site.css': 'a {}'.repeat(99),
    'www/site.css.gz': gzipSync('zipped'),
    'private/key.txt': 'secret',
  });
  fs.utimesSync(files.path('www/abc.txt'), new Date(), Date.parse(MODIFIED) / 1000 + 0.5);
  const handler = new ResourceHandler(settings);
  const context = new ContextHandler({
    baseResource: files.path('www'),
    protectedTargets: ['/WEB-INF'],
    handler,
    ...contextSettings,
  });
  const server = await serve(
    context,
    (_, connector) => (httpConfigurationOf(connector).uriCompliance = UriCompliance.UNSAFE),
  );
  return { ...server, files };
}

describe('a file', () => {
  it('is served with its type, length and date, to HEAD too', async () => {
    const server = await site({ cacheControl: 'max-age=60' });
    const headers = {
      'content-type': 'text/plain',
      'content-length': '26',
      'last-modified': MODIFIED,
      'cache-control': 'max-age=60',
    };
    expect(await server.get('/abc.txt')).toMatchObject({ text: ALPHABET, headers });
    expect(await server.request('/abc.txt', { method: 'HEAD' })).toMatchObject({ text: '', headers });
  });

  it('is served as it is now, even when a change keeps its size and time', async () => {
    const { files, get } = await site();
    await eventually(() => expect(Date.now() - fs.statSync(files.path('www/abc.txt')).ctimeMs).toBeGreaterThan(100));
    expect([(await get('/abc.txt')).text, (await get('/abc.txt')).text]).toEqual([ALPHABET, ALPHABET]);
    files.write('www/abc.txt', ALPHABET.toUpperCase());
    fs.utimesSync(files.path('www/abc.txt'), new Date(), Date.parse(MODIFIED) / 1000 + 0.5);
    expect((await get('/abc.txt')).text).toBe(ALPHABET.toUpperCase());
    files.remove('www/abc.txt');
    expect((await get('/abc.txt')).status).toBe(404);
  });

  it('that is large arrives whole, and is closed when its client leaves', async () => {
    const { files, get, open } = await site();
    const content = randomBytes(20_000_000);
    files.write('www/large.bin', content);
    expect((await get('/large.bin')).bytes.equals(content)).toBe(true);
    const isOpen = () =>
      fs
        .readdirSync('/dev/fd')
        .some((fd) => fs.statSync(`/dev/fd/${fd}`, { throwIfNoEntry: false })?.size === content.length);
    const download = await open('/large.bin');
    expect(isOpen()).toBe(true);
    download.destroy();
    await eventually(() => expect(isOpen()).toBe(false));
  });

  it.each([
    [{ 'if-modified-since': MODIFIED }, 304],
    [{ 'if-modified-since': EARLIER }, 200],
    [{ 'if-modified-since': 'soon' }, 200],
    [{ 'if-unmodified-since': EARLIER }, 412],
    [{ 'if-match': '"other"' }, 412],
    [{ 'if-none-match': '*' }, 304],
    [{ 'if-none-match': '"other"', 'if-modified-since': MODIFIED }, 200],
    [{ range: 'bytes=0-1', 'if-range': MODIFIED }, 206],
    [{ range: 'bytes=0-1', 'if-range': EARLIER }, 200],
    [{ range: 'lines=0-1' }, 200],
  ])('answers %j with %i', async (headers, status) => {
    expect((await (await site({ etags: true })).get('/abc.txt', headers)).status).toBe(status);
  });

  it('revalidates by its ETag', async () => {
    const { get } = await site({ etags: true });
    const { etag } = (await get('/abc.txt')).headers;
    expect(await get('/abc.txt', { 'if-none-match': `"x", ${etag}` })).toMatchObject({
      status: 304,
      headers: { etag },
    });
  });

  it.each([
    ['2-4', 206, 'bytes 2-4/26', /^cde$/],
    ['-2', 206, 'bytes 24-25/26', /^yz$/],
    ['0-2,1-4', 206, 'bytes 0-4/26', /^abcde$/],
    ['0-0,25-99', 206, undefined, /bytes 0-0\/26\r\n\r\na\r\n[^]*bytes 25-25\/26\r\n\r\nz\r\n--.*--\r\n$/],
    ['0-1, 2 - 3', 206, undefined, /bytes 0-1\/26\r\n\r\nab\r\n[^]*bytes 2-3\/26\r\n\r\ncd\r\n/],
    ['26-', 416, 'bytes */26', /416/],
    [Array(33).fill('0-0').join(), 416, undefined, /maxRanges/],
  ])('serves the range %s', async (range, status, contentRange, body) => {
    const response = await (await site()).get('/abc.txt', { range: `bytes=${range}` });
    expect([response.status, response.headers['content-range'], response.text]).toEqual([
      status,
      contentRange,
      expect.stringMatching(body),
    ]);
  });

  it('answers HEAD with a range as it does GET', async () => {
    expect(await (await site()).request('/abc.txt', { method: 'HEAD', headers: { range: 'bytes=2-4' } })).toMatchObject(
      {
        status: 206,
        headers: { 'content-range': 'bytes 2-4/26', 'content-length': '3' },
      },
    );
  });

  it('that is asked for with a slash after its name is redirected to', async () => {
    expect((await (await site()).get('/abc.txt/?a=1')).headers.location).toMatch(/\d\/abc\.txt\?a=1$/);
  });

  it("that is an icon has Jetty's type", async () => {
    const { files, get } = await site();
    files.write('www/favicon.ico', '');
    expect((await get('/favicon.ico')).headers['content-type']).toBe('image/x-icon');
  });

  it('gives way to a precompressed sibling, which has an ETag of its own', async () => {
    const { get } = await site({ precompressedFormats: 'br=.br,gzip=.gz', etags: true });
    const [plain, zipped] = [await get('/site.css'), await get('/site.css', { 'accept-encoding': 'br, gzip' })];
    expect(zipped).toMatchObject({
      bytes: gzipSync('zipped'),
      headers: { 'content-encoding': 'gzip', 'content-type': 'text/css' },
    });
    expect([plain.headers.vary, plain.headers.etag === zipped.headers.etag]).toEqual(['Accept-Encoding', false]);
  });
});

describe('a directory', () => {
  it('gets its slash, and then its welcome file', async () => {
    const { get } = await site();
    expect((await get('/docs?a=1')).headers.location).toMatch(/\/docs\/\?a=1$/);
    expect((await get('/docs/')).text).toBe('index');
    expect((await (await site({ redirectWelcome: true })).get('/docs/?a=1')).headers.location).toMatch(
      /\/docs\/index\.html\?a=1$/,
    );
  });

  it('is listed only when that is allowed, with names as text and nothing protected', async () => {
    expect((await (await site()).get('/drop/')).status).toBe(403);
    const { get } = await site({ dirAllowed: true });
    expect((await get('/drop/')).text).toContain('href="./%3Cb%3E.txt">&lt;b&gt;.txt');
    expect((await get('/')).text).toMatch(/^(?![^]*WEB-INF)[^]*abc\.txt/);
  });
});

describe('the resource base', () => {
  async function linked(contextSettings?) {
    const server = await site({}, contextSettings);
    server.files.link('www/inside.txt', 'abc.txt');
    server.files.link('www/outside', '../private');
    server.files.link('www/config', 'WEB-INF');
    return server;
  }

  it.each([
    '/outside/key.txt',
    '/config/key.txt',
    '//WEB-INF/key.txt',
    '/docs%2F..%2FWEB-INF/key.txt',
    '/config/key.txt/',
    '/docs//index.html',
  ])('does not give up %s', async (path) => expect((await (await linked()).get(path)).status).toBe(404));

  it('follows a link that stays inside, and one that leads out only when asked to', async () => {
    expect((await (await linked()).get('/inside.txt')).text).toBe(ALPHABET);
    const { get } = await linked({ aliasChecks: [new SymlinkAllowedResourceAliasChecker()] });
    expect([(await get('/outside/key.txt')).text, (await get('/config/key.txt')).status]).toEqual(['secret', 404]);
  });

  it('may be unset, which is logged, and then nothing is served', async () => {
    expect((await (await serve(new ResourceHandler())).get('/package.json')).status).toBe(404);
    expect(logText()).toContain('set baseResource');
  });

  it('may be several directories, of which the first that has a file wins', async () => {
    const files = directory({ 'a/both.txt': 'a', 'b/both.txt': 'b', 'b/only.txt': 'only' });
    const { get } = await site({ baseResource: [files.path('a'), files.path('b')] });
    expect([(await get('/both.txt')).text, (await get('/only.txt')).text]).toEqual(['a', 'only']);
  });
});
