import { type ClassTable, exported } from '../core/class-finder.js';

const components = (): Promise<typeof import('../servlet/public.js')> => import('../servlet/public.js');

export const servletClasses: ClassTable = {
  ...exported(components, 'ServletContextHandler', 'org.mortbay.jetty.servlet.Context'),
  ...exported(components, 'ServletHandler'),
  ...exported(components, 'ServletHolder'),
  ...exported(components, 'FilterHolder'),
  ...exported(components, 'ListenerHolder'),
  ...exported(components, 'ServletMapping'),
  ...exported(components, 'FilterMapping'),
  ...exported(components, 'DefaultServlet', 'ResourceServlet'),
  ...exported(components, 'ErrorPageErrorHandler'),
  ...exported(() => import('../servlet/servlet-defaults.js'), 'ServletDefaults'),
  ...exported(() => import('../servlet/api/elements.js'), 'MultipartConfigElement'),
};
