import type { NamedClass } from '../../core/class-finder.js';
import { valuesOf } from '../../servlet/annotations.js';
import type { Encoder } from '../remote-endpoint.js';
import type { UpgradeRequest } from '../upgrade-request.js';
import type { UpgradeResponse } from '../upgrade-response.js';

/** Turns a message into an object. The first one that will is used. */
export interface Decoder {
  willDecode?(message: never): boolean;
  decode(message: never): unknown;
}

/** An object, or a class to make one from. */
type OrClass<T> = T | (new () => T);

export interface ServerEndpointOptions {
  /** The path below the context, such as `/rooms/{room}`. */
  value: string;
  /** The first of the client's offers that is listed here is accepted. */
  subprotocols?: readonly string[];
  configurator?: OrClass<Configurator>;
  encoders?: readonly OrClass<Encoder>[];
  decoders?: readonly OrClass<Decoder>[];
}

/** Has a say in the handshakes of an endpoint. Each method is optional, and may return a promise. */
export interface Configurator {
  /** Decides in place of `allowedOrigins`. The origin is null for a client that is not a browser. */
  checkOrigin?(origin: string | null): boolean | Promise<boolean>;
  /** Empty for none. */
  getNegotiatedSubprotocol?(supported: string[], requested: string[]): string | null | Promise<string | null>;
  /** What it puts in `config.getUserProperties()` reaches this connection alone. It may refuse through `response`. */
  modifyHandshake?(config: ServerEndpointConfig, request: UpgradeRequest, response: UpgradeResponse): unknown;
  getEndpointInstance?(type: NamedClass): object | Promise<object>;
}

/** Collects the options of a `ServerEndpointConfig`, as Java code does. */
class Builder {
  readonly #type: NamedClass;
  readonly #options: ServerEndpointOptions;

  constructor(type: NamedClass, path: string) {
    this.#type = type;
    this.#options = { value: path };
  }

  static create(type: NamedClass, path: string): Builder {
    return new Builder(type, path);
  }

  subprotocols(subprotocols: readonly string[]): this {
    return this.#with({ subprotocols });
  }

  configurator(configurator: OrClass<Configurator>): this {
    return this.#with({ configurator });
  }

  encoders(encoders: readonly OrClass<Encoder>[]): this {
    return this.#with({ encoders });
  }

  decoders(decoders: readonly OrClass<Decoder>[]): this {
    return this.#with({ decoders });
  }

  build(): ServerEndpointConfig {
    return new ServerEndpointConfig(this.#type, { ...this.#options });
  }

  #with(options: Partial<ServerEndpointOptions>): this {
    Object.assign(this.#options, options);
    return this;
  }
}

/**
 * An endpoint of the standard API, and where it is.
 *
 * @example container.addEndpoint(new ServerEndpointConfig(Chat, { value: '/rooms/{room}' }));
 */
export class ServerEndpointConfig {
  static readonly Builder = Builder;
  /** For a configurator to extend. What that leaves out is done in the usual way. */
  static readonly Configurator = class {} as new () => Configurator;

  readonly #type: NamedClass;
  readonly #options: ServerEndpointOptions;
  readonly #configurator: Configurator;
  readonly #userProperties = new Map<string, unknown>();

  constructor(type: NamedClass, options: ServerEndpointOptions) {
    if (!options.value?.startsWith('/')) throw new TypeError(`The path of the endpoint ${type.name} must start with /`);
    this.#type = type;
    this.#options = options;
    this.#configurator = instanceOf(options.configurator ?? {});
  }

  getEndpointClass(): NamedClass {
    return this.#type;
  }

  getPath(): string {
    return this.#options.value;
  }

  getSubprotocols(): string[] {
    return [this.#options.subprotocols ?? []].flat();
  }

  getConfigurator(): Configurator {
    return this.#configurator;
  }

  getEncoders(): readonly OrClass<Encoder>[] {
    return this.#options.encoders ?? [];
  }

  getDecoders(): readonly OrClass<Decoder>[] {
    return this.#options.decoders ?? [];
  }

  getUserProperties(): Map<string, unknown> {
    return this.#userProperties;
  }

  /** @internal Each handshake gets its own, so that one user's properties never reach another. */
  copy(): ServerEndpointConfig {
    const copy = new ServerEndpointConfig(this.#type, { ...this.#options, configurator: this.#configurator });
    for (const [name, value] of this.#userProperties) copy.#userProperties.set(name, value);
    return copy;
  }
}

export function instanceOf<T extends object>(given: OrClass<T>): T {
  return typeof given === 'function' ? new (given as new () => T)() : given;
}

export function endpointConfigOf(type: NamedClass): ServerEndpointConfig {
  const [options] = valuesOf<ServerEndpointOptions>(type, 'ServerEndpoint');
  if (!options) throw new TypeError(`${type.name} has no @ServerEndpoint; add that, or give a ServerEndpointConfig`);
  return new ServerEndpointConfig(type, options);
}
