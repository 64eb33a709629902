import { ContextHandler, ContextHandlerCollection, DefaultHandler, HandlerSequence } from 'berth';
import { describe, expect, it } from 'vitest';
import { answering, serve } from '../support/embedded.js';

const context = (name, contextPath, virtualHosts = []) =>
  new ContextHandler({
    contextPath,
    virtualHosts,
    handler: answering((request) => `${name} ${request.pathInContext}`),
  });

describe('contexts', () => {
  const handlers = () => [
    context('root', '/'),
    context('shop', '/shop/'),
    context('admin', '/shop/admin'),
    context('wild', '/', ['*.blogs.test']),
    context('named', '/', ['ann.blogs.test', 'café.test']),
    context('inside', '/status', ['@inside']),
    context('outside', '/status', ['status.test@outside']),
    new ContextHandler({ contextPath: '/empty', handler: { handle: async () => false } }),
  ];

  it.each([
    ['/shop/admin/a', 'any.test', 'admin /a'],
    ['/shop/administer', 'any.test', 'shop /administer'],
    ['/shopping', 'any.test', 'root /shopping'],
    ['/a', 'bob.blogs.test', 'wild /a'],
    ['/a', 'ANN.blogs.test.:80', 'named /a'],
    ['/a', 'xn--caf-dma.test', 'named /a'],
    ['/a', 'a.b.blogs.test', 'root /a'],
    ['/shop/a', 'ann.blogs.test', 'shop /a'],
    ['/status/', 'any.test', 'root /status/'],
    ['/status/', 'status.test', 'outside /'],
    ['/empty/a', 'any.test', 'root /empty/a'],
  ])('route %s on %s to "%s"', async (path, host, answer) => {
    const server = await serve(
      new ContextHandlerCollection({ handlers: handlers() }),
      (_, connector) => (connector.name = 'outside'),
    );
    expect((await server.get(path, { host })).text).toBe(answer);
  });

  it('redirect the bare path, and keep the method of a POST', async () => {
    const server = await serve(context('shop', '/shop'));
    const { status, headers } = await server.get('/shop;v=1?a=b%20c', { host: 'shop.test' });
    expect([status, headers.location]).toEqual([301, 'http://shop.test/shop/;v=1?a=b%20c']);
    expect((await server.request('/shop', { method: 'POST' })).status).toBe(308);
  });

  it('hide their protected targets in any case', async () => {
    const server = await serve(Object.assign(context('shop', '/'), { protectedTargets: ['/WEB-INF'] }));
    const statuses = await Promise.all(
      ['/web-inf', '/WEB-INF/a', '/WEB-INFO'].map(async (path) => (await server.get(path)).status),
    );
    expect(statuses).toEqual([404, 404, 200]);
  });

  it('do not count a request that they have passed on as their own', async () => {
    const declining = new ContextHandler({ contextPath: '/shop' });
    const root = new ContextHandler({ handler: answering(() => `running: ${declining.runningRequests}`) });
    const { get } = await serve(new ContextHandlerCollection({ handlers: [declining, root] }));
    expect((await get('/shop/x')).text).toBe('running: 0');
  });

  it('can be added and removed while the server runs', async () => {
    const contexts = new ContextHandlerCollection();
    const server = await serve(contexts);
    const shop = context('shop', '/shop');
    await contexts.addHandler(shop);
    expect((await server.get('/shop/')).text).toBe('shop /');
    await contexts.removeHandler(shop);
    expect([(await server.get('/shop/')).status, shop.state]).toEqual([404, 'stopped']);
  });

  it('are listed by the default handler only when asked', async () => {
    const page = async (showContexts) =>
      (
        await serve(new HandlerSequence({ handlers: [context('', '/<shop>'), new DefaultHandler({ showContexts })] }))
      ).get('/');
    expect((await page(false)).text).not.toContain('shop');
    expect(await page(true)).toMatchObject({
      status: 404,
      text: expect.stringContaining('"/%3Cshop%3E/">/&lt;shop&gt;'),
    });
  });
});
