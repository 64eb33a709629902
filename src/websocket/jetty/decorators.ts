// Jetty's annotations. Java matches parameters by type; here a method that declares one more gets the session first.
import { annotate } from '../../servlet/annotations.js';
import { type MessageDecorator, type MethodDecorator, knownOptions, marking, markingMessages } from '../marks.js';

type Class = abstract new (...args: never[]) => object;

export interface WebSocketOptions {
  /** With false, no event follows another until the endpoint calls `session.demand()`. */
  autoDemand?: boolean;
  /** Milliseconds. */
  idleTimeout?: number;
  /** Jetty 9's name for `idleTimeout`. */
  maxIdleTime?: number;
  maxTextMessageSize?: number;
  maxBinaryMessageSize?: number;
}

const OPTIONS = [
  'autoDemand',
  'idleTimeout',
  'maxIdleTime',
  'maxTextMessageSize',
  'maxBinaryMessageSize',
  'inputBufferSize',
  'batchMode',
];

/**
 * Marks an endpoint of Jetty's API. The parentheses are optional.
 *
 * @example
 * @WebSocket
 * class Echo {
 *   @OnWebSocketMessage echo(session: Session, text: string) { return session.sendText(text); }
 * }
 */
export function WebSocket(options?: WebSocketOptions): (type: Class, context?: ClassDecoratorContext) => void;
export function WebSocket(type: Class, context?: ClassDecoratorContext): void;
export function WebSocket(first: WebSocketOptions | Class = {}): ((type: Class) => void) | void {
  if (typeof first === 'function') return WebSocket()(first);
  const values = knownOptions('WebSocket', first, OPTIONS);
  return (type) => annotate(type, { name: 'WebSocket', values });
}

/** For `(session)`. */
export const OnWebSocketOpen: MethodDecorator = marking('OnWebSocketOpen', ['open']);
/** The name of `OnWebSocketOpen` before Jetty 12. */
export const OnWebSocketConnect: MethodDecorator = OnWebSocketOpen;
/** For `(message)` or `(session, message)`. */
export const OnWebSocketMessage: MessageDecorator = markingMessages('OnWebSocketMessage');
/** For `(code, reason)` or `(session, code, reason)`. */
export const OnWebSocketClose: MethodDecorator = marking('OnWebSocketClose', ['close']);
/** For `(error)` or `(session, error)`. */
export const OnWebSocketError: MethodDecorator = marking('OnWebSocketError', ['error']);
