import { JettyWebSocketServletContainerInitializer, ServletContextHandler } from 'berth';
import { CloseReason, Endpoint, JettyWebSocketServlet, ServerEndpointConfig } from 'berth/websocket';
import { utimesSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { serve } from '../support/embedded.js';
import { start } from '../support/launcher.js';
import { eventually } from '../support/wait.js';
import { deploy, webInf, webXml } from '../webapp/support.js';
import { dial, recorder } from './support.js';

const IMPORTS = `import { WebServlet, WebFilter, WebListener, HttpServletRequestWrapper } from 'berth/servlet';
import { JettyWebSocketServlet, WebSocket, OnWebSocketOpen, OnWebSocketMessage, OnWebSocketClose, OnWebSocketError,
  ServerEndpoint, ServerEndpointConfig, OnOpen, OnMessage, OnClose, OnError } from 'berth/websocket';`;

const classes = (files: Record<string, string>) =>
  webInf(
    Object.fromEntries(Object.entries(files).map(([name, code]) => [`classes/${name}.ts`, `${IMPORTS}\n${code}`])),
  );

describe('JettyWebSocketServlet', () => {
  class Chat extends JettyWebSocketServlet {
    // It does not call its parent's.
    init() {}
    configure(factory) {
      factory.addMapping('/ws/session', (request) => ({
        onWebSocketOpen: (session) =>
          session.sendText(`${request.getSession().getAttribute('cart')} ${session.getIdleTimeout()}`),
      }));
    }
    doGet(request, response) {
      request.getSession().setAttribute('cart', 'pears');
      response.getWriter().print('page');
    }
  }

  it('takes handshakes with their HTTP session and its own limits, serves the rest, and says 1001 at its stop', async () => {
    const context = new ServletContextHandler({ sessions: true });
    context.addServlet(Chat, '/ws/*').setInitParameter('maxIdleTime', '45000');
    const server = await serve(context);
    const { text, headers } = await server.get('/ws/session');
    const { next, closed } = await dial(server, '/ws/session', {
      headers: { cookie: headers['set-cookie'][0].split(';')[0] },
    });
    expect([text, await next(), (await dial(server, '/ws/unmapped')).status]).toEqual(['page', 'pears 45000', 200]);
    await context.stop();
    expect((await closed)[0]).toBe(1001);
  });

  it('calls decorated methods, with the session first for those that ask for it', async () => {
    const server = await deploy(
      classes({
        Sockets: `export const heard = [];
        @WebSocket({ maxTextMessageSize: 5 }) class Echo {
          @OnWebSocketOpen open(session) { this.session = session; }
          @OnWebSocketMessage({ type: 'text' }) text(text) { return this.session.sendText('text ' + text); }
          @OnWebSocketMessage({ type: 'binary' }) binary(session, data) { return session.sendText('binary ' + data.length); }
          @OnWebSocketError error(error) { heard.push(error.name); }
          @OnWebSocketClose close(session, code, reason) { heard.push(session.isOpen(), code); }
        }
        @WebServlet('/ws') export default class extends JettyWebSocketServlet {
          configure(factory) { factory.register(Echo); }
          doGet(req, res) { res.getWriter().print(JSON.stringify(heard)); }
        }`,
      }),
    );
    const { ws, ask } = await dial(server, '/ws');
    expect([await ask('a'), await ask(Buffer.alloc(9))]).toEqual(['text a', 'binary 9']);
    ws.send('too long');
    await eventually(async () => expect(await server.json('/ws')).toEqual(['WebSocketException', false, 1009]));
  });

  it('holds messages back until an endpoint without autoDemand asks for them', async () => {
    const server = await deploy(
      classes({
        Sockets: `const heard = []; let current;
        @WebSocket({ autoDemand: false }) class Slow {
          @OnWebSocketOpen open(session) { (current = session).demand(); }
          @OnWebSocketMessage take(text) { heard.push(text); current.sendText(text); }
        }
        @WebServlet('/ws') export default class extends JettyWebSocketServlet {
          configure(factory) { factory.register(Slow); }
          doGet(req, res) { res.getWriter().print(JSON.stringify(heard)); current.demand(); }
        }`,
      }),
    );
    const { ws, next } = await dial(server, '/ws');
    for (const text of ['1', '2']) ws.send(text);
    expect([await next(), await server.json('/ws'), await next()]).toEqual(['1', ['1'], '2']);
  });
});

describe('@ServerEndpoint', () => {
  it('is found by the scan, gets its path parameters, and replies with what it returns', async () => {
    const server = await deploy(
      classes({
        Room: `class Json { willDecode(text) { return text[0] === '{'; } decode(text) { return JSON.parse(text); } }
        @ServerEndpoint({ value: '/rooms/{room}', subprotocols: ['v1', 'v2'], decoders: [Json] }) export default class {
          @OnMessage async say(message, session) {
            if (message === 'break') throw new Error('broken');
            return { room: session.getPathParameters().get('room'), message, peers: session.getOpenSessions().length };
          }
          @OnError failed(session, error) { return session.getBasicRemote().sendText(error.message); }
        }`,
      }),
    );
    const { ws, ask, closed } = await dial(server, '/rooms/a%20b', { protocols: ['v3', 'v2', 'v1'] });
    expect([ws.protocol, JSON.parse(await ask('{"n":1}'))]).toEqual([
      'v2',
      { room: 'a b', message: { n: 1 }, peers: 1 },
    ]);
    expect([await ask('break'), (await closed)[0]]).toEqual(['broken', 1011]);
    expect([(await dial(server, '/rooms/')).status, (await server.get('/rooms/a')).status]).toEqual([404, 404]);
  });

  it('is guarded by every filter, and sees the principal that one has set', async () => {
    const server = await deploy(
      classes({
        Who: `@ServerEndpoint('/who') export default class { @OnOpen open(session) { session.sendText(session.getUserPrincipal().getName()); } }`,
        Setup: `class Token {
          doFilter(req, res, chain) {
            if (req.getParameter('token') !== 'good') return res.sendError(401);
            return chain.doFilter(new (class extends HttpServletRequestWrapper { getUserPrincipal() { return { getName: () => 'robot' }; } })(req), res);
          }
        }
        @WebListener export default class {
          contextInitialized(event) { event.getServletContext().addFilter('token', Token).addMappingForUrlPatterns(null, true, '/*'); }
        }`,
      }),
    );
    expect((await dial(server, '/who')).status).toBe(401);
    expect(await (await dial(server, '/who?token=good')).next()).toBe('robot');
  });

  it("lets a configurator judge the origin, and keeps each handshake's properties apart", async () => {
    const server = await deploy(
      classes({
        Desk: `class Friendly extends ServerEndpointConfig.Configurator {
          checkOrigin(origin) { return origin === 'https://friend.example'; }
          modifyHandshake(config, request) { config.getUserProperties().set(request.getHeader('X-Name'), true); }
        }
        @ServerEndpoint({ value: '/desk', configurator: Friendly }) export default class {
          @OnOpen open(session, config) { session.sendText([...config.getUserProperties().keys(), ...session.getUserProperties().keys()].join()); }
        }`,
      }),
    );
    const as = async (name: string) =>
      (await dial(server, '/desk', { origin: 'https://friend.example', headers: { 'x-name': name } })).next();
    expect([await as('ann'), await as('bob'), (await dial(server, '/desk')).status]).toEqual([
      'ann,ann',
      'bob,bob',
      403,
    ]);
  });

  it.each([
    [
      `@ServerEndpoint('/a') export class A {}\n@ServerEndpoint('/a') export class B {}`,
      'Two endpoints have the path /a',
    ],
    [`@ServerEndpoint('a') export default class {}`, 'must start with /'],
    [`@ServerEndpoint({ value: '/a', subprotocol: ['x'] }) export default class {}`, 'did you mean "subprotocols"?'],
  ])('fails the start for %s', async (code, message) => {
    await expect(deploy(classes({ Bad: code }), { throwUnavailableOnStartupException: true })).rejects.toThrow(message);
  });

  it('can be added from code, also across a restart of the context', async () => {
    class Upper extends Endpoint {
      onOpen(session) {
        session.addMessageHandler((text) =>
          session.close(new CloseReason(CloseReason.CloseCodes.VIOLATED_POLICY, text.toUpperCase())),
        );
      }
    }
    const context = new ServletContextHandler();
    JettyWebSocketServletContainerInitializer.configure(context, (_, container) => {
      container.addEndpoint(ServerEndpointConfig.Builder.create(Upper, '/upper').build());
      container.addMapping('/echo', () => recorder());
    });
    const server = await serve(context);
    await context.stop();
    await context.start();
    const { ws, closed } = await dial(server, '/upper');
    ws.send('no');
    expect([await closed, await (await dial(server, '/echo')).ask('hi')]).toEqual([[1008, 'NO'], 'hi']);
  });
});

it('takes limits from the module, and closes the sockets of a redeployed application before its listeners are destroyed', async () => {
  const server = await start(
    {
      'webapps/app/WEB-INF/web.xml': webXml('<listener><listener-class>Setup</listener-class></listener>'),
      'webapps/app/WEB-INF/classes/Setup.ts': `${IMPORTS}
      class Limits {
        @OnMessage tell(_, session) { return String(session.getMaxTextMessageBufferSize()); }
        @OnClose closed() { console.error('[endpoint closed]'); }
      }
      export default class {
        contextInitialized(event) {
          event.getServletContext().getAttribute('jakarta.websocket.server.ServerContainer').addEndpoint(new ServerEndpointConfig(Limits, { value: '/limits' }));
        }
        contextDestroyed() { console.error('[context destroyed]'); }
      }`,
    },
    ['--module=http,deploy,ee10-websocket-jakarta', 'berth.websocket.maxTextMessageSize=123'],
  );
  const { ask, closed } = await dial(server, '/app/limits');
  expect(await ask('')).toBe('123');
  utimesSync(server.base.path('webapps/app/WEB-INF/web.xml'), new Date(), new Date());
  expect((await closed)[0]).toBe(1001);
  await eventually(() => expect(server.stderr).toMatch(/\[endpoint closed\][^]*\[context destroyed\]/));
  expect(await (await dial(server, '/app/limits')).ask('')).toBe('123');
});
