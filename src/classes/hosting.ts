import { type ClassTable, exported } from '../core/class-finder.js';

export const hostingClasses: ClassTable = {
  ...exported(() => import('../nodeapp/node-app-context.js'), 'NodeAppContext'),
  ...exported(() => import('../proxy/reverse-proxy-handler.js'), 'ReverseProxyHandler', 'ProxyHandler.Reverse'),
  ...exported(
    () => import('../servlet/proxy-servlet.js'),
    'TransparentProxyServlet',
    'ProxyServlet.Transparent',
    'AsyncProxyServlet.Transparent',
    'AsyncMiddleManServlet.Transparent',
  ),
};
