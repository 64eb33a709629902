import { localPath } from '../../core/location.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type Options, type XmlSurface, bool, int, setting, text } from '../../core/settings.js';
import { types } from '../../core/value-types.js';
import { ContextHandler } from '../context-handler.js';

/**
 * A context that redirects every request. Jetty 12 changed the names and also the defaults, so the older
 * defaults (302, and keep path and query) hold as soon as an older name is used.
 */
export class MovedContextHandler extends ContextHandler {
  static override readonly settings = {
    ...ContextHandler.settings,
    allowNullPathInContext: bool('Redirect the bare context path too', {
      default: true,
      aliases: ['allowNullPathInfo'],
    }),
    redirectURI: text('Where to redirect; unset for /'),
    statusCode: int('Status of the redirect; unset for 303', { min: 300, max: 399 }),
    discardPathInContext: setting(types.boolean, 'Leave out the rest of the path; unset for true'),
    discardQuery: setting(types.boolean, 'Leave out the query; unset for true'),
    cacheControl: text('A Cache-Control header for the redirect'),
    expires: text('An Expires header for the redirect'),
    newContextURL: text('The older name of redirectURI'),
    permanent: setting(types.boolean, 'The older way to choose between 301 and 302'),
    discardPathInfo: setting(types.boolean, 'The older name of discardPathInContext'),
  };

  static override readonly xml: XmlSurface = { constructors: [['parent', 'contextPath', 'newContextURL']] };

  declare redirectURI: string | null;
  declare statusCode: number | null;
  declare discardPathInContext: boolean | null;
  declare discardQuery: boolean | null;
  declare cacheControl: string | null;
  declare expires: string | null;
  declare newContextURL: string | null;
  declare permanent: boolean | null;
  declare discardPathInfo: boolean | null;

  constructor(options: Options<typeof MovedContextHandler.settings> = {}) {
    super(options);
  }

  /** @internal */
  protected override handleInContext({ uri }: Request, response: Response): boolean {
    const older = (this.newContextURL ?? this.permanent ?? this.discardPathInfo) !== null;
    const target = this.redirectURI ?? this.newContextURL ?? '/';
    const [, base = '', ownQuery, fragment] = /^([^?#]*)\??([^#]*)(.*)$/s.exec(target)!;

    const rest =
      (this.discardPathInContext ?? this.discardPathInfo ?? !older) ? '' : uri.encodedPathBelow(this.pathPrefix);
    const path = rest === '' ? base : base.replace(/\/$/, '') + localPath(rest);
    const query = [(this.discardQuery ?? !older) ? null : uri.query, ownQuery].filter(Boolean).join('&');

    if (this.cacheControl) response.headers.set('Cache-Control', this.cacheControl);
    if (this.expires) response.headers.set('Expires', this.expires);
    const status = this.statusCode ?? (this.permanent ? 301 : older ? 302 : 303);
    response.redirect(status, `${path}${query && `?${query}`}${fragment}`);
    return true;
  }
}
