import { types } from '../../core/value-types.js';
import type { Channel } from '../channel.js';
import { type Limits, messageSize } from '../policy.js';
import { RemoteEndpoint, type Bytes, type Callback, bytesOf, notifying } from '../remote-endpoint.js';
import { StatusCode } from '../status-code.js';
import type { SocketAddress, UpgradeRequest } from '../upgrade-request.js';
import type { UpgradeResponse } from '../upgrade-response.js';

/** The half of `Session` that has Jetty's names. */
export class JettySession {
  /** @internal */
  readonly channel: Channel;
  /** @internal Runs at `demand`. */
  onDemand: () => void = () => {};
  readonly #request: UpgradeRequest;
  readonly #response: UpgradeResponse;
  #remote: RemoteEndpoint | null = null;

  /** @internal */
  constructor({
    channel,
    request,
    response,
  }: {
    channel: Channel;
    request: UpgradeRequest;
    response: UpgradeResponse;
  }) {
    this.channel = channel;
    this.#request = request;
    this.#response = response;
  }

  /** Await it to keep pace with the client. It rejects if the connection closes first, and that may be ignored. */
  sendText(text: string, callback?: Callback): Promise<void> {
    return this.sendPartialText(text, true, callback);
  }

  sendBinary(data: Bytes, callback?: Callback): Promise<void> {
    return this.sendPartialBinary(data, true, callback);
  }

  sendPartialText(text: string, last: boolean, callback?: Callback): Promise<void> {
    return notifying(callback, this.channel.send('text', String(text), last));
  }

  sendPartialBinary(data: Bytes, last: boolean, callback?: Callback): Promise<void> {
    return notifying(callback, this.channel.send('binary', bytesOf(data), last));
  }

  sendPing(data: Bytes | null = null, callback?: Callback): Promise<void> {
    return notifying(callback, this.channel.send('ping', data ? bytesOf(data) : ''));
  }

  sendPong(data: Bytes | null = null, callback?: Callback): Promise<void> {
    return notifying(callback, this.channel.send('pong', data ? bytesOf(data) : ''));
  }

  /** Jetty 9 to 11 send through this. */
  getRemote(): RemoteEndpoint {
    return (this.#remote ??= new RemoteEndpoint(this));
  }

  /** Closes after what has been sent. The standard API's `CloseReason` may stand for the code and reason. */
  close(
    code: number | { getCloseCode(): number; getReasonPhrase(): string } = StatusCode.NORMAL,
    reason: string | null = null,
    callback?: Callback,
  ): void {
    if (typeof code === 'number') this.channel.close(code, reason ?? '');
    else this.channel.close(code.getCloseCode(), code.getReasonPhrase());
    void notifying(callback, this.channel.disconnected);
  }

  /** Drops the connection without a goodbye. */
  disconnect(): void {
    this.channel.disconnect();
  }

  /** Asks for the next event, for an endpoint with `autoDemand: false`. */
  demand(): void {
    this.onDemand();
  }

  isOpen(): boolean {
    return this.channel.isOpen;
  }

  isSecure(): boolean {
    return this.#request.isSecure();
  }

  getUpgradeRequest(): UpgradeRequest {
    return this.#request;
  }

  getUpgradeResponse(): UpgradeResponse {
    return this.#response;
  }

  getProtocolVersion(): string {
    return this.#request.getProtocolVersion();
  }

  getRemoteSocketAddress(): SocketAddress {
    return this.#request.getRemoteSocketAddress();
  }

  getLocalSocketAddress(): SocketAddress {
    return this.#request.getLocalSocketAddress();
  }

  getIdleTimeout(): number {
    return this.channel.limits.idleTimeout;
  }

  setIdleTimeout(ms: number): void {
    this.#limit({ idleTimeout: types.integer.convert(ms) });
  }

  getMaxTextMessageSize(): number {
    return this.channel.limits.maxTextMessageSize;
  }

  setMaxTextMessageSize(bytes: number): void {
    this.#limit({ maxTextMessageSize: messageSize(bytes) });
  }

  getMaxBinaryMessageSize(): number {
    return this.channel.limits.maxBinaryMessageSize;
  }

  setMaxBinaryMessageSize(bytes: number): void {
    this.#limit({ maxBinaryMessageSize: messageSize(bytes) });
  }

  getMaxOutgoingFrames(): number {
    return this.channel.limits.maxOutgoingFrames;
  }

  setMaxOutgoingFrames(count: number): void {
    this.#limit({ maxOutgoingFrames: types.integer.convert(count) });
  }

  #limit(changed: Partial<Limits>): void {
    Object.assign(this.channel.limits, changed);
    this.channel.applyLimits();
  }
}
