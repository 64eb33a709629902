export { Admin } from './admin/admin.js';
