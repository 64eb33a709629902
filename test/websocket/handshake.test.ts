import {
  ConstraintSecurityHandler,
  FormAuthenticator,
  GzipHandler,
  RewriteHandler,
  RewritePatternRule,
  SessionHandler,
  WebSocketPolicy,
  WebSocketUpgradeHandler,
} from 'berth';
import { describe, expect, it } from 'vitest';
import { basic, mapping, office } from '../security/support.js';
import { serve } from '../support/embedded.js';
import { logText } from '../support/log.js';
import { args, environment, runIn } from '../xml/support.js';
import { eventually } from '../support/wait.js';
import { dial, handshake, recorder, sockets } from './support.js';

const echo = () => recorder();

describe('the handshake', () => {
  it('passes on what is no handshake, an offer of another protocol included', async () => {
    const server = await sockets(echo);
    expect((await server.get('/')).text).toBe('plain');
    expect((await server.get('/', { connection: 'Upgrade', upgrade: 'other' })).text).toBe('plain');
  });

  it('gives the creator the request, and sends its headers and subprotocol with the 101', async () => {
    let seen;
    const server = await sockets(async (request, response) => {
      seen = request;
      response.setAcceptedSubProtocol(request.getSubProtocols().at(-1));
      response.setHeader('Set-Cookie', ['a=1', 'b=2']);
      return recorder();
    });
    const { ws, headers } = await dial(server, '/a%20b?n=1&n=2', {
      protocols: ['v1', 'v2'],
      headers: { 'x-id': '7', cookie: 'c=3' },
    });
    expect([ws.protocol, headers['set-cookie']]).toEqual(['v2', ['a=1', 'b=2']]);
    expect([seen.getHeader('X-Id'), seen.getParameterMap().get('n'), seen.getCookies()[0].getValue()]).toEqual([
      '7',
      ['1', '2'],
      '3',
    ]);
    expect(seen.getRequestURI().href).toBe(`ws://127.0.0.1:${server.port}/a%20b?n=1&n=2`);
  });

  it.each([
    ['returns null', () => null, 503],
    ['sets a status', (_, response) => response.setStatusCode(429), 429],
    ['forbids', (_, response) => (response.sendForbidden('No'), recorder()), 403],
    ['throws', () => Promise.reject(new Error('broken')), 500],
    ['picks a subprotocol that was not offered', (_, response) => response.setAcceptedSubProtocol('x'), 500],
  ])('refuses when the creator %s', async (_, creator, status) => {
    expect((await dial(await sockets(creator))).status).toBe(status);
  });

  it('says so when the creator returns something that is no endpoint', async () => {
    expect((await dial(await sockets(class Mute {}))).status).toBe(500);
    expect(logText()).toContain('Mute is not a WebSocket endpoint');
  });

  it.each([
    [handshake().replace('Version: 13', 'Version: 8'), 426],
    [handshake().replace('ZQ==', ''), 400],
    [handshake('Sec-WebSocket-Protocol: a, a\r\n'), 400],
    [handshake('Sec-WebSocket-Extensions: permessage-deflate; server_max_window_bits=99\r\n'), 400],
  ])('refuses a malformed one (%#)', async (request, status) => {
    const connection = await (await sockets(echo)).connect();
    connection.send(request);
    await eventually(() => expect(connection.closed).toBe(true));
    expect(connection.received).toMatch(`HTTP/1.1 ${status} `);
  });

  it.each([
    ['http://shop.example', [], 101],
    ['https://shop.example', [], 101],
    ['http://shop.example:81', [], 403],
    ['http://evil.example', [], 403],
    ['null', [], 403],
    ['https://friend.example', ['https://Friend.example/'], 101],
    ['https://a.friend.example', ['https://*.friend.example'], 101],
    ['https://unfriend.example', ['https://*.friend.example'], 403],
    ['http://a.friend.example', ['https://*.friend.example'], 403],
    ['http://evil.example', ['*'], 101],
  ])('answers a page of %s, where %j are allowed, with %i', async (origin, allowedOrigins, status) => {
    const server = await sockets(echo, { allowedOrigins });
    expect((await dial(server, '/', { origin, headers: { host: 'shop.example' } })).status).toBe(status);
  });

  it('is guarded by constraints, and the connection knows its user', async () => {
    const handler = WebSocketUpgradeHandler.from((container) =>
      container.addMapping('/ws', () => ({
        onWebSocketOpen: (session) => session.sendText(session.getUserPrincipal().getName()),
      })),
    );
    const server = await serve(
      new ConstraintSecurityHandler({
        authenticationType: 'BASIC',
        loginService: office(),
        constraintMappings: [mapping('/ws', { roles: ['admin'] })],
        handler,
      }),
    );
    expect([
      (await dial(server, '/ws')).status,
      (await dial(server, '/ws', { headers: basic('gus:pw') })).status,
    ]).toEqual([401, 403]);
    expect(await (await dial(server, '/ws', { headers: basic('ada:pw') })).next()).toBe('ada');
  });

  it.each(['/ws', '/login.html', '/j_security_check'])(
    'lets no stranger in at %s by way of a login page',
    async (path) => {
      const handler = new ConstraintSecurityHandler({
        authenticator: new FormAuthenticator({ loginPage: '/login.html', errorPage: '/login.html', dispatch: true }),
        loginService: office(),
        constraintMappings: [mapping('/*', { roles: ['admin'] })],
        handler: WebSocketUpgradeHandler.from((container) => container.addMapping('/', echo)),
      });
      expect((await dial(await serve(new SessionHandler({ handler })), path)).status).toBe(303);
    },
  );

  it('follows rewrite rules, and passes a compressing handler untouched', async () => {
    const handler = WebSocketUpgradeHandler.from((container) => container.addMapping('/new', echo));
    const rules = [new RewritePatternRule({ pattern: '/old', replacement: '/new' })];
    const server = await serve(new GzipHandler({ handler: new RewriteHandler({ rules, handler }) }));
    const { ask, headers } = await dial(server, '/old', { headers: { 'accept-encoding': 'gzip' } });
    expect([await ask('hi'), headers['content-encoding']]).toEqual(['hi', undefined]);
  });

  it('prefers an exact path to a template, and a template to a prefix', async () => {
    const server = await sockets(() => null);
    for (const spec of ['/rooms/*', '/{any}/{room}', 'uri-template|/rooms/{room}', '/rooms/lobby']) {
      server.container.addMapping(spec, () => ({
        onWebSocketOpen: (session) => session.sendText(`${spec} ${[...session.getPathParameters().values()]}`),
      }));
    }
    const ask = async (path: string) => (await dial(server, path)).next();
    expect(await Promise.all(['/rooms/lobby', '/rooms/caf%C3%A9', '/x/y', '/rooms/a/b'].map(ask))).toEqual([
      '/rooms/lobby ',
      'uri-template|/rooms/{room} café',
      '/{any}/{room} x,y',
      '/rooms/* ',
    ]);
    expect(server.container.removeMapping('/rooms/{room}')).toBe(true);
    expect(await ask('/rooms/a')).toBe('/{any}/{room} rooms,a');
    expect(() => server.container.addMapping('/a{b}', echo)).toThrow('is not a URI template');
  });

  it("takes what it leaves unset from the server's policy", async () => {
    const policy = new WebSocketPolicy({ idleTimeout: 1111, maxTextMessageSize: 10, allowedOrigins: ['*'] });
    const { container } = await sockets(echo, { idleTimeout: 2222 }, (server) => server.addBean(policy));
    expect(container).toMatchObject({ idleTimeout: 2222, maxTextMessageSize: 10, allowedOrigins: ['*'] });
  });
});

it('takes a mapping from XML', async () => {
  const env = environment();
  env.ids.set('creator', { createWebSocket: () => recorder() });
  const mapped = `<Call name="addMapping">${args('/echo', '<Ref refid="creator"/>')}</Call>`;
  const server = await serve(await runIn(env, 'class="WebSocketUpgradeHandler"', mapped));
  expect(await (await dial(server, '/echo')).ask('hi')).toBe('hi');
});
