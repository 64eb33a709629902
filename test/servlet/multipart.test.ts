import { readFileSync, readdirSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { directory } from '../support/directory.js';
import { eventually } from '../support/wait.js';
import { MULTIPART, multipart, multipartBody, never, post, shop, thrown } from './application.js';

const title = { name: 'title', content: 'café' };
const file = { name: 'doc', filename: 'C:\\é\\a.txt', head: 'X-Sum: 7\r\n', content: 'x'.repeat(300_000) };

async function uploads(act, limits = {}, settings = {}) {
  const location = directory().root;
  const served = await shop(act, { holder: { multipartConfig: { location, ...limits } }, ...settings });
  return { ...served, location, spooled: () => readdirSync(location) };
}

describe('a multipart form', () => {
  it('gives its fields as parameters at once, and its files as parts', async () => {
    const { ask } = await uploads(async (req) => {
      const parameters = [...req.getParameterMap()];
      const part = await req.getPart('doc');
      return [
        parameters,
        part.getSubmittedFileName(),
        part.getHeader('x-sum'),
        part.getSize(),
        (await text(part.getInputStream())).length,
      ];
    });
    expect(await ask('/', multipart(title, file))).toEqual([
      [['title', ['café']]],
      file.filename,
      '7',
      300_000,
      300_000,
    ]);
  });

  it('still has its bytes, if it is no larger than a form may be', async () => {
    const { ask } = await uploads((req) => text(req.getInputStream()));
    expect(await ask('/', multipart(title))).toBe(multipartBody([title]));
  });

  it('spools only what is over the threshold, and leaves only what was written', async () => {
    const { ask, spooled, location } = await uploads(
      async (req) => {
        const count = spooled().length;
        await (await req.getPart('doc')).write('kept');
        return count;
      },
      { fileSizeThreshold: 10 },
    );
    expect(await ask('/', multipart({ ...title, filename: 'small' }, file, { ...file, name: 'other' }))).toBe(2);
    await eventually(() => expect(spooled()).toEqual(['kept']));
    expect(readFileSync(`${location}/kept`).length).toBe(300_000);
  });

  it.each([
    ['max-file-size', { maxFileSize: 299_999 }, {}, multipart(file)],
    ['max-request-size', { maxRequestSize: 300_000 }, {}, multipart(file)],
    [
      'maxMultipartSize',
      {},
      { maxMultipartSize: 1000 },
      { ...multipart(file), headers: { 'content-type': MULTIPART, 'transfer-encoding': 'chunked' } },
    ],
    ['maxParts', {}, { maxParts: 2 }, multipart(file, title, title)],
    ['maxFormContentSize', {}, {}, multipart({ ...file, filename: undefined })],
    ['closing boundary', {}, {}, post(MULTIPART, multipartBody([file]).slice(0, -12))],
    ['headers of a part', {}, {}, multipart(file, { ...title, head: `X: ${'x'.repeat(20_000)}\r\n` })],
    ['name', {}, {}, post(MULTIPART, '--edge\r\nX: 1\r\n\r\nx\r\n--edge--')],
    ['usable boundary', {}, {}, post('multipart/form-data', 'x')],
  ])('is refused with a 400 that names the %s, and leaves no file', async (named, limits, settings, options) => {
    const { request, spooled } = await uploads(
      async (req) => (await req.getParts(), req.getParameter('a')),
      limits,
      settings,
    );
    expect(await request('/shop/', options)).toMatchObject({ status: 400, text: expect.stringContaining(named) });
    await eventually(() => expect(spooled()).toEqual([]));
  });

  it.each([
    ['in the middle of it', multipartBody([file]).slice(0, -100)],
    ['a servlet that never returns', multipartBody([file])],
  ])('leaves no file when the client leaves %s', async (_when, sent) => {
    const { connect, spooled } = await uploads(never, {}, { lifeCycleTimeout: 1000 });
    const connection = await connect();
    const length = Buffer.byteLength(multipartBody([file]));
    connection.socket.write(
      `POST /shop/ HTTP/1.1\r\nHost: a\r\nContent-Type: ${MULTIPART}\r\nContent-Length: ${length}\r\n\r\n${sent}`,
    );
    await eventually(() => expect(spooled()).toHaveLength(1));
    connection.socket.resetAndDestroy();
    await eventually(() => expect(spooled()).toEqual([]));
  });

  it('is read before a forward to a servlet that takes uploads', async () => {
    const { ask } = await shop(
      {
        '/front': (req, res) => (req.getParameter('title'), req.getRequestDispatcher('/upload').forward(req, res)),
        '/upload': (req) => req.getParameter('title'),
      },
      { prepare: (context) => context.servletContext.getServletRegistration('/upload').setMultipartConfig({}) },
    );
    expect(await ask('/front', multipart(title))).toBe('café');
  });

  it('is read late for a servlet that gets its configuration from an attribute', async () => {
    const { ask } = await shop(async (req) => {
      const before = [req.getParameter('title'), await thrown(() => req.getParts())];
      req.setAttribute('org.eclipse.jetty.multipartConfig', {});
      return [...before, (await req.getParts()).length, req.getParameter('title')];
    });
    expect(await ask('/', multipart(title))).toEqual([null, 'IllegalStateException', 1, 'café']);
  });
});
