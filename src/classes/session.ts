import { type ClassTable, exported } from '../core/class-finder.js';

const ids = (): Promise<typeof import('../session/id-manager.js')> => import('../session/id-manager.js');
const jdbc = (): Promise<typeof import('../session/stores/jdbc-store.js')> => import('../session/stores/jdbc-store.js');

/** One store serves any number of contexts, so each of Jetty's factories is the same class as what it makes. */
export const sessionClasses: ClassTable = {
  ...exported(() => import('../session/session-handler.js'), 'SessionHandler', 'HashSessionManager'),
  ...exported(ids, 'DefaultSessionIdManager', 'HashSessionIdManager'),
  ...exported(ids, 'HouseKeeper'),
  ...exported(
    () => import('../session/session-cache.js'),
    'DefaultSessionCache',
    ...['DefaultSessionCacheFactory', 'NullSessionCache', 'NullSessionCacheFactory'],
  ),
  ...exported(() => import('../session/store.js'), 'NullSessionDataStore', 'NullSessionDataStoreFactory'),
  ...exported(() => import('../session/stores/file-store.js'), 'FileSessionDataStore', 'FileSessionDataStoreFactory'),
  ...exported(() => import('../session/stores/redis-store.js'), 'RedisSessionDataStore'),
  ...exported(jdbc, 'JDBCSessionDataStore', 'JDBCSessionDataStoreFactory'),
  ...exported(jdbc, 'SessionTableSchema', 'JDBCSessionDataStore.SessionTableSchema'),
  ...exported(() => import('../session/stores/database-adaptor.js'), 'DatabaseAdaptor'),
};
