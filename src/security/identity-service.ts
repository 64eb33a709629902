import { ConfigError } from '../core/errors.js';
import { method } from '../core/settings.js';
import { types } from '../core/value-types.js';

/** Jetty's own `DefaultIdentityService` is inert and never gets here. Any other could change who is in which role. */
export const setIdentityService = method([types.anything], (_: object, service) => {
  if (service !== null)
    throw new ConfigError('an IdentityService is not supported: let the login service return the roles');
});
