export { DefaultServlet } from './default-servlet.js';
export { ErrorPageErrorHandler } from './error-page-error-handler.js';
export { FilterHolder } from './filter-holder.js';
export { ListenerHolder } from './listener-holder.js';
export { FilterMapping, ServletMapping } from './mappings.js';
export { ServletContextHandler } from './servlet-context-handler.js';
export { ServletDefaults } from './servlet-defaults.js';
export { ServletHandler } from './servlet-handler.js';
export { ServletHolder } from './servlet-holder.js';
