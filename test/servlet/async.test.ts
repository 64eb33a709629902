import { describe, expect, it } from 'vitest';
import { eventually } from '../support/wait.js';
import { post, shop, thrown } from './application.js';

/** Starts async with a listener that records what it hears, and then does `act`. */
async function waiting(act, reactions = {}, settings = {}) {
  const heard: string[] = [];
  const methods = ['onComplete', 'onTimeout', 'onError', 'onStartAsync'];
  const listener = Object.fromEntries(
    methods.map((name) => [
      name,
      (event) => (
        heard.push([name, event.getThrowable()?.name].join(' ').trim()),
        reactions[name]?.(event.getAsyncContext())
      ),
    ]),
  );
  const start = (req, res) => {
    const cycle = req.startAsync();
    cycle.addListener(listener);
    act(cycle, res);
  };
  const view = (req) => [req.getDispatcherType(), req.getAttribute('jakarta.servlet.async.request_uri')];
  const again = (req) => req.startAsync().complete();
  return { heard, ...(await shop({ '/a': start, '/view': view, '/again': again }, settings)) };
}

describe('an async request', () => {
  const boom = () => {
    throw new RangeError('x');
  };

  it.each<[string, (cycle, res) => unknown, object, object, string[]]>([
    [
      'stays open until complete',
      (cycle, res) => setTimeout(() => (res.setStatus(202), cycle.complete()), 5),
      {},
      { status: 202 },
      [],
    ],
    ['is dispatched', (cycle) => cycle.start(() => cycle.dispatch('/view')), {}, { text: '["ASYNC","/shop/a"]' }, []],
    ['answers 500 at its timeout', (cycle) => cycle.setTimeout(5), {}, { status: 500 }, ['onTimeout']],
    [
      'lets a listener answer at the timeout',
      (cycle) => cycle.setTimeout(5),
      { onTimeout: (cycle) => cycle.complete() },
      { status: 200 },
      ['onTimeout'],
    ],
    ['fails with its servlet', boom, {}, { status: 500 }, ['onError RangeError']],
    ['fails with a task', (cycle) => cycle.start(boom), {}, { status: 500 }, ['onError RangeError']],
    [
      'lets a listener recover',
      boom,
      { onError: (cycle) => cycle.dispatch('/view') },
      { status: 200 },
      ['onError RangeError'],
    ],
    [
      'outlives a listener that throws',
      (cycle) => cycle.setTimeout(5),
      { onTimeout: boom },
      { status: 500 },
      ['onTimeout'],
    ],
    ['sends its error at complete', (cycle, res) => (res.sendError(409), cycle.complete()), {}, { status: 409 }, []],
  ])('%s', async (_behaviour, act, reactions, expected, events) => {
    const { get, heard } = await waiting(act, reactions);
    expect(await get('/shop/a')).toMatchObject(expected);
    await eventually(() => expect(heard).toEqual([...events, 'onComplete']));
  });

  it('drops its listeners when a new cycle begins', async () => {
    const { get, heard } = await waiting((cycle) => cycle.dispatch('/again'));
    await get('/shop/a');
    expect(heard).toEqual(['onStartAsync']);
  });

  it.each([
    ['its client leaves', (stream) => stream.destroy()],
    ['its context stops', (stream, context) => (stream.on('error', () => {}), context.stop())],
  ])('hears when %s', async (_what, end) => {
    const { open, heard, context } = await waiting((cycle, res) => (cycle.setTimeout(0), res.flushBuffer()));
    await end(await open('/shop/a'), context);
    await eventually(() => expect(heard).toEqual(['onError IOException', 'onComplete']));
  });

  it('is refused behind a filter that does not support it', async () => {
    const prepare = (context) =>
      (context.addFilter({ doFilter: (req, res, chain) => chain.doFilter(req, res) }, '/*').asyncSupported = false);
    const { ask } = await shop((req) => [req.isAsyncSupported(), thrown(() => req.startAsync())], { prepare });
    expect(await ask()).toEqual([false, 'IllegalStateException']);
  });

  it('reads and writes through listeners', async () => {
    const { request } = await shop((req, res) => {
      const [cycle, input, output, chunks] = [
        req.startAsync(),
        req.getInputStream(),
        res.getOutputStream(),
        [] as Buffer[],
      ];
      const onWritePossible = () => {
        while (output.isReady() && chunks.length > 0) output.write(chunks.shift());
        if (chunks.length === 0) cycle.complete();
      };
      input.setReadListener({
        onDataAvailable: () => {
          while (input.isReady()) chunks.push(input.read());
        },
        onAllDataRead: () => output.setWriteListener({ onWritePossible }),
      });
    });
    const body = 'x'.repeat(500_000);
    expect((await request('/shop/', post('text/plain', body))).text === body).toBe(true);
  });
});
