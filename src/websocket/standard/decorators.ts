// The annotations of jakarta.websocket. Java matches parameters by type; here their order is fixed.
import type { NamedClass } from '../../core/class-finder.js';
import { annotate } from '../../servlet/annotations.js';
import type { ServletContextHandler } from '../../servlet/servlet-context-handler.js';
import { containerOf } from '../context-container.js';
import { type MessageDecorator, type MethodDecorator, knownOptions, marking, markingMessages } from '../marks.js';
import type { ServerEndpointOptions } from './config.js';

/**
 * Declares an endpoint and maps it. Each connection gets an instance of its own.
 *
 * @example
 * @ServerEndpoint('/echo/{name}')
 * export default class {
 *   @OnMessage echo(text: string, session: Session) { return `${session.getPathParameters().get('name')}: ${text}`; }
 * }
 */
export function ServerEndpoint(
  options: string | ServerEndpointOptions,
): (type: NamedClass, context?: ClassDecoratorContext) => void {
  if (typeof options === 'function')
    throw new TypeError("@ServerEndpoint needs a path, as in @ServerEndpoint('/chat')");
  const given = typeof options === 'string' ? { value: options } : options;
  const values = knownOptions('ServerEndpoint', given, [
    'value',
    'subprotocols',
    'configurator',
    'encoders',
    'decoders',
  ]);
  const deploy = (context: ServletContextHandler, type: NamedClass): void => containerOf(context).addEndpoint(type);
  return (type) => annotate(type, { name: 'ServerEndpoint', values, deploy });
}

/** For `(session, config)`. */
export const OnOpen: MethodDecorator = marking('OnOpen', ['open']);
/** For `(message, session)`. What the method returns is sent to the client. */
export const OnMessage: MessageDecorator = markingMessages('OnMessage');
/** For `(session, closeReason)`. */
export const OnClose: MethodDecorator = marking('OnClose', ['close']);
/** For `(session, error)` or `(error)`. */
export const OnError: MethodDecorator = marking('OnError', ['error']);
