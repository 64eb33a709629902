import {
  type FilterChain,
  HttpFilter,
  type HttpServletRequest,
  type HttpServletResponse,
  WebFilter,
} from 'berth/servlet';

@WebFilter({ urlPatterns: '/*', dispatcherTypes: ['REQUEST', 'ERROR'], asyncSupported: true })
export default class SecurityHeaders extends HttpFilter {
  override doFilter(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain) {
    response.setHeader('Content-Security-Policy', "default-src 'self'");
    return chain.doFilter(request, response);
  }
}
