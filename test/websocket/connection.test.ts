import { Callback, WebSocketAdapter } from 'berth/websocket';
import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { logText } from '../support/log.js';
import { eventually } from '../support/wait.js';
import { dial, handshake, recorder, sockets } from './support.js';

async function connected(policy = {}, overrides = {}, options = {}) {
  const endpoint = recorder(overrides);
  const server = await sockets(() => endpoint, policy);
  return { endpoint, server, ...(await dial(server, '/', options)) };
}

const released = (server) =>
  eventually(() =>
    expect([server.container.getOpenSessions(), server.connector.getConnectedEndPoints()]).toEqual([[], []]),
  );

describe('messages', () => {
  it.each([true, false])('echoes text, binary and fragments, with compression %s', async (compression) => {
    const { ws, ask } = await connected({ compression });
    expect(ws.extensions).toBe(compression ? 'permessage-deflate' : '');
    expect(await ask('é'.repeat(5000))).toBe('é'.repeat(5000));
    expect(await ask(Buffer.of(0, 255))).toEqual(Buffer.of(0, 255));
    ws.send('a', { fin: false });
    expect(await ask('b')).toBe('ab');
  });

  it('reads a frame that came with the handshake', async () => {
    const connection = await (await sockets(() => recorder())).connect();
    connection.send(`${handshake()}\x81\x82\0\0\0\0hi`);
    await eventually(() => expect(connection.received).toContain('\x81\x02hi'));
  });

  it('delivers events in order, each after the one before has finished', async () => {
    const order = [];
    const slowly = async (what) =>
      order.push(await new Promise((resolve) => setTimeout(resolve, what === 'open' || what === '1' ? 30 : 0, what)));
    const { ws } = await connected(
      {},
      {
        onWebSocketOpen: () => slowly('open'),
        onWebSocketText: slowly,
        onWebSocketClose: (...args) => order.push(args.slice(0, 2)),
      },
    );
    for (const text of ['1', '2']) ws.send(text);
    ws.close(4000, 'bye');
    await eventually(() => expect(order).toEqual(['open', '1', '2', [4000, 'bye']]));
  });

  it('works with the adapter and the remote endpoint of older Jetty', async () => {
    const outcomes = [];
    class Old extends WebSocketAdapter {
      onWebSocketBinary(data, offset, length) {
        this.getRemote().sendPartialString(`${offset},`, false);
        this.getRemote().sendString(
          String(length),
          Callback.from(
            () => outcomes.push('sent'),
            () => outcomes.push('failed'),
          ),
        );
      }
    }
    expect(await (await dial(await sockets(Old))).ask(Buffer.alloc(3))).toBe('0,3');
    await eventually(() => expect(outcomes).toEqual(['sent']));
  });

  it('answers pings, and tells the endpoint of pings and pongs', async () => {
    const heard = [];
    const { ws, endpoint } = await connected(
      {},
      { onWebSocketPing: (data) => heard.push(`ping ${data}`), onWebSocketPong: (data) => heard.push(`pong ${data}`) },
    );
    ws.ping('a');
    await once(ws, 'pong');
    await endpoint.session.sendPing(Buffer.from('b'));
    await eventually(() => expect(heard).toEqual(['ping a', 'pong b']));
  });
});

describe('limits', () => {
  it.each([
    ['text', {}, 'x'.repeat(65_537), false],
    ['text that inflates', {}, 'x'.repeat(1_000_000), true],
    ['binary under a lower limit than text', { maxBinaryMessageSize: 10 }, Buffer.alloc(11), false],
  ])('closes with 1009 on too much %s', async (_, policy, message, perMessageDeflate) => {
    const { ws, ask, closed, endpoint, server } = await connected(policy, {}, { perMessageDeflate });
    expect(await ask('x'.repeat(65_536))).toHaveLength(65_536);
    ws.send(message);
    expect((await closed)[0]).toBe(1009);
    await released(server);
    expect(endpoint.events).toEqual([expect.stringMatching(/max(Text|Binary)MessageSize/), 1009]);
  });

  it.each([true, false])(
    'lets an endpoint raise the limit of its own connection, with compression %s',
    async (perMessageDeflate) => {
      const { ask, endpoint } = await connected({}, {}, { perMessageDeflate });
      endpoint.session.setMaxTextMessageSize(200_000);
      expect(await ask('x'.repeat(200_000))).toHaveLength(200_000);
    },
  );

  it('closes with 1007 on text that is not UTF-8', async () => {
    const { ws, closed } = await connected();
    ws.send(Buffer.of(0xff), { binary: false });
    expect((await closed)[0]).toBe(1007);
  });

  it('closes an idle connection with 1001', async () => {
    expect(await (await connected({ idleTimeout: 50 })).closed).toEqual([1001, 'Idle for 50 ms (idleTimeout)']);
  });

  it('pings, and drops a client that does not answer', async () => {
    const { ws, closed } = await connected({ pingInterval: 50 }, {}, { autoPong: false });
    await once(ws, 'ping');
    expect((await closed)[1]).toContain('pingInterval');
  });

  it('holds back a sender that awaits, until the client reads', async () => {
    const { ws, endpoint, received } = await connected({ compression: false });
    ws.pause();
    let sent = 0;
    const sending = (async () => {
      for (; sent < 40; sent++) await endpoint.session.sendBinary(Buffer.alloc(1024 * 1024));
    })();
    await eventually(() => expect(sent).toBeGreaterThan(0));
    expect(sent).toBeLessThan(40);
    ws.resume();
    await sending;
    await eventually(() => expect(received).toHaveLength(40));
  });

  it('drops a client that stalls under a sender that does not wait', async () => {
    const { ws, endpoint, server } = await connected({ compression: false, maxQueuedBytes: 1024 * 1024 });
    ws.pause();
    for (let i = 0; i < 40; i++) endpoint.session.sendBinary(Buffer.alloc(1024 * 1024));
    await released(server);
    expect(endpoint.events).toEqual([expect.stringContaining('maxQueuedBytes'), 1008]);
  });

  it('counts the pongs that wait for a client that pings and does not read', async () => {
    const { ws, endpoint, server } = await connected({ compression: false, maxQueuedBytes: 10_000 });
    // As if the system's buffers were full.
    server.connector.getConnectedEndPoints()[0].socket.cork();
    for (let i = 0; i < 100; i++) ws.ping();
    await released(server);
    expect(endpoint.events).toEqual([expect.stringContaining('maxQueuedBytes'), 1008]);
  });

  it('fails a send beyond maxOutgoingFrames, and stays open', async () => {
    const { endpoint, ask, next } = await connected({ maxOutgoingFrames: 1 });
    endpoint.session.sendText('first');
    await expect(endpoint.session.sendText('second')).rejects.toThrow('maxOutgoingFrames');
    expect([await next(), await ask('third')]).toEqual(['first', 'third']);
  });

  it('stops reading while the endpoint is busy', async () => {
    const { ws, server } = await connected({ compression: false }, { onWebSocketBinary: () => new Promise(() => {}) });
    const { socket } = server.connector.getConnectedEndPoints()[0];
    for (let i = 0; i < 100; i++) ws.send(Buffer.alloc(60_000));
    await eventually(() => expect(socket.isPaused()).toBe(true));
    expect(socket.bytesRead).toBeLessThan(1_000_000);
  });
});

describe('the end', () => {
  it('closes with 1011 when an endpoint throws, and keeps the cause from the client', async () => {
    const { ws, closed, endpoint } = await connected(
      {},
      { onWebSocketText: () => Promise.reject(new Error('secret')) },
    );
    ws.send('x');
    expect(await closed).toEqual([1011, 'Server error']);
    await eventually(() => expect(endpoint.events).toEqual(['secret', 1011]));
  });

  it('logs what an endpoint without an error listener throws', async () => {
    const { closed } = await connected({}, { onWebSocketError: undefined, onWebSocketOpen: () => null.unheard });
    expect((await closed)[0]).toBe(1011);
    expect(logText()).toContain('unheard');
  });

  it.each([0, 1004, 1015, 2000])('closes with 1011 in place of %i, which no frame may carry', async (code) => {
    const { endpoint, closed } = await connected();
    endpoint.session.close(code, 'why');
    expect(await closed).toEqual([1011, 'why']);
  });

  it('cuts a long reason to what a frame holds', async () => {
    const { endpoint, closed } = await connected();
    endpoint.session.close(4001, 'é'.repeat(100));
    expect(await closed).toEqual([4001, 'é'.repeat(61)]);
  });

  it('reports a client that vanishes, and a later send fails without harm', async () => {
    const { ws, endpoint, server } = await connected();
    ws.terminate();
    await released(server);
    expect(endpoint.events).toEqual([1006]);
    endpoint.session.sendText('unheeded');
    await expect(endpoint.session.sendText('x')).rejects.toThrow('closed');
  });

  it('leaks nothing when a client goes while its creator is working', async () => {
    let finish;
    const server = await sockets(() => new Promise((resolve) => (finish = resolve)));
    const connection = await server.connect();
    connection.send(handshake());
    await eventually(() => expect(finish).toBeDefined());
    connection.socket.destroy();
    finish(recorder());
    await released(server);
  });

  it('lets go of a client that stalls in mid-frame and never answers the close', async () => {
    const server = await sockets(() => recorder(), { idleTimeout: 50 });
    const connection = await server.connect();
    connection.send(`${handshake()}\x81\x85\0\0`);
    await eventually(() => expect(connection.closed).toBe(true));
    await released(server);
  });

  it('says 1001 at a stop, also with a client that does not answer and an endpoint that never finishes', async () => {
    const endpoints = [recorder(), recorder(), recorder({ onWebSocketOpen: () => new Promise(() => {}) })];
    const waiting = [...endpoints];
    const server = await sockets(() => waiting.shift());
    const [polite, deaf, stuck] = [await dial(server), await dial(server), await dial(server)];
    deaf.ws.pause();
    await server.server.stop();
    expect([(await polite.closed)[0], (await stuck.closed)[0]]).toEqual([1001, 1001]);
    expect([endpoints[0].events, endpoints[1].events]).toEqual([[1001], [1001]]);
  });
});
