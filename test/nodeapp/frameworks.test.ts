import { io } from 'socket.io-client';
import { describe, expect, it } from 'vitest';
import { defer } from '../support/cleanup.js';
import { deploying } from '../support/deployer.js';
import { directory } from '../support/directory.js';
import { LOOPBACK, underTraffic } from '../support/http.js';
import { HOME } from '../support/launcher.js';
import { eventually } from '../support/wait.js';

const APPLICATIONS = {
  Express: `import express from 'express';
    express().get('/', (req, res) => res.send(process.env.VERSION + ' ' + req.ip)).listen(3000);`,
  Fastify: `import Fastify from 'fastify';
    await Fastify().get('/', (request) => process.env.VERSION + ' ' + request.ip).listen({ port: 3000 });`,
  Koa: `import Koa from 'koa';
    new Koa().use((ctx) => (ctx.body = process.env.VERSION + ' ' + ctx.ip)).listen(process.env.PORT ?? 3000, '0.0.0.0');`,
  'Socket.IO': `import { createServer } from 'node:http';
    import { Server } from 'socket.io';
    const server = createServer((req, res) => res.end(process.env.VERSION + ' ' + req.socket.remoteAddress)).listen(3000);
    new Server(server).on('connection', (socket) => socket.on('version', (reply) => reply(process.env.VERSION)));`,
};

const descriptor = (version, extra = '') =>
  `[context]\ndirectory = @DIR@/shop\nmain = server.mjs\n${extra}\n[env]\nVERSION = ${version}`;

function hosting(name, extra?) {
  const base = directory({ 'shop/server.mjs': APPLICATIONS[name], 'contexts/shop.ini': descriptor('one', extra) });
  base.link('shop/node_modules', `${HOME}/node_modules`);
  return deploying(base);
}

describe('an unchanged application', () => {
  it.each(Object.keys(APPLICATIONS))('on %s is redeployed under traffic with no failed request', async (name) => {
    const { base, answer, answers } = await hosting(name);
    const seen = await underTraffic(
      () => answer('/shop/'),
      async () => {
        base.write('contexts/shop.ini', descriptor('two'));
        await answers('/shop/', `two ${LOOPBACK}`);
      },
    );
    expect(seen.length).toBeGreaterThan(0);
    expect(seen.filter((each) => each !== `one ${LOOPBACK}` && each !== `two ${LOOPBACK}`)).toEqual([]);
  });

  it('on Socket.IO goes from polling to WebSocket on sticky instances, and its client follows a redeploy', async () => {
    const extra = 'instances = 2\nsticky = true';
    const { base, port } = await hosting('Socket.IO', extra);
    const socket = io(`http://${LOOPBACK}:${port}`, { path: '/shop/socket.io', reconnectionDelay: 50 });
    defer(() => socket.close());
    expect(await socket.emitWithAck('version')).toBe('one');
    await eventually(() => expect(socket.io.engine.transport.name).toBe('websocket'));
    base.write('contexts/shop.ini', descriptor('two', extra));
    await eventually(async () => expect(await socket.timeout(1000).emitWithAck('version')).toBe('two'));
  });
});
