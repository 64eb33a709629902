import express from 'express';

express()
  .get('/hello', (request, response) => response.set('X-Stamp', 'yes').type('text').send('Hello, world'))
  .listen(Number(process.env.PORT), '127.0.0.1');
