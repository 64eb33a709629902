import { once } from 'node:events';
import { Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { Cookie, HttpServlet } from 'berth/servlet';
import { describe, expect, it } from 'vitest';
import { eventually } from '../support/wait.js';
import { shop, thrown, tick } from './application.js';

const answer = async (act, settings?) =>
  (await shop(async (req, res) => void (await act(res, req)), settings)).get('/shop/a/b');

describe('the charset', () => {
  it.each<[string, (res) => unknown, string, string]>([
    ['is UTF-8 by default', (res) => res.setContentType('text/plain'), 'text/plain;charset=utf-8', 'c3a9'],
    ['is not named for JSON', (res) => res.setContentType('application/json'), 'application/json', 'c3a9'],
    [
      'comes from the type',
      (res) => res.setHeader('content-type', 'text/html; charset=ISO-8859-1'),
      'text/html;charset=iso-8859-1',
      'e9',
    ],
    [
      'may precede the type',
      (res) => (res.setCharacterEncoding('UTF-16'), res.setContentType('a/b')),
      'a/b;charset=utf-16',
      'feff00e9',
    ],
    [
      'is fixed by the writer',
      (res) => (res.getWriter(), res.setContentType('a/b;charset=latin1')),
      'a/b;charset=utf-8',
      'c3a9',
    ],
    ['comes from the locale', (res) => (res.setContentType('a/b'), res.setLocale('fr_CA')), 'a/b;charset=latin1', 'e9'],
    [
      'once chosen, outranks the locale',
      (res) => (res.setContentType('a/b;charset=utf-8'), res.setLocale('fr')),
      'a/b;charset=utf-8',
      'c3a9',
    ],
  ])('%s', async (_behaviour, act, type, hex) => {
    const { headers, bytes } = await answer((res) => (act(res), res.getWriter().print('é')), {
      localeEncodings: { fr: 'latin1' },
    });
    expect([headers['content-type'], bytes.toString('hex')]).toEqual([type, hex]);
  });
});

describe('the buffer', () => {
  it('sends a body that fits with its length, whatever mix of text and bytes it is', async () => {
    const { headers, text } = await answer((res) => {
      const [out, reused] = [res.getOutputStream(), Buffer.from('abc')];
      out.print('é');
      out.write(reused);
      out.write(reused.fill('x'), 1, 1);
      out.write(33);
      out.println();
      res.setHeader('Late', 'yes');
    });
    expect([text, headers['content-length'], headers.late]).toEqual(['éabcx!\r\n', '9', 'yes']);
  });

  it('commits when it is full, and then refuses what needs an uncommitted response', async () => {
    const { text, headers } = await answer((res) => {
      res.setBufferSize(4);
      res.getWriter().print('full');
      res.setHeader('Late', 'yes');
      for (const act of [() => res.reset(), () => res.sendError(500), () => res.sendRedirect('/')])
        res.getWriter().print(thrown(act));
    });
    expect([text, headers.late]).toEqual([`full${'IllegalStateException'.repeat(3)}`, undefined]);
  });

  it('keeps only the session cookie through a reset', async () => {
    const { status, headers, text } = await answer(
      (res, req) => {
        req.getSession();
        res.addCookie(new Cookie('a', '1'));
        res.setStatus(201);
        res.getOutputStream().print('old');
        res.reset();
        res.getWriter().print('new');
      },
      { sessions: true },
    );
    expect([status, headers['set-cookie'], text]).toEqual([200, [expect.stringMatching(/^JSESSIONID=/)], 'new']);
  });

  it.each([204, 205, 304])('stays empty for sendError(%i)', async (status) => {
    expect(await answer((res) => res.sendError(status))).toMatchObject({ status, text: '' });
  });

  it('answers 500 for a body shorter than it was declared', async () => {
    expect((await answer((res) => (res.setContentLength(9), res.getWriter().print('a')))).status).toBe(500);
  });

  it('ends at its declared length, and what comes after that is dropped', async () => {
    expect((await answer((res) => (res.setContentLength(2), res.getWriter().print('abc')))).text).toBe('ab');
  });
});

describe('the writer as a Node stream', () => {
  const source = () => Readable.from(Array(64).fill(Buffer.alloc(65536, 'x')));

  it.each<[string, (out) => unknown]>([
    ['takes a pipeline', (out) => pipeline(source(), out)],
    ['is waited for after a bare pipe', (out) => void source().pipe(out)],
    ['can be a web stream', (out) => Readable.toWeb(source()).pipeTo(Writable.toWeb(out))],
  ])('%s', async (_behaviour, send) => {
    expect((await answer((res) => send(res.getWriter()))).bytes.length).toBe(64 * 65536);
  });

  it('finishes for a listener that comes after the end', async () => {
    let finished;
    await answer((res) => (finished = once(res.getWriter().end('a'), 'finish')));
    await expect(finished).resolves.toEqual([]);
  });

  it('holds a producer back until the client reads', async () => {
    let [written, waiting] = [0, false];
    const { open } = await shop(async (_req, res) => {
      while (res.getOutputStream().write(Buffer.alloc(65536))) written++;
      waiting = true;
      await once(res.getOutputStream(), 'drain');
    });
    const body = await buffer(await open('/shop/'));
    expect([waiting, body.length]).toEqual([true, (written + 1) * 65536]);
  });

  it('breaks the connection when a source fails after the commit', async () => {
    async function* failing() {
      yield Buffer.alloc(65536);
      throw new Error('disk');
    }
    await expect(answer((res) => pipeline(failing(), res.getOutputStream()).catch(() => {}))).rejects.toThrow();
  });

  it('tells an endless producer that its client has left', async () => {
    let reason;
    const { open } = await shop(async (_req, res) => {
      try {
        for (;;) await Promise.all([res.getWriter().print('data: 1\n\n'), res.getWriter().flush(), tick()]);
      } catch (error) {
        reason = [error.name, res.getWriter().checkError()];
      }
    });
    (await open('/shop/')).destroy();
    await eventually(() => expect(reason).toEqual(['IOException', true]));
  });
});

describe('headers', () => {
  it.each([
    [['next'], 302, '/shop/a/next', ''],
    [['../up?x=1', 303], 303, '/shop/up?x=1', ''],
    [['?x=1'], 302, '/shop/a/?x=1', ''],
    [['/top', false], 302, '/top', 'early'],
  ])('sendRedirect(%j)', async (args, status, location, text) => {
    const response = await answer((res) => (res.getWriter().print('early'), res.sendRedirect(...args)));
    expect(response).toMatchObject({
      status,
      text,
      headers: { location: expect.stringMatching(`^(http://[^/]+)?${location.replace('?', '\\?')}$`) },
    });
  });

  it('has cookies with any attribute, and refuses a value that would add one', async () => {
    const { headers, text } = await answer((res) => {
      const cookie = new Cookie('a', '1');
      cookie.setSecure(true);
      cookie.setComment('__SAME_SITE_LAX__');
      cookie.setAttribute('Priority', 'High');
      res.addCookie(cookie);
      res.getWriter().print(thrown(() => res.addCookie(new Cookie('b', '1; Domain=x'))));
    });
    expect([headers['set-cookie'], text]).toEqual([
      ['a=1; Secure; SameSite=Lax; Priority=High'],
      'IllegalArgumentException',
    ]);
  });

  it('may follow the body as trailers', async () => {
    const { trailers } = await answer(
      (res) => (res.setTrailerFields(() => new Map([['Sum', '7']])), res.getWriter().print('a')),
    );
    expect(trailers).toEqual({ sum: '7' });
  });
});

describe('HttpServlet', () => {
  class Page extends HttpServlet {
    getLastModified = async () => Date.UTC(2020, 0, 1, 0, 0, 0, 500);
    doGet = (_req, res) => res.getWriter().print('hello');
  }
  const MODIFIED = 'Wed, 01 Jan 2020 00:00:00 GMT';

  it.each([
    ['HEAD', {}, { status: 200, headers: { 'content-length': '5', 'last-modified': MODIFIED } }],
    ['GET', { 'if-modified-since': MODIFIED }, { status: 304 }],
    ['OPTIONS', {}, { headers: { allow: 'GET, HEAD, TRACE, OPTIONS' } }],
    ['PUT', {}, { status: 405 }],
    ['PROPFIND', {}, { status: 501 }],
    ['TRACE', { cookie: 'secret' }, { status: 200, text: expect.not.stringContaining('secret') }],
  ])('answers %s with %j', async (method, headers, expected) => {
    const { request } = await shop({}, { prepare: (context) => context.addServlet(Page, '/') });
    expect(await request('/shop/', { method, headers })).toMatchObject(expected);
  });
});
