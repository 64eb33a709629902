// Servlet contexts for tests, with functions for servlets and filters.
import { ErrorPageErrorHandler, ServletContextHandler, ServletHolder } from 'berth';
import { serve } from '../support/embedded.js';

/** A servlet from a function. Unless that is undefined, what it returns is printed as JSON. */
export function servlet(act) {
  return {
    service(req, res) {
      const print = (value) => void (value === undefined || res.getWriter().print(JSON.stringify(value)));
      const result = act(req, res);
      return result instanceof Promise ? result.then(print) : print(result);
    },
  };
}

/** Serves /shop, with a servlet for each pattern, named after it. `prepare` can add to the context before the start. */
export async function shop(
  servlets,
  { prepare = (_context) => {}, pages = {}, holder = {}, connect, ...settings } = {},
) {
  const errorHandler = new ErrorPageErrorHandler({ errorPages: pages });
  const context = new ServletContextHandler({ contextPath: '/shop', errorHandler, ...settings });
  for (const [pattern, act] of Object.entries(typeof servlets === 'function' ? { '/*': servlets } : servlets)) {
    context.addServlet(new ServletHolder({ name: pattern || 'root', ...holder }).hold(servlet(act)), pattern);
  }
  prepare(context);
  const served = await serve(context, connect);
  const ask = async (path = '/', options?) => JSON.parse((await served.request(`/shop${path}`, options)).text);
  return { context, ask, ...served };
}

/** The name of the class that `act` throws, or `ok`. */
export function thrown(act) {
  try {
    const result = act();
    return result instanceof Promise
      ? result.then(
          () => 'ok',
          (error) => error.name,
        )
      : 'ok';
  } catch (error) {
    return error.name;
  }
}

export const post = (type: string, body: string | Buffer) => ({
  method: 'POST',
  headers: { 'content-type': type },
  body,
});
export const form = (body: string) => post('application/x-www-form-urlencoded', body);

/** The body of a multipart form whose boundary is `edge`. */
export const multipartBody = (parts: { name: string; content: string; filename?: string; head?: string }[]) =>
  `${parts
    .map(({ name, content, filename, head = '' }) => {
      const file = filename === undefined ? '' : `; filename="${filename}"`;
      return `--edge\r\nContent-Disposition: form-data; name="${name}"${file}\r\n${head}\r\n${content}\r\n`;
    })
    .join('')}--edge--\r\n`;
export const MULTIPART = 'multipart/form-data; boundary=edge';
export const multipart = (...parts) => post(MULTIPART, multipartBody(parts));

export const never = () => new Promise(() => {});
export const tick = () => new Promise(setImmediate);
