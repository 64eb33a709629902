import { type ClassTable, exported } from '../core/class-finder.js';

const sequences = (): Promise<typeof import('../handler/handler-sequence.js')> =>
  import('../handler/handler-sequence.js');

export const serverClasses: ClassTable = {
  ...exported(() => import('../server.js'), 'Server'),
  ...exported(() => import('../connector/server-connector.js'), 'ServerConnector'),
  ...exported(() => import('../connector/http-connection-factory.js'), 'HttpConnectionFactory'),
  ...exported(() => import('../core/http-configuration.js'), 'HttpConfiguration'),
  ...exported(() => import('../core/uri-compliance.js'), 'UriCompliance'),
  ...exported(
    () => import('../core/compliance-modes.js'),
    'HttpCompliance',
    'CookieCompliance',
    'MultiPartCompliance',
    'MultiPartFormDataCompliance',
  ),
  ...exported(() => import('../core/path-spec.js'), 'PathSpec', 'ServletPathSpec'),
  ...exported(() => import('../core/error-handler.js'), 'ErrorHandler'),
  ...exported(() => import('../core/handler.js'), 'HandlerWrapper', 'Handler.Wrapper', 'HotSwapHandler'),
  ...exported(sequences, 'HandlerSequence', 'Handler.Sequence', 'HandlerList'),
  ...exported(sequences, 'HandlerCollection'),
  ...exported(() => import('../handler/context-handler.js'), 'ContextHandler'),
  ...exported(() => import('../handler/context-handler-collection.js'), 'ContextHandlerCollection'),
};
