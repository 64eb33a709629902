// Which methods of an endpoint the decorators of either API have marked for which event.
import { didYouMean } from '../core/suggest.js';

export type EventName = 'open' | 'text' | 'binary' | 'pong' | 'close' | 'error';
export type Listener = (...args: unknown[]) => unknown;
export type MethodDecorator = (
  method: (...args: never[]) => unknown,
  context: ClassMethodDecoratorContext<object>,
) => void;

export interface Mark {
  /** Bound to its endpoint. It has the method's `length`. */
  readonly listener: Listener;
  readonly maxMessageSize?: number | undefined;
}

export interface MessageOptions {
  /** The one kind of message that the method takes. Without it, text comes as a string and binary as a `Buffer`. */
  type?: 'text' | 'binary' | 'pong';
  maxMessageSize?: number;
}

/** A decorator whose parentheses are optional. */
export type MessageDecorator = MethodDecorator & ((options?: MessageOptions) => MethodDecorator);

const marks = new WeakMap<object, Partial<Record<EventName, Mark>>>();

export function marksOf(endpoint: object): Partial<Record<EventName, Mark>> {
  return marks.get(endpoint) ?? {};
}

/** A subclass's mark replaces its parent's. */
export function marking(decorator: string, events: readonly EventName[], maxMessageSize?: number): MethodDecorator {
  return (_method, context) => {
    if (context?.kind !== 'method' || context.static)
      throw new TypeError(`@${decorator} goes on an instance method, without parentheses`);
    context.addInitializer(function () {
      const mark = { listener: (context.access.get(this) as Listener).bind(this), maxMessageSize };
      marks.set(this, { ...marksOf(this), ...Object.fromEntries(events.map((event) => [event, mark])) });
    });
  };
}

export function markingMessages(decorator: string): MessageDecorator {
  return ((first: MessageOptions | (() => unknown) = {}, context?: ClassMethodDecoratorContext<object>) => {
    if (typeof first === 'function') return marking(decorator, ['text', 'binary'])(first, context!);
    const { type, maxMessageSize } = knownOptions(decorator, first, ['type', 'maxMessageSize']);
    if (type && !['text', 'binary', 'pong'].includes(type))
      throw new TypeError(`The type of @${decorator} is text, binary or pong, not "${type}"`);
    return marking(decorator, type ? [type] : ['text', 'binary'], maxMessageSize);
  }) as MessageDecorator;
}

/** JavaScript would let a misspelt option pass without a word. */
export function knownOptions<T extends object>(decorator: string, options: T, known: readonly string[]): T {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown) throw new TypeError(`@${decorator} has no option "${unknown}"${didYouMean(unknown, known)}`);
  return options;
}

/** The endpoint's method of one of these names, bound to it. */
export function methodOf(endpoint: object, ...names: string[]): Listener | undefined {
  const method = names.map((name): unknown => Reflect.get(endpoint, name)).find((each) => typeof each === 'function');
  return (method as Listener | undefined)?.bind(endpoint);
}
