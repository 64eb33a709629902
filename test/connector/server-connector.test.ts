import { HttpConnectionFactory, Server, ServerConnector } from 'berth';
import { describe, expect, it } from 'vitest';
import { answering, serve } from '../support/embedded.js';
import { LOOPBACK, request } from '../support/http.js';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';

const GET = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';

describe('a connector', () => {
  it('shares its server with others', async () => {
    const second = new ServerConnector({ host: LOOPBACK, name: 'second' });
    await serve(
      answering(({ connection }) => connection.connector.name),
      (server) => server.addConnector(second),
    );
    expect((await request(second.getLocalPort(), '/')).text).toBe('second');
  });

  it('fails the start when its port is in use, and says so', async () => {
    const { port } = await serve(null);
    const server = new Server({ connectors: [new ServerConnector({ host: LOOPBACK, port })] });
    await expect(server.start()).rejects.toThrow(`cannot listen on 127.0.0.1:${port}: the port is in use`);
    expect(server.state).toBe('failed');
  });

  it('holds new connections while it is not accepting', async () => {
    const { connector, connect, get } = await serve(answering('ok'));
    const early = await connect();
    await eventually(() => expect(connector.getConnectedEndPoints()).toHaveLength(1));
    connector.setAccepting(false);
    const late = get('/');
    early.send(GET);
    await eventually(() => expect(early.received).toContain('ok'));
    expect(connector.getConnectedEndPoints()).toHaveLength(1);
    connector.setAccepting(true);
    expect((await late).text).toBe('ok');
  });

  it('turns away connections that would wait beyond acceptQueueSize', async () => {
    const { connector, connect } = await serve(answering('ok'), (_, connector) => (connector.acceptQueueSize = 1));
    connector.setAccepting(false);
    const [waiting, surplus] = [await connect(), await connect()];
    await eventually(() => expect(surplus.closed).toBe(true));
    connector.setAccepting(true);
    waiting.send(GET);
    await eventually(() => expect(waiting.received).toContain('ok'));
  });

  it('keeps one factory for each protocol', async () => {
    const connector = new ServerConnector();
    const [replacement, first] = [
      new HttpConnectionFactory(),
      Object.assign(new HttpConnectionFactory(), { protocol: 'Other' }),
    ];
    connector.addConnectionFactory(replacement);
    connector.addFirstConnectionFactory(first);
    expect([connector.getProtocols(), connector.defaultProtocol]).toEqual([['other', 'http/1.1'], 'Other']);
    expect(connector.getConnectionFactory('http/1.1')).toBe(replacement);
    connector.defaultProtocol = 'http/1.2';
    await expect(connector.start()).rejects.toThrow('did you mean "http/1.1"?');
  });
});

describe('a graceful stop', () => {
  it('refuses new clients, finishes what is running, tells keep-alive clients, and cuts off the rest at stopTimeout', async () => {
    const held = [];
    const { server, connector, connect, get } = await serve((_, response) => held.push(response) > 0);
    connector.shutdownIdleTimeout = 60_000;
    server.stopTimeout = 1500;
    const clients = [await connect(), await connect(), await connect()];
    const [slow, endless, idle] = clients;
    for (const [index, client] of [slow, endless].entries()) {
      client.send(GET);
      await eventually(() => expect(held).toHaveLength(index + 1));
    }

    const stopped = server.stop();
    await eventually(() => expect(connector.draining).toBe(true));
    await expect(get('/')).rejects.toThrow('ECONNREFUSED');
    idle.send(GET);
    await eventually(() => expect(held).toHaveLength(3));
    for (const response of [held[0], held[2]]) response.end('done');
    await Promise.all([stopped, server.join()]);

    await eventually(() => expect(clients.every(({ closed }) => closed)).toBe(true));
    for (const { received } of [slow, idle]) expect(received).toMatch(/Connection: close[^]*done$/);
    expect([endless.received, held[1].aborted, server.state]).toEqual(['', true, 'stopped']);
  });

  it('is what join waits for, even when the start was not awaited', async () => {
    const server = new Server();
    const started = server.start();
    const events = [];
    const joined = server.join().then(() => events.push('joined'));
    await started;
    await new Promise(setImmediate);
    events.push('stopping');
    await Promise.all([server.stop(), joined]);
    expect(events).toEqual(['stopping', 'joined']);
  });

  it('leaves a server that can start again', async () => {
    const { server, connector } = await serve(answering('again'));
    await server.stop();
    await server.start();
    expect((await request(connector.getLocalPort(), '/')).text).toBe('again');
  });
});

it('a server logs its tree after the start and before the stop when asked to', async () => {
  const { server } = await serve(null, (each) => Object.assign(each, { dumpAfterStart: true, dumpBeforeStop: true }));
  await server.stop();
  expect(logText()).toMatch(/"Server \[starting\].*ServerConnector \[started\][^]*"Server \[stopping\]/);
});
