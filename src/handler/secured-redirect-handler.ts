import { ConfigError } from '../core/errors.js';
import { type Handled, HandlerWrapper } from '../core/handler.js';
import { secureUrlOf } from '../core/location.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, int } from '../core/settings.js';

const REDIRECTS = [301, 302, 303, 307, 308];

/** Sends requests that are not secure to the same URL on the `securePort` of their `HttpConfiguration`. */
export class SecuredRedirectHandler extends HandlerWrapper {
  static override readonly settings = {
    ...HandlerWrapper.settings,
    redirectCode: int('Status of the redirect', { default: 302, aliases: ['code'] }),
  };

  static override readonly xml: XmlSurface = { constructors: [[], ['handler'], ['code'], ['handler', 'code']] };

  declare redirectCode: number;

  constructor(options: Options<typeof SecuredRedirectHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    if (request.secure) return super.handle(request, response);
    if (request.configuration.securePort > 0) response.redirect(this.redirectCode, secureUrlOf(request));
    else response.sendError(403, 'HttpConfiguration.securePort is not set');
    return true;
  }

  protected override load(): void {
    if (REDIRECTS.includes(this.redirectCode)) return;
    throw new ConfigError(
      `SecuredRedirectHandler.redirectCode must be one of ${REDIRECTS.join(', ')}, not ${this.redirectCode}`,
    );
  }
}
