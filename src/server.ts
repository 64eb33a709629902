import { builtInClasses } from './classes.js';
import { ServerConnector } from './connector/server-connector.js';
import { type Handler, handlerType } from './core/handler.js';
import { Server as BareServer } from './core/server.js';
import { type Options, type XmlSurface, method } from './core/settings.js';
import { types } from './core/value-types.js';
import { HandlerSequence } from './handler/handler-sequence.js';

/**
 * A server that knows Berth's built-in classes, so that descriptors can name them.
 *
 * @example
 * const server = new Server({ handler: new ResourceHandler({ baseResource: 'site' }) });
 * server.addConnector(new ServerConnector({ port: 8080 }));
 * await server.start();
 */
export class Server extends BareServer {
  static override readonly xml: XmlSurface = {
    constructors: [[], ['port'], ['threadPool'], ['threadPool', 'scheduler', 'bufferPool']],
    methods: {
      setPort: method([types.integerIn(0, 65_535)], (self: Server, port) =>
        self.addConnector(new ServerConnector({ port })),
      ),
      addEventListener: method([types.anything], (self: Server, listener) => self.addBean(listener)),
      addLifeCycleListener: method([types.anything], (self: Server, listener) => self.addBean(listener)),
      addBeanToAllConnectors: method([types.anything], (self: Server, bean) => self.addBean(bean)),
      // Jetty 6 and 7.
      addLifeCycle: method([types.anything], (self: Server, bean) => self.addBean(bean)),
      setUserRealms: method([types.listOf(types.anything)], (self: Server, realms) =>
        realms.forEach((each) => self.addBean(each)),
      ),
      addUserRealm: method([types.anything], (self: Server, realm) => self.addBean(realm)),
      setSessionIdManager: method([types.anything], (self: Server, manager) => self.addBean(manager)),
      setHandlers: method(
        [types.listOf(handlerType)],
        (self: Server, handlers) => (self.handler = new HandlerSequence({ handlers })),
      ),
      addHandler: method([handlerType], (self: Server, added) => (self.handler = joined(self.handler, added))),
      setSendServerVersion: method([types.boolean], (self: Server, on) => (self.httpDefaults.sendServerVersion = on)),
      setSendDateHeader: method([types.boolean], (self: Server, on) => (self.httpDefaults.sendDateHeader = on)),
    },
    inert: [
      ...['threadPool', 'scheduler', 'bufferPool', 'byteBufferPool', 'container', 'dryRun', 'uncheckedPrintWriter'],
      ...['maxCookieVersion', 'name', 'serverInfo', 'openEarly'],
    ],
  };

  /** Jetty 6 to 8 set these on the server, for all its connectors. */
  private readonly httpDefaults: { sendServerVersion?: boolean; sendDateHeader?: boolean } = {};

  constructor(options: Options<typeof BareServer.settings> = {}) {
    super(options);
    this.classes = builtInClasses;
  }

  protected override load(): void {
    for (const { connectionFactories } of this.connectors) {
      for (const factory of connectionFactories)
        if ('httpConfiguration' in factory) Object.assign(factory.httpConfiguration as object, this.httpDefaults);
    }
  }
}

function joined(existing: Handler | null, added: Handler): Handler {
  return existing ? new HandlerSequence({ handlers: [existing, added] }) : added;
}
