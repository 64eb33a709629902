import { text } from 'node:stream/consumers';
import * as berth from 'berth';
import { describe, expect, test } from 'vitest';
import { LeakingBucketTrackerFactory, RateTrackers, SlidingWindow } from '#lib/handler/edge/limits/rate-trackers.js';
import { answering, serve } from '../../support/embedded.js';
import { eventually } from '../../support/wait.js';

const GET = 'GET / HTTP/1.1\r\nHost: h\r\n\r\n';

/** A handler that keeps each response for the test to end. */
function holding() {
  const held = [];
  return {
    held,
    handle: (_, response) => held.push(response) > 0,
    has: (count) => eventually(() => expect(held).toHaveLength(count)),
  };
}

describe('QoSHandler', () => {
  test('queues requests over the limit, refuses those over the queue, and skips excluded paths', async () => {
    const handler = holding();
    const qos = new berth.QoSHandler({
      maxRequestCount: 1,
      maxSuspendedRequestCount: 1,
      excludedPaths: ['/free'],
      handler,
    });
    const { get } = await serve(qos);
    const answers = [get('/'), get('/')];
    await eventually(() => expect(qos.suspendedRequestCount).toBe(1));
    expect((await get('/')).status).toBe(503);
    answers.push(get('/free'));
    await handler.has(2);
    handler.held[0].end();
    await handler.has(3);
    handler.held.forEach((response) => response.end());
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([200, 200, 200]);
  });

  test('gives up on a request that waits too long, and frees the place of a client that leaves', async () => {
    const handler = holding();
    const { get, connect } = await serve(new berth.QoSHandler({ maxRequestCount: 1, maxSuspend: 20, handler }));
    const first = await connect();
    first.send(GET);
    await handler.has(1);
    expect((await get('/')).status).toBe(503);
    first.socket.resetAndDestroy();
    await eventually(() => expect(handler.held[0].aborted).toBe(true));
    (await connect()).send(GET);
    await handler.has(2);
  });
});

test('ThreadLimitHandler limits each client by itself, until its response starts', async () => {
  const handler = holding();
  const { open } = await serve(
    new berth.ThreadLimitHandler({ threadLimit: 1, maxWaiting: 0, forwardedHeader: 'Forwarded', handler }),
  );
  const from = (client) => open('/', { headers: { forwarded: `for=${client}` } });
  const running = [from('192.0.2.1'), from('192.0.2.2')];
  await handler.has(2);
  expect((await from('192.0.2.1')).statusCode).toBe(503);
  handler.held.forEach((response) => response.flush());
  running.push(from('192.0.2.1'));
  await handler.has(3);
  handler.held.forEach((response) => response.end());
  await Promise.all(running);
});

describe('rate limiting', () => {
  const verdicts = (tracker, times) => times.map((now) => Number(tracker.onRequest(now))).join('');

  test('a bucket allows a burst, and then its rate', () => {
    const factory = new LeakingBucketTrackerFactory({ maxRequestsPerSecond: 10, bucketSize: 2 });
    expect(verdicts(factory.newTracker(), [0, 0, 0, 99, 100, 100, 1000, 1000])).toBe('11001011');
  });

  test('a window counts refused requests too', () => {
    expect(verdicts(new SlidingWindow(2, 1000), [0, 0, 900, 900, 1100, 2200])).toBe('110001');
  });

  test('the table of clients is bounded, and makes room as they go quiet', () => {
    const trackers = new RateTrackers(new LeakingBucketTrackerFactory(), 2);
    expect([...'abc'].map((client) => trackers.allows(client, 0))).toEqual([true, true, null]);
    expect(trackers.allows('c', 5000)).toBe(true);
  });

  test.each([new berth.StatusRejectHandler(), new berth.DelayedRejectHandler({ delayMs: 5 })])(
    'DoSHandler refuses the busy client and no other',
    async (rejectHandler) => {
      const trackerFactory = { newTracker: () => new SlidingWindow(1, 60_000) };
      const clientIdFn = (request) => request.uri.path;
      const { get } = await serve(
        new berth.DoSHandler({ trackerFactory, clientIdFn, rejectHandler, handler: answering('') }),
      );
      expect([(await get('/a')).status, (await get('/a')).status, (await get('/b')).status]).toEqual([200, 429, 200]);
    },
  );
});

describe('SizeLimitHandler', () => {
  const echo = { handle: async (request, response) => (response.end(await text(request.body)), true) };
  const chunked = { 'transfer-encoding': 'chunked' };

  test.each([
    [{ requestLimit: 5 }, '12345', {}, 200],
    [{ requestLimit: 5 }, '123456', {}, 413],
    [{ requestLimit: 5 }, '12345', chunked, 200],
    [{ requestLimit: 5, responseLimit: 5 }, '123456', chunked, 413],
    [{ responseLimit: 5 }, '12345', {}, 200],
    [{ responseLimit: 5 }, '123456', {}, 500],
  ])('with %o answers a body of %s, sent with %o, with %i', async (options, body, headers, status) => {
    const { request } = await serve(new berth.SizeLimitHandler({ ...options, handler: echo }));
    expect((await request('/', { method: 'POST', body, headers })).status).toBe(status);
  });

  test('breaks off a stream that grows too large', async () => {
    const handler = { handle: (_, response) => response.send(['1234', '5678']).then(() => true) };
    const { get } = await serve(new berth.SizeLimitHandler({ responseLimit: 5, handler }));
    await expect(get('/')).rejects.toThrow();
  });
});

describe('limits on connections', () => {
  test('ConnectionLimit holds a further connection until one closes, and restores the idle timeout', async () => {
    const limit = new berth.ConnectionLimit({ maxConnections: 1, idleTimeout: 25_000 });
    const { connect, connector } = await serve(answering('hello'), (server) => server.addBean(limit));
    const first = await connect();
    await eventually(() => expect([connector.isAccepting(), connector.idleTimeout]).toEqual([false, 25_000]));
    const [second, third] = [await connect(), await connect()];
    for (const connection of [second, third]) connection.send(GET);
    first.socket.destroy();
    await eventually(() => expect(second.received).toContain('hello'));
    expect([limit.connections, third.received]).toEqual([1, '']);
    for (const { socket } of [second, third]) socket.destroy();
    await eventually(() => expect([connector.isAccepting(), connector.idleTimeout]).toEqual([true, 30_000]));
  });

  test.each([
    ['HOURS', false],
    ['MILLISECONDS', true],
  ])('AcceptRateLimit pauses for its period in %s', async (units, resumes) => {
    const limit = new berth.AcceptRateLimit({ acceptRateLimit: 2, period: 50, units });
    const { get, connector } = await serve(answering('hello'), (server) => server.addBean(limit));
    await Promise.all(Array.from({ length: resumes ? 5 : 2 }, () => get('/')));
    await eventually(() => expect(connector.isAccepting()).toBe(resumes));
  });

  test('LowResourceMonitor closes idle connections while there are too many', async () => {
    const monitor = new berth.LowResourceMonitor({ period: 10, maxConnections: 1, lowResourcesIdleTimeout: 10 });
    const { connect } = await serve(answering(''), (server) => server.addBean(monitor));
    const connections = [await connect(), await connect()];
    await eventually(() => expect([connections[0].closed, monitor.limiting]).toEqual([true, false]));
  });
});
