import {
  Component,
  ContextHandler,
  HandlerSequence,
  NodeAppContext,
  ResourceHandler,
  Server,
  ServerConnector,
} from 'berth';
import { describe, expect, it } from 'vitest';
import { logText } from '../support/log.js';

function recorded(events, name, fails?: 'start' | 'stop') {
  const step = (verb) => () => {
    events.push(`${verb} ${name}`);
    if (fails === verb) throw new Error(`${name} cannot ${verb}`);
  };
  return { start: step('start'), stop: step('stop') };
}

function owning(...beans) {
  const owner = new Component();
  for (const bean of beans) owner.addBean(bean);
  return owner;
}

describe('a component', () => {
  it('starts its beans in order and stops them in reverse, even past one that fails to stop', async () => {
    const events = [];
    const owner = owning(recorded(events, 'a'), recorded(events, 'b', 'stop'));
    await owner.start();
    await owner.stop();
    expect(events).toEqual(['start a', 'start b', 'stop b', 'stop a']);
    expect(logText()).toContain('b cannot stop');
  });

  it('unwinds when a bean fails to start', async () => {
    const events = [];
    const owner = owning(
      recorded(events, 'a'),
      owning(recorded(events, 'b'), recorded(events, 'c', 'start')),
      recorded(events, 'd'),
    );
    await expect(owner.start()).rejects.toThrow('c cannot start');
    expect([owner.state, events]).toEqual(['failed', ['start a', 'start b', 'start c', 'stop b', 'stop a']]);
  });

  it('leaves a shared bean to the owner that started it', async () => {
    const shared = new Component();
    const [first, second] = [owning(shared), owning(shared)];
    await first.start();
    await second.start();
    await second.stop();
    expect(shared.state).toBe('started');
  });

  it('finds beans at any depth', () => {
    const files = new ResourceHandler();
    const server = new Server({ handler: new HandlerSequence({ handlers: [new ContextHandler({ handler: files })] }) });
    expect([server.getBeans(ResourceHandler), server.getContainedBeans(ResourceHandler)]).toEqual([[], [files]]);
  });

  it('is dumped with its parts and without its secrets', () => {
    const dump = new Server({
      handler: new NodeAppContext({ contextPath: '/shop', env: { KEY: 'sesame' }, arguments: ['sesame'] }),
    }).dump();
    expect(dump).toMatch(/^Server \[stopped\][^]*─ NodeAppContext .*contextPath="\/shop"/);
    expect(dump).not.toContain('sesame');
  });
});

describe('an options object', () => {
  it.each([
    [{ prot: 80 }, 'ServerConnector has no setting "prot"; did you mean "port"?'],
    [{ port: 70_000 }, 'ServerConnector.port must be at most 65535, not 70000'],
    [{ idleTimeout: 'soon' }, 'ServerConnector.idleTimeout must be a whole number, not "soon"'],
  ])('with %j is refused', (options, message) => expect(() => new ServerConnector(options)).toThrow(message));

  it('becomes fields, converted by their declared types', () => {
    expect(new ServerConnector({ name: '007', port: ' 007', acceptedTcpNoDelay: 'FALSE' })).toMatchObject({
      name: '007',
      port: 7,
      acceptedTcpNoDelay: false,
      idleTimeout: 30_000,
    });
  });
});
