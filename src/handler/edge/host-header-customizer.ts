import { formatAuthority } from '../../core/authority.js';
import type { Customizer } from '../../core/http-configuration.js';
import type { Request } from '../../core/request.js';
import { Configurable, type Options, type XmlSurface, int, text } from '../../core/settings.js';

/** Gives a `Host` header to an HTTP/1.0 request that has none. */
export class HostHeaderCustomizer extends Configurable implements Customizer {
  static override readonly settings = {
    serverName: text('The host; unset for the local address'),
    serverPort: int('The port; 0 for the local one', { default: 0, min: 0, max: 65_535 }),
  };
  static override readonly xml: XmlSurface = { constructors: [['serverName'], ['serverName', 'serverPort']] };

  declare serverName: string | null;
  declare serverPort: number;

  constructor(options: Options<typeof HostHeaderCustomizer.settings> = {}) {
    super(options);
  }

  customize(request: Request): void {
    if (request.headers.has('Host')) return;
    request.serverName = this.serverName ?? request.serverName;
    request.serverPort = this.serverPort || request.serverPort;
    request.headers.add('Host', formatAuthority(request.scheme, request.serverName, request.serverPort));
  }
}
