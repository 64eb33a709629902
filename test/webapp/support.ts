import { AnnotationConfiguration, WebAppContext } from 'berth';
import { notices } from '#lib/core/notices.js';
import { Server } from '#lib/server.js';
import { type Files, directory } from '../support/directory.js';
import { serve } from '../support/embedded.js';

export const webXml = (body: string, attributes = 'version="6.0"') => `<web-app ${attributes}>\n${body}\n</web-app>`;
export const fragment = (body: string, attributes = '') => `<web-fragment ${attributes}>\n${body}\n</web-fragment>`;

/** Elements from an object: an array repeats its element, and an object nests. */
export const xml = (elements: object): string =>
  Object.entries(elements)
    .flatMap(([name, all]) =>
      [all].flat().map((each) => `<${name}>${typeof each === 'object' ? xml(each) : each}</${name}>`),
    )
    .join('');

export const param = (name: string, value: string) => ({ 'param-name': name, 'param-value': value });

/** Declares and maps a servlet. */
export const servlet = (name: string, pattern: string, extra: object = {}) =>
  xml({
    servlet: { 'servlet-name': name, 'servlet-class': 'shop.Page', ...extra },
    'servlet-mapping': { 'servlet-name': name, 'url-pattern': pattern },
  });

const IMPORTS = `import { HttpServlet, WebServlet, WebFilter, WebListener, WebInitParam, MultipartConfig, PostConstruct, PreDestroy, Resource,
  Resources, HandlesTypes, DeclareRoles, RunAs, ServletSecurity, HttpConstraint, HttpMethodConstraint } from 'berth/servlet';`;

/** A module with the whole of the API in scope. */
export const source = (code: string) => `${IMPORTS}\n${code}`;

/** A servlet that answers any method with the JSON of `expression`, which sees `req` and `ctx`. */
export const page = (expression: string, decorators = '', members = '') =>
  source(`${decorators} export default class extends HttpServlet {
  ${members}
  async service(req, res) { const ctx = this.getServletContext(); res.getWriter().print(JSON.stringify(${expression})); }
}`);

/** A filter that adds `name` to the response header X-Trail. */
export const filter = (name: string, decorators = '') =>
  source(
    `${decorators} export default class { doFilter(req, res, chain) { res.addHeader('X-Trail', '${name}'); return chain.doFilter(req, res); } }`,
  );

/** Serves the directory `app` of `files`, or what `options.war` names there, at the root. Scanning is on. */
export async function deploy(
  files: Files,
  options: Record<string, unknown> = {},
  prepare?: (server: Server, context: WebAppContext) => unknown,
) {
  const dir = directory({ 'app/': '', ...files });
  const inDirectory = (value: unknown) => (typeof value === 'string' ? value.replaceAll('@DIR@', dir.root) : value);
  const context = new WebAppContext({
    war: dir.path('app'),
    ...Object.fromEntries(Object.entries(options).map(([name, value]) => [name, inDirectory(value)])),
  });
  notices.take();
  const running = await serve(context, (server) => {
    server.addBean(new AnnotationConfiguration());
    return prepare?.(server, context);
  });
  return { ...running, dir, context, json: async (path: string) => JSON.parse((await running.get(path)).text) };
}

/** The files of an application, under `app/WEB-INF`. */
export const webInf = (files: Files): Files =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`app/WEB-INF/${name}`, content]));
