// A context with sessions whose handler runs the test's own functions, and a client that keeps its cookie.
import { ContextHandler, ContextHandlerCollection, type Session, SessionHandler } from 'berth';
import { serve } from '../support/embedded.js';

export interface Exchange {
  request;
  response;
  sessions: SessionHandler;
  /** Creates the session if need be. */
  session(): Session;
  existing(): Session | null;
}

type Script = (exchange: Exchange) => unknown;
const scripts: Script[] = [];

/** Answers with the JSON of what the script named by the request returns. */
export function application(options: ConstructorParameters<typeof SessionHandler>[0] = {}, contextOptions = {}) {
  const events: string[] = [];
  const sessions: SessionHandler = new SessionHandler({
    ...options,
    handler: {
      handle(request, response) {
        const answer = (value) => (response.end(JSON.stringify(value ?? null)), true);
        const result = scripts[Number(request.headers.get('Script'))]({
          ...{ request, response, sessions },
          session: () => sessions.getSession(request, response, true),
          existing: () => sessions.getSession(request, response, false),
        });
        return result instanceof Promise ? result.then(answer) : answer(result);
      },
    },
  });
  sessions.listeners.push({
    created: () => events.push('created'),
    destroyed: (session) => events.push(`destroyed ${session.getAttribute('user')}`),
    idChanged: () => events.push('idChanged'),
  });
  return {
    sessions,
    events,
    context: new ContextHandler({ contextPath: '/shop', handler: sessions, ...contextOptions }),
  };
}

/** Serves applications, with `beans` on the server. */
export async function site(apps = [application()], beans: object[] = [], prepare?: (server) => unknown) {
  const contexts = new ContextHandlerCollection();
  for (const { context } of apps) contexts.addHandler(context);
  const served = await serve(contexts, (server) => {
    for (const bean of beans) server.addBean(bean);
    return prepare?.(server);
  });
  return { ...served, ...apps[0] };
}

export class Browser {
  cookie = '';
  site;

  constructor(where, cookie = '') {
    this.site = where;
    this.cookie = cookie;
  }

  async send(script: Script, path = '/shop/') {
    const headers = { script: String(scripts.push(script) - 1), ...(this.cookie && { cookie: this.cookie }) };
    const response = await this.site.get(path, headers);
    const cookies: string[] = response.headers['set-cookie'] ?? [];
    this.cookie = cookies.at(-1)?.split(';')[0] ?? this.cookie;
    return { ...response, cookies };
  }

  async run(script: Script, path?: string) {
    const { status, text } = await this.send(script, path);
    if (status !== 200) throw new Error(`${status} ${text}`);
    return JSON.parse(text);
  }

  set = (name: string, value: unknown) => this.run(({ session }) => session().setAttribute(name, value));
  get = (name: string, path?: string) => this.run(({ existing }) => existing()?.getAttribute(name), path);
  /** The same user, at another server. */
  at = (where) => new Browser(where, this.cookie);
}

/** A point at which a request waits until the test lets it go on. */
export function gate() {
  let arrive, open;
  const reached = new Promise((resolve) => (arrive = resolve));
  const opened = new Promise((resolve) => (open = resolve));
  return { reached, open, pass: () => (arrive(), opened) };
}
