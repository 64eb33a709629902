import { createServer } from 'node:http';

createServer((request, response) => {
  response.writeHead(200, { 'X-Stamp': 'yes', 'Content-Type': 'text/plain;charset=utf-8', 'Content-Length': 12 });
  response.end('Hello, world');
}).listen(Number(process.env.PORT), '127.0.0.1');
