export { CrossOriginFilter } from './cross-origin-filter.js';
export { DoSFilter } from './dos-filter.js';
export { HeaderFilter } from './header-filter.js';
export { QoSFilter } from './qos-filter.js';
