import { type Handled, HandlerWrapper } from '../core/handler.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlSurface, setting } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { ServerWebSocketContainer } from './container.js';
import type { WebSocketCreator } from './jetty/creator.js';

type Configure = (container: ServerWebSocketContainer) => void;

/**
 * Takes the WebSocket handshakes that its container has a mapping for, and passes every other request on.
 *
 * @example
 * const sockets = new WebSocketUpgradeHandler({ handler: site });
 * sockets.container.addMapping('/echo', Echo);
 */
export class WebSocketUpgradeHandler extends HandlerWrapper {
  static override readonly settings = {
    ...HandlerWrapper.settings,
    container: setting(types.instanceOf(ServerWebSocketContainer), 'Its endpoints and their limits', {
      default: () => new ServerWebSocketContainer(),
      aliases: ['serverWebSocketContainer'],
    }),
  };

  static override readonly xml: XmlSurface = { constructors: [['container']] };

  declare container: ServerWebSocketContainer;

  constructor(options: Options<typeof WebSocketUpgradeHandler.settings> = {}) {
    super(options);
  }

  /** Jetty's `from(server, context, configure)`. A handler finds its server and context by itself, so only the function matters. */
  static from(...args: (object | Configure)[]): WebSocketUpgradeHandler {
    const configure = args.find((each): each is Configure => typeof each === 'function');
    const handler = new WebSocketUpgradeHandler();
    return configure ? handler.configure(configure) : handler;
  }

  addMapping(pathSpec: string, creator: WebSocketCreator): void {
    this.container.addMapping(pathSpec, creator);
  }

  configure(configure: Configure): this {
    configure(this.container);
    return this;
  }

  getServerWebSocketContainer(): ServerWebSocketContainer {
    return this.container;
  }

  override handle(request: Request, response: Response): Handled {
    return this.container.handle(request, response) || super.handle(request, response);
  }

  protected override async doStart(): Promise<void> {
    this.container.inheritDefaults();
    await super.doStart();
  }
}
