import { createServer } from 'node:http2';

createServer()
  .on('stream', (stream) => {
    stream.on('error', () => {});
    stream.respond({
      ':status': 200,
      'x-stamp': 'yes',
      'content-type': 'text/plain;charset=utf-8',
      'content-length': 12,
    });
    stream.end('Hello, world');
  })
  .listen(Number(process.env.PORT), '127.0.0.1');
