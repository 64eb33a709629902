// A server built in code: static files at /, and a handler of its own at /api. Run it with `node server.js`.
import { ContextHandler, ContextHandlerCollection, ResourceHandler, Server, ServerConnector } from 'berth';

const site = new ContextHandler({
  baseResource: `${import.meta.dirname}/site`,
  handler: new ResourceHandler({ etags: true }),
});

const api = new ContextHandler({
  contextPath: '/api',
  handler: {
    handle(request, response) {
      if (request.pathInContext !== '/greeting') return false;
      const [name = 'world'] = request.queryParameters().get('name') ?? [];
      response.headers.set('Content-Type', 'application/json');
      response.end(JSON.stringify({ greeting: `Hello, ${name}` }));
      return true;
    },
  },
});

const server = new Server({ handler: new ContextHandlerCollection({ handlers: [site, api] }) });
server.addConnector(new ServerConnector({ host: '127.0.0.1', port: Number(process.env.PORT ?? 8080) }));
process.once('SIGTERM', () => server.stop());

await server.start();
await server.join();
