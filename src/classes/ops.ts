import { type ClassTable, exported } from '../core/class-finder.js';

export const opsClasses: ClassTable = {
  ...exported(() => import('../ops/admin/admin.js'), 'Admin'),
  ...exported(() => import('../ops/workers/workers.js'), 'Workers'),
};
