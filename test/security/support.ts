// A guarded context, and clients that log in to it.
import {
  Constraint,
  ConstraintMapping,
  ConstraintSecurityHandler,
  ContextHandler,
  HashLoginService,
  SessionHandler,
  UserStore,
} from 'berth';
import { text } from 'node:stream/consumers';
import { serve } from '../support/embedded.js';

export const mapping = (pathSpec: string, constraint: object, more: object = {}) =>
  new ConstraintMapping({ pathSpec, constraint: new Constraint(constraint), ...more });

/** A realm in which everyone's password is `pw`. */
export function office(
  users: Record<string, string[]> = { ada: ['admin'], sam: ['staff'], gus: ['guest'] },
  name = 'Office',
) {
  const userStore = new UserStore();
  for (const [user, roles] of Object.entries(users)) userStore.addUser(user, 'pw', roles);
  return new HashLoginService({ name, userStore });
}

export const basic = (credentials: string | null) =>
  credentials ? { authorization: `Basic ${Buffer.from(credentials).toString('base64')}` } : {};

/** `/app`, with sessions, in front of a handler that tells what it saw. `actions` run by path. */
export async function guarded(options: object, actions: Record<string, (...args) => unknown> = {}, prepare?) {
  const handle = async (request, response) => {
    const session = SessionHandler.of(request).getSession(request, response, request.pathInContext === '/session');
    const result = await actions[request.pathInContext]?.(security, request, response, session);
    const { method, user, pathInContext: path } = request;
    response.end(
      JSON.stringify({
        method,
        path,
        user: user?.name ?? null,
        type: user?.authType,
        body: await text(request.body),
        result,
      }),
    );
    return true;
  };
  const security = new ConstraintSecurityHandler({ authenticationType: 'BASIC', handler: { handle }, ...options });
  const context = new ContextHandler({ contextPath: '/app', handler: new SessionHandler({ handler: security }) });
  return { security, context, ...(await serve(context, prepare)) };
}

/** A client that keeps its session cookie. */
export function visitor(server, cookie = '') {
  const client = {
    cookie,
    async visit(path: string, { headers = {}, ...options } = {}) {
      const response = await server.request(path, {
        ...options,
        headers: { ...(client.cookie && { cookie: client.cookie }), ...headers },
      });
      client.cookie = response.headers['set-cookie']?.at(-1).split(';')[0] ?? client.cookie;
      const seen = response.status === 200 && response.text.startsWith('{') ? JSON.parse(response.text) : null;
      return {
        ...response,
        seen,
        location: response.headers.location?.replace(/^http:\/\/localhost:\d+|;jsessionid=[^?]*/g, ''),
      };
    },
    post: (path: string, body: string) =>
      client.visit(path, { method: 'POST', body, headers: { 'content-type': 'application/x-www-form-urlencoded' } }),
    logIn: (j_username: string, j_password = 'pw') =>
      client.post('/app/j_security_check', String(new URLSearchParams({ j_username, j_password }))),
  };
  return client;
}
