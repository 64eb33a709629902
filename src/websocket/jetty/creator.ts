import type { NamedClass } from '../../core/class-finder.js';
import { ConfigError } from '../../core/errors.js';
import type { Negotiator } from '../handshake.js';
import type { UpgradeRequest } from '../upgrade-request.js';
import type { UpgradeResponse } from '../upgrade-response.js';
import { bindingOf } from './listener.js';

/** Returns the endpoint for a handshake. To refuse it, returns null, perhaps after `response.sendError`. */
export type CreateWebSocket = (
  request: UpgradeRequest,
  response: UpgradeResponse,
) => object | null | Promise<object | null>;

/** A function that makes endpoints, an object with such a method, or the class of the endpoints. */
export type WebSocketCreator = CreateWebSocket | { createWebSocket: CreateWebSocket } | NamedClass;

export function negotiatorOf(creator: WebSocketCreator): Negotiator {
  const create = functionOf(creator);
  return {
    async negotiate(request, response) {
      const endpoint = await create(request, response);
      return endpoint ? bindingOf(endpoint) : null;
    },
  };
}

function functionOf(creator: WebSocketCreator): CreateWebSocket {
  if (typeof creator === 'function') {
    // Only a class has a prototype that cannot be replaced.
    const isClass = Object.getOwnPropertyDescriptor(creator, 'prototype')?.writable === false;
    return isClass ? () => new (creator as NamedClass)() : (creator as CreateWebSocket);
  }
  if (typeof creator?.createWebSocket === 'function') return (...args) => creator.createWebSocket(...args);
  throw new ConfigError(
    "a WebSocket mapping needs an endpoint's class, a function, or an object with a createWebSocket method",
  );
}
