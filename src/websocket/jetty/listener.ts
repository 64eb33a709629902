// An endpoint of Jetty's API: an object with listener methods, or with decorated ones.
import { inheritedValuesOf } from '../../servlet/annotations.js';
import type { ChannelEvents } from '../channel.js';
import type { Binding } from '../handshake.js';
import { type EventName, type Listener, marksOf, methodOf } from '../marks.js';
import type { Callback, RemoteEndpoint } from '../remote-endpoint.js';
import type { Session } from '../session.js';
import type { WebSocketOptions } from './decorators.js';

/** Any object with some of these methods is an endpoint. Each may return a promise, and the next event waits for it. */
export interface WebSocketListener {
  onWebSocketOpen?(session: Session): unknown;
  /** The name of `onWebSocketOpen` before Jetty 12. */
  onWebSocketConnect?(session: Session): unknown;
  onWebSocketText?(message: string): unknown;
  /** Nothing waits for `callback`, but its `fail` closes the connection. */
  onWebSocketBinary?(payload: Buffer, callback: Callback): unknown;
  onWebSocketPing?(payload: Buffer): unknown;
  onWebSocketPong?(payload: Buffer): unknown;
  onWebSocketError?(error: unknown): unknown;
  /** Always the last event, however the connection ended. */
  onWebSocketClose?(code: number, reason: string): unknown;
}

const adapted = new WeakMap<object, Session>();

/** An endpoint that keeps its session. */
export class WebSocketAdapter implements WebSocketListener {
  onWebSocketOpen(session: Session): unknown {
    return this.onWebSocketConnect(session);
  }

  onWebSocketConnect(_session: Session): unknown {
    return undefined;
  }

  getSession(): Session | null {
    return adapted.get(this) ?? null;
  }

  getRemote(): RemoteEndpoint | null {
    return this.getSession()?.getRemote() ?? null;
  }

  isConnected(): boolean {
    return this.getSession()?.isOpen() ?? false;
  }
}

/** Throws if `endpoint` is none, so that the client gets an error in place of a connection that never answers. */
export function bindingOf(endpoint: object): Binding {
  const isListener = ['Open', 'Connect', 'Text', 'Binary', 'PartialText', 'PartialBinary', 'Close'].some((event) =>
    methodOf(endpoint, `onWebSocket${event}`),
  );
  const [options] = inheritedValuesOf<WebSocketOptions>(endpoint.constructor ?? null, 'WebSocket');
  const name = endpoint.constructor?.name ?? 'The object';
  if (methodOf(endpoint, 'onWebSocketFrame'))
    throw new TypeError(`${name} has onWebSocketFrame, and Berth delivers only whole messages`);
  if (!isListener && !options && Object.keys(marksOf(endpoint)).length === 0) {
    throw new TypeError(
      `${name} is not a WebSocket endpoint; give it a method such as onWebSocketText, or @OnWebSocketMessage`,
    );
  }
  return (session) => {
    if (endpoint instanceof WebSocketAdapter) adapted.set(endpoint, session);
    const events = eventsOf(endpoint, session, options ?? {});
    return options?.autoDemand === false ? onDemand(events, session) : events;
  };
}

function eventsOf(endpoint: object, session: Session, options: WebSocketOptions): ChannelEvents {
  const marks = marksOf(endpoint);
  const marked = (event: EventName): Listener | undefined => {
    const listener = marks[event]?.listener;
    return listener && ((...args) => (listener.length > args.length ? listener(session, ...args) : listener(...args)));
  };
  const callback: Callback = { succeed() {}, fail: (error) => void session.channel.fail(error) };
  const method = (event: string): Listener | undefined => methodOf(endpoint, `onWebSocket${event}`);

  const [partialText, partialBinary] = [method('PartialText'), method('PartialBinary')];
  const onText = marked('text') ?? method('Text') ?? ((text) => partialText?.(text, true));
  const wholeBinary = method('Binary') ?? ((data, done) => partialBinary?.(data, true, done));
  // Before Jetty 12 the method takes an offset and a length.
  const onBinary = (data: Buffer): unknown =>
    wholeBinary.length === 3 ? wholeBinary(data, 0, data.length) : wholeBinary(data, callback);
  const markedBinary =
    marks.binary?.listener.length === 3
      ? (data: Buffer) => marks.binary!.listener(session, data, callback)
      : marked('binary');
  const onClose = marked('close') ?? method('Close');

  return {
    open() {
      const { idleTimeout = options.maxIdleTime } = options;
      const [textSize, binarySize] = [
        marks.text?.maxMessageSize ?? options.maxTextMessageSize,
        marks.binary?.maxMessageSize ?? options.maxBinaryMessageSize,
      ];
      if (idleTimeout !== undefined) session.setIdleTimeout(idleTimeout);
      if (textSize !== undefined) session.setMaxTextMessageSize(textSize);
      if (binarySize !== undefined) session.setMaxBinaryMessageSize(binarySize);
      return (marks.open?.listener ?? method('Open') ?? method('Connect'))?.(session);
    },
    message: (data) => (typeof data === 'string' ? onText(data) : (markedBinary ?? onBinary)(data)),
    ping: method('Ping'),
    pong: marked('pong') ?? method('Pong'),
    error: marked('error') ?? method('Error'),
    // Jetty 12.1 adds a callback. A marked method with a single parameter wants the session.
    close: (code, reason) =>
      marks.close
        ? marks.close.listener.length === 1
          ? marks.close.listener(session)
          : onClose!(code, reason)
        : onClose?.(code, reason, callback),
  };
}

/** After the opening and each message, the channel waits as if the endpoint had returned a promise, until it demands more. */
function onDemand(events: ChannelEvents, session: Session): ChannelEvents {
  void session.channel.disconnected.then(() => session.onDemand());
  const held = async (event: () => unknown): Promise<void> => {
    const demanded = new Promise<void>((resolve) => (session.onDemand = resolve));
    await event();
    if (session.isOpen()) await demanded;
  };
  return { ...events, open: () => held(() => events.open()), message: (data) => held(() => events.message(data)) };
}
