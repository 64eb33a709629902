// What XML can do with a ServletContextHandler besides its settings and its own methods.
import { type Handler, HandlerWrapper } from '../core/handler.js';
import { type XmlSurface, method } from '../core/settings.js';
import { types } from '../core/value-types.js';
import type { ServletContextHandler } from './servlet-context-handler.js';

/** The options of Jetty's constructors, which are added up. */
export const OPTION_BITS = { NO_SESSIONS: 0, NO_SECURITY: 0, SESSIONS: 1, SECURITY: 2 };

export const SERVLET_CONTEXT_XML: XmlSurface = {
  constructors: [
    ...[[], ['options'], ['contextPath'], ['contextPath', 'options'], ['parent', 'contextPath']],
    ...[
      ['parent', 'contextPath', 'options'],
      ['contextPath', 'sessions', 'security'],
    ],
    ['parent', 'contextPath', 'sessions', 'security'],
    ...[[], ['contextPath'], ['parent'], ['parent', 'contextPath']].flatMap((first) => {
      const handlers = [...first, 'sessionHandler', 'securityHandler', 'servletHandler', 'errorHandler'];
      return [handlers, [...handlers, 'options']];
    }),
  ],
  methods: {
    setOptions: method([types.integer], (self: ServletContextHandler, bits) => {
      Object.assign(self, { sessions: (bits & OPTION_BITS.SESSIONS) > 0, security: (bits & OPTION_BITS.SECURITY) > 0 });
    }),
    setParent: method([types.anything], (self: ServletContextHandler, parent) => {
      if (parent instanceof HandlerWrapper) parent.handler = self;
      else
        types
          .implementing<{ addHandler(child: Handler): void }>('handler collection', 'addHandler')
          .convert(parent)
          .addHandler(self);
    }),
    getSessionHandler: method([], (self: ServletContextHandler) => self.getSessionHandler()),
    getSecurityHandler: method([], (self: ServletContextHandler) => self.getSecurityHandler()),
    getServletHandler: method([], (self: ServletContextHandler) =>
      Object.assign(self.servletHandler, { parent: self.servletHandler.parent ?? self }),
    ),
    setGzipHandler: method([types.instanceOf(HandlerWrapper)], (self: ServletContextHandler, gzip) =>
      self.insertHandler(gzip),
    ),
    setEventListeners: method([types.listOf(types.anything)], (self: ServletContextHandler, listeners) => {
      for (const listener of listeners) self.addEventListener(listener as object);
    }),
    addLocaleEncoding: method([types.text, types.text], (self: ServletContextHandler, locale, charset) =>
      self.localeEncodings.set(locale, charset),
    ),
  },
  inert: ['usingSecurityManager', 'restrictedContextListeners'],
  refused: {
    setServletSecurity: 'call setServletSecurity on the registration of the servlet',
    defaultSecurityHandlerClass: 'set securityHandler to an instance of the class',
    addDecorator: 'use @Resource and @PostConstruct to prepare instances',
    decorators: 'use @Resource and @PostConstruct to prepare instances',
  },
};
