import { ConfigError } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { isWithin } from '../core/path-spec.js';
import { applySetting } from '../core/settings.js';
import { didYouMean } from '../core/suggest.js';
import { HttpURI } from '../core/uri.js';
import { ReverseProxyHandler } from '../proxy/reverse-proxy-handler.js';
import { HttpServlet } from './api/http-servlet.js';
import type { HttpServletRequest } from './api/request.js';
import type { HttpServletResponse } from './api/response.js';
import { coreOf } from './exchange.js';

const SETTINGS = Object.keys(ReverseProxyHandler.settings).filter((name) => !/^uri|^keepPrefix$/.test(name));
const INERT = ['maxThreads', 'maxConnections', 'requestBufferSize', 'responseBufferSize', 'selectors', 'viaHost'];

/**
 * Jetty's `ProxyServlet.Transparent`. Its init parameters are `prefix` and the settings of a `ReverseProxyHandler`.
 * Bodies stream between the two connections, past any wrapper that a filter has put round request or response.
 */
export class TransparentProxyServlet extends HttpServlet {
  readonly #proxy = new ReverseProxyHandler();
  #prefix = '';

  override async init(): Promise<void> {
    for (const given of this.getInitParameterNames()) {
      // Jetty 7 wrote them with a capital.
      const name = given.charAt(0).toLowerCase() + given.slice(1);
      const value = this.getInitParameter(given)!;
      if (name === 'prefix') this.#prefix = value.replace(/\/+$/, '');
      else if (SETTINGS.includes(name)) applySetting(this.#proxy, name, value);
      else if (INERT.includes(name)) notices.inert(`ProxyServlet.${name}`);
      else
        throw new ConfigError(
          `ProxyServlet.Transparent has no parameter "${given}"${didYouMean(name, [...SETTINGS, 'prefix'])}`,
        );
    }
    if (!/^(\/|$)/.test(this.#prefix))
      throw new ConfigError('the prefix of ProxyServlet.Transparent must start with /');
    await this.#proxy.start();
  }

  override destroy(): Promise<void> {
    return this.#proxy.stop();
  }

  override service(servletRequest: HttpServletRequest, servletResponse: HttpServletResponse): unknown {
    const { request, response } = coreOf(servletRequest);
    const uri = new HttpURI(servletRequest.getRequestURI(), servletRequest.getQueryString());
    const prefix = request.contextPath + this.#prefix;
    return isWithin(uri.canonicalPath, prefix)
      ? this.#proxy.forward(request, response, uri, prefix)
      : servletResponse.sendError(403);
  }
}
