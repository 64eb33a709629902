import { parseHttpDate } from '../../core/header-values.js';
import type { HttpServletRequest } from './request.js';
import type { HttpServletResponse } from './response.js';
import { GenericServlet } from './servlet.js';

const OVERRIDABLE = { doGet: 'GET, HEAD', doPatch: 'PATCH', doPost: 'POST', doPut: 'PUT', doDelete: 'DELETE' } as const;
const SECRET_HEADERS = /^(authorization|cookie|forwarded|proxy-authorization|x-forwarded.*)$/i;

/**
 * A servlet with a method for each HTTP method. Those that it does not override answer 405.
 *
 * @example
 * export default class Hello extends HttpServlet {
 *   override doGet(request: HttpServletRequest, response: HttpServletResponse) {
 *     response.setContentType('text/plain');
 *     response.getWriter().print('hello');
 *   }
 * }
 */
export class HttpServlet extends GenericServlet {
  service(request: HttpServletRequest, response: HttpServletResponse): unknown {
    switch (request.getMethod()) {
      case 'GET':
      case 'HEAD': {
        const modified = this.getLastModified(request);
        if (modified instanceof Promise) return modified.then((ms) => this.#read(request, response, ms));
        return this.#read(request, response, modified);
      }
      case 'POST':
        return this.doPost(request, response);
      case 'PUT':
        return this.doPut(request, response);
      case 'DELETE':
        return this.doDelete(request, response);
      case 'PATCH':
        return this.doPatch(request, response);
      case 'OPTIONS':
        return this.doOptions(request, response);
      case 'TRACE':
        return this.doTrace(request, response);
      default:
        return response.sendError(501, `Method ${request.getMethod()} is not implemented`);
    }
  }

  /** When the answer to a GET last changed, in milliseconds since the epoch. Unless it is -1, clients can get 304. */
  getLastModified(_request: HttpServletRequest): number | Promise<number> {
    return -1;
  }

  doGet(request: HttpServletRequest, response: HttpServletResponse): unknown {
    return refuse(request, response);
  }

  /** The container drops the body. */
  doHead(request: HttpServletRequest, response: HttpServletResponse): unknown {
    return this.doGet(request, response);
  }

  doPost(request: HttpServletRequest, response: HttpServletResponse): unknown {
    return refuse(request, response);
  }

  doPut(request: HttpServletRequest, response: HttpServletResponse): unknown {
    return refuse(request, response);
  }

  doDelete(request: HttpServletRequest, response: HttpServletResponse): unknown {
    return refuse(request, response);
  }

  /** Before Servlet 6.1 this method was unknown, hence the status. */
  doPatch(_request: HttpServletRequest, response: HttpServletResponse): unknown {
    return response.sendError(501, 'Method PATCH is not implemented');
  }

  doOptions(_request: HttpServletRequest, response: HttpServletResponse): unknown {
    const names = Object.keys(OVERRIDABLE) as (keyof typeof OVERRIDABLE)[];
    const own = names.filter((name) => this[name] !== HttpServlet.prototype[name]).map((name) => OVERRIDABLE[name]);
    return response.setHeader('Allow', [...own, 'TRACE', 'OPTIONS'].join(', '));
  }

  /** Echoes the request's head, less what could hold a secret. */
  doTrace(request: HttpServletRequest, response: HttpServletResponse): unknown {
    const names = request.getHeaderNames().filter((name) => !SECRET_HEADERS.test(name));
    const lines = names.flatMap((name) => request.getHeaders(name).map((value) => `${name}: ${value}\r\n`));
    response.setContentType('message/http');
    return response
      .getOutputStream()
      .print(`TRACE ${request.getRequestURI()} ${request.getProtocol()}\r\n${lines.join('')}`);
  }

  #read(request: HttpServletRequest, response: HttpServletResponse, modified: number): unknown {
    const isGet = request.getMethod() === 'GET';
    if (modified >= 0) {
      const conditional = isGet && request.getDispatcherType() !== 'INCLUDE' && request.getDispatcherType() !== 'ERROR';
      const since = conditional ? parseHttpDate(request.getHeader('If-Modified-Since') ?? '') : null;
      // The header has whole seconds.
      if (since !== null && since >= modified - (modified % 1000)) return response.setStatus(304);
      if (!response.containsHeader('Last-Modified')) response.setDateHeader('Last-Modified', modified);
    }
    return isGet ? this.doGet(request, response) : this.doHead(request, response);
  }
}

function refuse(request: HttpServletRequest, response: HttpServletResponse): void {
  const status = request.getProtocol() === 'HTTP/1.0' ? 400 : 405;
  response.sendError(status, `HTTP method ${request.getMethod()} is not supported by this URL`);
}
