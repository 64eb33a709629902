import { type ClassTable, exported } from '../core/class-finder.js';

const ids = (): Promise<typeof import('../session/id-manager.js')> => import('../session/id-manager.js');

export const sessionClasses: ClassTable = {
  ...exported(() => import('../session/session-handler.js'), 'SessionHandler'),
  ...exported(ids, 'DefaultSessionIdManager', 'HashSessionIdManager'),
  ...exported(ids, 'HouseKeeper'),
};
