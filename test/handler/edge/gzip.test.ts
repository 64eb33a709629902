import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import zlib from 'node:zlib';
import { GzipHandler, ResourceHandler } from 'berth';
import { describe, expect, test } from 'vitest';
import { directory } from '../../support/directory.js';
import { serve } from '../../support/embedded.js';
import { eventually } from '../../support/wait.js';

const TEXT = 'All work and no play. '.repeat(100);
const GZIP = { 'accept-encoding': 'gzip' };
const compressing = (handle, options = {}) => serve(new GzipHandler({ handler: { handle }, ...options }));
const decoded = ({ headers, bytes }) =>
  String({ gzip: zlib.gunzipSync, br: zlib.brotliDecompressSync }[headers['content-encoding']]?.(bytes) ?? bytes);

function site(options = {}) {
  const { root } = directory({
    'a.css': TEXT,
    'a.png': TEXT,
    'a.svg': TEXT,
    'small.txt': 'x',
    'big.txt': TEXT.repeat(200),
  });
  return serve(new GzipHandler({ handler: new ResourceHandler({ baseResource: root, etags: true }), ...options }));
}

test.each([
  ['br, deflate, gzip', '/a.css', 'gzip'],
  ['gzip;q=0.9, br', '/a.css', 'br'],
  ['br;q=0.5, gzip', '/a.css', 'gzip'],
  ['gzip;q=0', '/a.css', undefined],
  ['gzip', '/a.svg', 'gzip'],
  ['gzip', '/a.png', undefined],
  ['gzip', '/small.txt', undefined],
  ['br', '/big.txt', 'br'],
  ['gzip', '/big.txt', 'gzip'],
])('with Accept-Encoding %s, %s comes as %s', async (accepted, path, encoding) => {
  const { get } = await site();
  const response = await get(path, { 'accept-encoding': accepted });
  expect([response.headers['content-encoding'], decoded(response)]).toEqual([encoding, (await get(path)).text]);
});

test.each([GZIP, { 'accept-encoding': 'br' }, {}])(
  'a 304 has the ETag and Vary of its 200, with %o',
  async (accept) => {
    const { get } = await site();
    const { headers } = await get('/a.css', accept);
    expect(headers.vary).toBe('Accept-Encoding');
    for (const condition of [{ 'if-none-match': headers.etag }, { 'if-modified-since': headers['last-modified'] }]) {
      const again = await get('/a.css', { ...accept, ...condition });
      expect(again).toMatchObject({ status: 304, headers: { etag: headers.etag, vary: headers.vary } });
    }
  },
);

test('a 304 by date has the plain ETag of a file too small to compress', async () => {
  const { get } = await site();
  const { headers } = await get('/small.txt', GZIP);
  const again = await get('/small.txt', { ...GZIP, 'if-modified-since': headers['last-modified'] });
  expect(again).toMatchObject({ status: 304, headers: { etag: headers.etag } });
});

test('the order of the encodings settles a tie', async () => {
  const { get } = await site({ encodings: ['br', 'gzip'] });
  expect((await get('/a.css', { 'accept-encoding': 'gzip, br' })).headers['content-encoding']).toBe('br');
});

test('the tag of the compressed form validates neither the plain one nor a range of it', async () => {
  const { get } = await site();
  const { etag } = (await get('/a.css', GZIP)).headers;
  expect((await get('/a.css', { 'if-none-match': etag })).status).toBe(200);
  expect((await get('/a.css', { ...GZIP, range: 'bytes=0-99', 'if-range': etag })).status).toBe(200);
  expect(await get('/a.css', { ...GZIP, range: 'bytes=0-99' })).toMatchObject({
    status: 206,
    text: TEXT.slice(0, 100),
  });
});

test.each([
  { excludedPaths: ['*.css'] },
  { includedMimeTypes: ['text/html'] },
  { excludedAgentPatterns: ['Old.*'] },
  { excludedMethods: ['GET'] },
])('%o leaves a response plain', async (options) =>
  expect((await (await site(options)).get('/a.css', { ...GZIP, 'user-agent': 'Old/1' })).text).toBe(TEXT),
);

test.each([
  ['an event stream, which is never compressed', 'text/event-stream', {}, false, undefined],
  ['a write under syncFlush', 'text/plain', { syncFlush: true }, false, 'gzip'],
  ['a flush', 'text/plain', {}, true, 'gzip'],
])('data reaches the client at once for %s', async (_, type, options, flushes, encoding) => {
  const { open } = await compressing((_request, response) => {
    response.headers.set('Content-Type', type);
    response.write('data: 1\n\n');
    if (flushes) response.flush();
    return true;
  }, options);
  const response = (await open('/', { headers: GZIP })).on('error', () => {});
  const [chunk] = await once(encoding ? response.pipe(zlib.createGunzip()) : response, 'data');
  expect([response.headers['content-encoding'], String(chunk)]).toEqual([encoding, 'data: 1\n\n']);
});

test('a writer that waits on a stalled client is let go when the client leaves', async () => {
  const chunk = randomBytes(64 * 1024);
  let sending;
  const { open } = await compressing((_, response) => {
    sending = response
      .send(
        (function* () {
          for (;;) yield chunk;
        })(),
      )
      .then(() => response.aborted);
    return true;
  });
  (await open('/', { headers: GZIP })).destroy();
  expect(await sending).toBe(true);
});

test('a WebSocket handshake passes untouched', async () => {
  const { connect } = await compressing((_, response) => {
    response.upgrade().socket.end(`headers: ${response.headers.raw.length}`);
    return true;
  });
  const connection = await connect();
  connection.send(
    'GET / HTTP/1.1\r\nHost: h\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nAccept-Encoding: gzip\r\n\r\n',
  );
  await eventually(() => expect(connection.received).toBe('headers: 0'));
});

describe('a gzipped request body', () => {
  async function post(body, options) {
    const { request } = await compressing(async (incoming, response) => {
      response.end(`${incoming.headers.get('Content-Encoding')} ${(await text(incoming.body)).length}`);
      return true;
    }, options);
    return request('/', { method: 'POST', body, headers: { 'content-encoding': 'gzip' } });
  }

  test.each([
    ['is inflated', zlib.gzipSync(TEXT), 200, `null ${TEXT.length}`],
    ['is refused past the bound', zlib.gzipSync(Buffer.alloc(1e6)), 413, 'maxInflatedSize'],
    ['is refused when cut short', zlib.gzipSync(TEXT).subarray(0, 30), 400, 'not valid gzip'],
  ])('%s', async (_, body, status, says) => {
    const response = await post(body, { inflateBufferSize: 1, maxInflatedSize: 10_000 });
    expect(response).toMatchObject({ status, text: expect.stringContaining(says) });
  });

  test('is left alone by default', async () => expect((await post('abc', {})).text).toBe('gzip 3'));
});
