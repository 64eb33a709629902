// An endpoint of the standard API: a class with decorated methods, or with onOpen, onClose and onError.
import type { ChannelEvents } from '../channel.js';
import type { Negotiator } from '../handshake.js';
import { marksOf, methodOf } from '../marks.js';
import type { Session } from '../session.js';
import { CloseReason } from './close-reason.js';
import { type ServerEndpointConfig, instanceOf } from './config.js';

/** An endpoint without decorators. In `onOpen` it calls `session.addMessageHandler`. */
export abstract class Endpoint {
  abstract onOpen(session: Session, config: ServerEndpointConfig): unknown;
  onClose?(session: Session, reason: CloseReason): unknown;
  onError?(session: Session, error: unknown): unknown;
}

export function negotiatorOfEndpoint(shared: ServerEndpointConfig): Negotiator {
  const configurator = shared.getConfigurator();
  return {
    checkOrigin: configurator.checkOrigin?.bind(configurator),
    async negotiate(request, response) {
      const config = shared.copy();
      const [supported, requested] = [config.getSubprotocols(), request.getSubProtocols()];
      const chosen = configurator.getNegotiatedSubprotocol
        ? await configurator.getNegotiatedSubprotocol(supported, requested)
        : requested.find((name) => supported.includes(name));
      response.setAcceptedSubProtocol(chosen ?? null);
      await configurator.modifyHandshake?.(config, request, response);
      if (response.isCommitted()) return null;

      const type = config.getEndpointClass();
      const endpoint = configurator.getEndpointInstance ? await configurator.getEndpointInstance(type) : new type();
      const [encoders, decoders] = [config.getEncoders().map(instanceOf), config.getDecoders().map(instanceOf)];
      const decode = (data: string | Buffer): unknown => {
        const decoder = decoders.find((each) => each.willDecode?.(data as never) ?? true);
        return decoder ? decoder.decode(data as never) : data;
      };
      if (!endpoint) return null;
      return (session) => {
        session.getRemote().encoders = encoders;
        for (const [name, value] of config.getUserProperties()) session.getUserProperties().set(name, value);
        return eventsOf(endpoint, session, config, decode);
      };
    },
  };
}

function eventsOf(
  endpoint: object,
  session: Session,
  config: ServerEndpointConfig,
  decode: (data: string | Buffer) => unknown,
): ChannelEvents {
  const marks = marksOf(endpoint);
  const onError = marks.error?.listener ?? methodOf(endpoint, 'onError');
  const reply = (result: unknown): unknown =>
    result === undefined || result === null || !session.isOpen() ? null : session.getRemote().sendObject(result);

  return {
    open() {
      if (marks.text?.maxMessageSize) session.setMaxTextMessageSize(marks.text.maxMessageSize);
      if (marks.binary?.maxMessageSize) session.setMaxBinaryMessageSize(marks.binary.maxMessageSize);
      return (marks.open?.listener ?? methodOf(endpoint, 'onOpen'))?.(session, config);
    },
    message(data) {
      const listener = (typeof data === 'string' ? marks.text : marks.binary)?.listener;
      if (listener) {
        const result = listener(decode(data), session);
        return result instanceof Promise ? result.then(reply) : reply(result);
      }
      const handlers = session.getMessageHandlers();
      const message = (handlers.length > 0 && decode(data)) as never;
      return Promise.all(
        handlers.map((each) => (typeof each === 'function' ? each(message) : each.onMessage(message))),
      );
    },
    pong: marks.pong && ((data) => marks.pong!.listener(data, session)),
    error: onError && ((error) => (onError.length === 1 ? onError(error) : onError(session, error))),
    close: (code, reason) =>
      (marks.close?.listener ?? methodOf(endpoint, 'onClose'))?.(session, new CloseReason(code, reason)),
  };
}
