import files from '@fastify/static';
import Fastify from 'fastify';

await Fastify()
  .register(files, { root: process.argv[2] })
  .listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
