import { Component } from '../core/component.js';
import { MAX_DELAY_MS } from '../core/deadline.js';
import { type Options, type XmlSurface, applySetting, bool, int, list } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { originPattern } from './origins.js';

const MAX_SIZE = 2 ** 31 - 1;

/** What an endpoint may change for its own connection. Zero or less is no limit. */
export interface Limits {
  idleTimeout: number;
  maxTextMessageSize: number;
  maxBinaryMessageSize: number;
  maxOutgoingFrames: number;
  readonly maxQueuedBytes: number;
  readonly pingInterval: number;
}

/** The limits of WebSocket connections, and who may open one. As a bean of the server, it gives every container its defaults. */
export class WebSocketPolicy extends Component implements Limits {
  static override readonly settings = {
    idleTimeout: int('Milliseconds without traffic after which a connection is closed; 0 is never', {
      default: 30_000,
      aliases: ['maxIdleTime'],
    }),
    pingInterval: int(
      'Milliseconds between pings, which keep a quiet connection open and find a dead one; 0 sends none',
      { default: 0, min: 0, max: MAX_DELAY_MS },
    ),
    maxTextMessageSize: int('Bytes in a text message, once inflated; -1 is no limit', {
      default: 65_536,
      min: -1,
      max: MAX_SIZE,
    }),
    maxBinaryMessageSize: int('Bytes in a binary message, once inflated; -1 is no limit', {
      default: 65_536,
      min: -1,
      max: MAX_SIZE,
    }),
    maxQueuedBytes: int(
      'Bytes that may wait for a slow client, or a slow endpoint, before the connection is dropped; -1 is no limit',
      { default: 8 * 1024 * 1024, min: -1 },
    ),
    maxOutgoingFrames: int('Messages that may wait for a slow client before a send fails; -1 is no limit', {
      default: -1,
      min: -1,
    }),
    compression: bool('Accept permessage-deflate', { default: true }),
    allowedOrigins: list(
      originPattern,
      'Other sites whose pages may connect: https://example.com, https://*.example.com or *',
    ),
  };

  static override readonly xml: XmlSurface = {
    // Frames are joined into messages, whose limits bound them too.
    inert: [
      'inputBufferSize',
      'outputBufferSize',
      'maxFrameSize',
      'autoFragment',
      'invocationType',
      'maxTextMessageBufferSize',
      'maxBinaryMessageBufferSize',
      'asyncWriteTimeout',
    ],
  };

  declare idleTimeout: number;
  declare pingInterval: number;
  declare maxTextMessageSize: number;
  declare maxBinaryMessageSize: number;
  declare maxQueuedBytes: number;
  declare maxOutgoingFrames: number;
  declare compression: boolean;
  declare allowedOrigins: string[];

  constructor(options: Options<typeof WebSocketPolicy.settings> = {}) {
    super(options);
  }

  /** @internal Takes each setting for which `valueOf` has a value, under its name or an older one. */
  apply(valueOf: (name: string) => unknown): void {
    for (const [name, { aliases = [] }] of Object.entries(WebSocketPolicy.settings)) {
      const value = [name, ...aliases].map(valueOf).find((each) => each !== null && each !== undefined);
      if (value !== undefined) applySetting(this, name, value);
    }
  }

  // Jetty's names, for code that is ported from Java. Times are milliseconds.

  getIdleTimeout(): number {
    return this.idleTimeout;
  }

  setIdleTimeout(ms: number): void {
    applySetting(this, 'idleTimeout', ms);
  }

  getMaxTextMessageSize(): number {
    return this.maxTextMessageSize;
  }

  setMaxTextMessageSize(bytes: number): void {
    this.maxTextMessageSize = messageSize(bytes);
  }

  getMaxBinaryMessageSize(): number {
    return this.maxBinaryMessageSize;
  }

  setMaxBinaryMessageSize(bytes: number): void {
    this.maxBinaryMessageSize = messageSize(bytes);
  }

  getMaxOutgoingFrames(): number {
    return this.maxOutgoingFrames;
  }

  setMaxOutgoingFrames(count: number): void {
    applySetting(this, 'maxOutgoingFrames', count);
  }

  setInputBufferSize(_bytes: number): void {}
  setOutputBufferSize(_bytes: number): void {}
  setMaxFrameSize(_bytes: number): void {}
  setAutoFragment(_on: boolean): void {}
}

/** Java code writes "no limit" as the largest number that it has, and `ws` counts in 32 bits. */
export function messageSize(bytes: number): number {
  return Math.min(types.integer.convert(bytes), MAX_SIZE);
}
