import { ContextHandler, ErrorHandler, HttpError } from 'berth';
import { describe, expect, it } from 'vitest';
import { httpConfigurationOf, serve } from '../support/embedded.js';
import { logText } from '../support/log.js';

const doing = (action) => ({ handle: (request, response) => (action(response, request), true) });
const answerTo = async (action, headers?) => (await serve(doing(action))).get('/a/b?old=1', headers);

describe('a response', () => {
  it('that is ended in one piece gets its length, and one that is written is chunked', async () => {
    expect((await answerTo((response) => response.end('né'))).headers['content-length']).toBe('3');
    const written = await answerTo((response) => (response.write('a'), response.end('b')));
    expect([written.headers['transfer-encoding'], written.text]).toEqual(['chunked', 'ab']);
  });

  it('keeps header text in its header', async () => {
    const { headers } = await answerTo(
      (response) => (response.headers.set('X-Note', 'é\r\nX-Extra: €'), response.end('ok')),
    );
    expect([headers['x-note'], headers['x-extra']]).toEqual(['é  X-Extra: ?', undefined]);
  });

  it.each([
    ['c', '/a/c'],
    ['../c?x=1', '/c?x=1'],
    ['?new=1', '/a/b?new=1'],
    ['/\\evil.test', '/%5Cevil.test'],
    ['/.//evil.test', '/evil.test'],
    ['/café', '/caf%C3%A9'],
  ])('redirects %s to %s on this host', async (location, path) => {
    const { headers } = await answerTo((response) => response.redirect(302, location), { host: 'shop.test' });
    expect(headers.location).toBe(`http://shop.test${path}`);
  });

  it.each([
    [
      'a wrong length',
      (response) => (response.headers.set('Content-Length', 9), response.end('short')),
      'Content-Length is 9',
    ],
    [
      'an oversized head',
      (response) => (response.headers.set('X-Big', 'x'.repeat(9000)), response.end()),
      'responseHeaderSize',
    ],
  ])('with %s becomes a 500, and the cause is logged', async (_, action, cause) => {
    expect((await answerTo(action)).status).toBe(500);
    expect(logText()).toContain(cause);
  });

  it('that fails after the commit does not look whole', async () => {
    await expect(answerTo((response) => (response.write('part'), response.fail(new Error('late'))))).rejects.toThrow();
  });

  it('waits for its end tasks, and is replaced if one fails', async () => {
    const { status } = await answerTo((response) => {
      response.beforeEnd(() => Promise.reject(new HttpError(503, 'not saved')));
      response.end('saved');
    });
    expect(status).toBe(503);
  });

  it('becomes a 500 when a commit listener throws at its end', async () => {
    const { get } = await serve((_, response) => {
      response.onCommit(() => JSON.parse('{'));
      setImmediate(() => response.end('lost'));
      return true;
    });
    expect((await get('/')).status).toBe(500);
  });

  it('that has ended is not cut off by an error that comes too late', async () => {
    const { get } = await serve(
      (_, response) => (response.end(Buffer.alloc(20_000_000)), response.sendError(500), true),
    );
    expect((await get('/')).bytes.length).toBe(20_000_000);
  });

  it('that is redirected after the commit does not look whole', async () => {
    const { get } = await serve((_, response) => (response.write('half'), response.redirect(302, '/other'), true));
    await expect(get('/')).rejects.toThrow('aborted');
  });

  it('to HEAD does not read an endless source', async () => {
    const { request } = await serve(async (_, response) => {
      await response.send({ [Symbol.asyncIterator]: () => ({ next: async () => ({ value: 'more' }) }) });
      return true;
    });
    expect((await request('/', { method: 'HEAD' })).status).toBe(200);
  });

  it('carries trailers', async () => {
    const { trailers } = await answerTo((response) => {
      response.trailers = () => [['X-Sum', '7']];
      response.end('body');
    });
    expect(trailers).toEqual({ 'x-sum': '7' });
  });

  it('names the product only when asked to', async () => {
    const { headers } = await answerTo((response) => response.end());
    expect([headers.server, Boolean(headers.date)]).toEqual([undefined, true]);
    const telling = await serve(null, (_, connector) => (httpConfigurationOf(connector).sendServerVersion = true));
    expect((await telling.get('/')).headers.server).toMatch(/^Berth\/\d/);
  });
});

describe('an error page', () => {
  const refuse = (response) => response.sendError(409, '<b>taken');
  const crash = doing(() => JSON.parse('secret'));

  it.each([
    ['text/html', /&lt;b&gt;taken/],
    ['application/json, text/html;q=0.5', /^\{"status":"409","message":"<b>taken"/],
    ['text/plain', /^HTTP ERROR 409 <b>taken/],
    ['image/png', /^$/],
  ])('for %s holds the message as text', async (accept, body) => {
    expect(await answerTo(refuse, { accept })).toMatchObject({ status: 409, text: expect.stringMatching(body) });
  });

  it('has the JSON type that was asked for', async () => {
    const { headers } = await answerTo((response) => response.sendError(404), { accept: 'text/json' });
    expect(headers['content-type']).toBe('text/json');
  });

  it('is left out for DELETE, unless it has a reason to give', async () => {
    const { request } = await serve(doing((response, { uri }) => response.sendError(409, uri.query)));
    expect(await request('/', { method: 'DELETE' })).toMatchObject({ status: 409, text: '' });
    expect((await request('/?locked', { method: 'DELETE' })).text).toContain('locked');
  });

  it('shows what was thrown only with showStacks', async () => {
    expect((await (await serve(crash)).get('/')).text).not.toContain('secret');
    const showing = await serve(crash, (server) => (server.errorHandler = new ErrorHandler({ showStacks: true })));
    expect((await showing.get('/')).text).toContain('SyntaxError');
  });

  it("comes from the context's handler, and from the server's if that fails", async () => {
    const own = doing((response, { error }) => response.end(`own ${error.status}`));
    expect((await (await serve(new ContextHandler({ handler: crash, errorHandler: own }))).get('/')).text).toBe(
      'own 500',
    );
    const broken = await serve(new ContextHandler({ handler: doing(refuse), errorHandler: crash }));
    expect((await broken.get('/')).text).toContain('HTTP ERROR 409');
  });
});
