import Fastify from 'fastify';

const app = Fastify();
app.addHook('onRequest', (request, reply, done) => {
  reply.header('X-Stamp', 'yes');
  done();
});
app.get('/hello', (request, reply) => void reply.send('Hello, world'));
await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
