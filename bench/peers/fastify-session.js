import { randomUUID } from 'node:crypto';
import cookie from '@fastify/cookie';
import session from '@fastify/session';
import Fastify from 'fastify';

const app = Fastify();
app.register(cookie);
app.register(session, { secret: randomUUID(), rolling: false, cookie: { secure: false } });
app.get(
  '/visits',
  { schema: { response: { 200: { type: 'object', properties: { visits: { type: 'integer' } } } } } },
  (request, reply) => {
    request.session.visits = (request.session.visits ?? 0) + 1;
    reply.send({ visits: request.session.visits });
  },
);
await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
