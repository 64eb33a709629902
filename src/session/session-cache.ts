import { Component } from '../core/component.js';
import { type Options, type XmlSurface, bool, setting } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { SessionDataStore } from './store.js';

/**
 * Jetty's place for naming a store. Nothing is cached in front of a store, so that every node sees each change at once,
 * and so the settings that tune a cache are inert. As a bean of the server, this applies to every context.
 */
export class DefaultSessionCache extends Component {
  static override readonly settings = {
    sessionDataStore: setting(types.instanceOf(SessionDataStore), "Where sessions are kept; unset for the server's"),
    invalidateOnShutdown: bool('Invalidate the sessions in memory when the server stops, so that listeners hear of it'),
  };

  static override readonly xml: XmlSurface = {
    constructors: [[], ['sessionHandler']],
    inert: [
      ...['sessionHandler', 'sessionManager', 'evictionPolicy', 'saveOnInactiveEviction', 'saveOnInactiveEvict'],
      ...['saveOnCreate', 'removeUnloadableSessions', 'flushOnResponseCommit', 'writeThroughMode'],
    ],
  };

  declare sessionDataStore: SessionDataStore | null;
  declare invalidateOnShutdown: boolean;

  constructor(options: Options<typeof DefaultSessionCache.settings> = {}) {
    super(options);
  }
}
