// A web application that keeps a cart in the session, and its client.

/** The files of the application under `dir`; `webXml` goes into its web.xml. */
export const shop = (dir: string, webXml = '', version = 'one') => ({
  [`${dir}/WEB-INF/web.xml`]: `<web-app>
    <servlet><servlet-name>cart</servlet-name><servlet-class>CartServlet</servlet-class></servlet>
    <servlet-mapping><servlet-name>cart</servlet-name><url-pattern>/cart</url-pattern></servlet-mapping>
    ${webXml}
  </web-app>`,
  [`${dir}/WEB-INF/classes/Cart.ts`]: `
    export class Cart {
      items: string[] = [];
      add(item: string) { this.items.push(item); }
    }`,
  [`${dir}/WEB-INF/classes/CartServlet.ts`]: `
    import { HttpServlet } from 'berth/servlet';
    import { Cart } from './Cart.js';
    export default class CartServlet extends HttpServlet {
      doGet(request, response) {
        const session = request.getSession();
        if (!session.getAttribute('cart')) session.setAttribute('cart', new Cart());
        const cart = session.getAttribute('cart');
        if (request.getParameter('add')) cart.add(request.getParameter('add'));
        const about = { version: '${version}', pid: process.pid, user: request.getRemoteUser() };
        response.getWriter().print(JSON.stringify({ items: cart.items, ...about }));
      }
    }`,
});

export function shopper(server, cookie = '') {
  const client = {
    cookie,
    async send(path: string, options: { method?: string; body?: string; headers?: object } = {}) {
      const headers = { ...options.headers, ...(client.cookie && { cookie: client.cookie }) };
      const response = await server.request(path, { ...options, headers });
      client.cookie = response.headers['set-cookie']?.[0].split(';')[0] ?? client.cookie;
      return response;
    },
    async add(item: string): Promise<{ items: string[]; version: string; pid: number; user: string | null }> {
      const { status, text } = await client.send(`/shop/cart?add=${item}`);
      if (status !== 200) throw new Error(`${status} ${text}`);
      return JSON.parse(text);
    },
    look: () => client.add(''),
  };
  return client;
}
