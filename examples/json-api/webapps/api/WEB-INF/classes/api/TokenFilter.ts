import { createHash, timingSafeEqual } from 'node:crypto';
import {
  type Filter,
  type FilterChain,
  type HttpServletRequest,
  type HttpServletResponse,
  UnavailableException,
} from 'berth/servlet';
import { sendJson } from './json.js';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Lets through the requests that carry the token of the environment variable API_TOKEN. */
export default class TokenFilter implements Filter {
  #expected!: Buffer;

  init(): void {
    if (!process.env.API_TOKEN) throw new UnavailableException('Set the environment variable API_TOKEN');
    this.#expected = digest(`Bearer ${process.env.API_TOKEN}`);
  }

  async doFilter(request: HttpServletRequest, response: HttpServletResponse, chain: FilterChain): Promise<void> {
    if (timingSafeEqual(digest(request.getHeader('Authorization') ?? ''), this.#expected)) {
      return chain.doFilter(request, response);
    }
    response.setHeader('WWW-Authenticate', 'Bearer');
    sendJson(response, 401, { error: 'The token is missing or wrong' });
  }
}
