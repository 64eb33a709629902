export { DefaultSessionIdManager, HouseKeeper } from './id-manager.js';
export { DefaultSessionCache } from './session-cache.js';
export { type RequestedSession, SessionHandler } from './session-handler.js';
export { type Session, type SessionListener, SessionStateError, UnstorableValueError } from './session.js';
