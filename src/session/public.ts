export { DefaultSessionIdManager, HouseKeeper } from './id-manager.js';
export { DefaultSessionCache } from './session-cache.js';
export { type RequestedSession, SessionHandler } from './session-handler.js';
export { type Session, type SessionListener, SessionStateError, UnstorableValueError } from './session.js';
export { DatabaseAdaptor } from './stores/database-adaptor.js';
export { FileSessionDataStore } from './stores/file-store.js';
export { JDBCSessionDataStore, SessionTableSchema } from './stores/jdbc-store.js';
export { RedisSessionDataStore } from './stores/redis-store.js';
