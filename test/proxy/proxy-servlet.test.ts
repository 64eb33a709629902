import { describe, expect, it } from 'vitest';
import { deploying } from '../support/deployer.js';
import { LOOPBACK, freePort } from '../support/http.js';
import { mirror, upstream } from '../support/upstream.js';

const proxying = (parameters) =>
  deploying({
    'webapps/app/WEB-INF/web.xml': `<web-app>
      <servlet>
        <servlet-name>proxy</servlet-name>
        <servlet-class>org.eclipse.jetty.ee10.proxy.ProxyServlet$Transparent</servlet-class>
        ${Object.entries(parameters)
          .map(
            ([name, value]) =>
              `<init-param><param-name>${name}</param-name><param-value>${value}</param-value></init-param>`,
          )
          .join('')}
        <load-on-startup>1</load-on-startup>
      </servlet>
      <servlet-mapping><servlet-name>proxy</servlet-name><url-pattern>/*</url-pattern></servlet-mapping>
    </web-app>`,
  });

describe('ProxyServlet.Transparent', () => {
  it('forwards what lies below its prefix, a form included, and refuses the rest', async () => {
    const server = await proxying({
      proxyTo: `${(await upstream(mirror)).url}/v1`,
      prefix: '/api',
      preserveHost: true,
    });
    const headers = { host: 'shop.test', 'content-type': 'application/x-www-form-urlencoded' };
    const { text } = await server.request('/app/api/a%20b?c=1', { method: 'POST', headers, body: 'n=%41' });
    expect(JSON.parse(text)).toMatchObject({
      url: '/v1/a%20b?c=1',
      body: 'n=%41',
      headers: { host: 'shop.test', 'x-forwarded-prefix': '/app/api' },
    });
    expect(await server.answer('/app/apiary')).toBe(403);
  });

  it('answers 502 when the upstream is down', async () => {
    expect(await (await proxying({ proxyTo: `http://${LOOPBACK}:${await freePort()}` })).answer('/app/')).toBe(502);
  });

  it('with an unknown parameter fails the deployment, and suggests the right one', async () => {
    expect((await proxying({ proxyTwo: 'http://127.0.0.1' })).deployment('app').lastError).toContain(
      'did you mean "proxyTo"?',
    );
  });
});
