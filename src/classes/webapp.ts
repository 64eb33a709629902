import { type ClassTable, exported } from '../core/class-finder.js';

/** Entries for classes that only a JVM has a use for. */
function inert(...names: string[]): ClassTable {
  const load = (name: string) => async () =>
    (await import('../xml/inert.js')).inertClass(name.slice(name.lastIndexOf('.') + 1));
  return Object.fromEntries(names.map((name) => [name, load(name)]));
}

export const webAppClasses: ClassTable = {
  ...exported(() => import('../webapp/web-app-context.js'), 'WebAppContext'),
  ...exported(
    () => import('../webapp/no-jsp-servlet.js'),
    'NoJspServlet',
    'JettyJspServlet',
    'org.apache.jasper.servlet.JspServlet',
  ),
  ...exported(() => import('../webapp/configurations.js'), 'AnnotationConfiguration'),
  ...exported(
    () => import('../webapp/configurations.js'),
    'ServerConfigurations',
    'Configurations',
    'Configuration.ClassList',
  ),
  ...exported(() => import('../webapp/naming.js'), 'EnvEntry'),
  ...exported(
    () => import('../webapp/naming.js'),
    'NamedResource',
    'org.eclipse.jetty.plus.jndi.Resource',
    'org.mortbay.jetty.plus.naming.Resource',
  ),
  ...inert(
    'EnvConfiguration',
    'PlusConfiguration',
    'WebAppClassLoader',
    'CachingWebAppClassLoader',
    'WebAppClassLoading',
  ),
  ...inert('ClassMatcher', 'ClasspathPattern', 'ELContextCleaner', 'IntrospectorCleaner'),
};
