// BASIC authentication with a login service of your own.
//
//   node examples/basic-auth/server.js
//   curl -u ann:primrose http://localhost:8080/reports
import {
  BasicAuthenticator,
  Constraint,
  ConstraintMapping,
  ConstraintSecurityHandler,
  Credential,
  Server,
  ServerConnector,
  hashPassword,
} from 'berth';

// This stands for a table in your database.
const accounts = new Map([
  ['ann', { password: new Credential(await hashPassword('primrose')), roles: ['manager'] }],
  ['bob', { password: new Credential(await hashPassword('thistle')), roles: ['clerk'] }],
]);

const loginService = {
  name: 'Reports',
  async login(name, password) {
    const account = accounts.get(name);
    return (await account?.password.check(password)) ? { name, roles: account.roles } : null;
  },
};

const greeter = {
  handle(request, response) {
    response.headers.set('Content-Type', 'text/plain; charset=utf-8');
    response.end(`Hello, ${request.user?.name ?? 'stranger'}\n`);
    return true;
  },
};

const server = new Server({
  handler: new ConstraintSecurityHandler({
    authenticator: new BasicAuthenticator(),
    loginService,
    constraintMappings: [new ConstraintMapping({ pathSpec: '/reports/*', constraint: Constraint.from('manager') })],
    handler: greeter,
  }),
});
server.addConnector(new ServerConnector({ host: '127.0.0.1', port: Number(process.env.PORT ?? 8080) }));
await server.start();
