import { type ClassTable, type NamedClass, exported } from '../core/class-finder.js';

type Module<T> = () => Promise<T>;

const configurations: Module<typeof import('../webapp/configurations.js')> = () =>
  import('../webapp/configurations.js');
const naming: Module<typeof import('../webapp/naming.js')> = () => import('../webapp/naming.js');

const STEPS = `WebInf WebXml MetaInf Fragment JettyWebXml WebApp Servlets Env Plus Jndi Jaas Jaspi Jmx Jsp TagLib Cdi
  JettyWebSocket JettyWebSocketClient JavaxWebSocket JakartaWebSocket`;
const JVM_ONLY = `WebAppClassLoader CachingWebAppClassLoader WebAppClassLoading ClassMatcher ClasspathPattern
  ELContextCleaner IntrospectorCleaner`;

function madeFor(names: string[], make: (name: string) => Promise<NamedClass>): ClassTable {
  return Object.fromEntries(names.map((name) => [name, () => make(name)]));
}

export const webAppClasses: ClassTable = {
  ...exported(() => import('../webapp/web-app-context.js'), 'WebAppContext'),
  ...exported(
    () => import('../webapp/no-jsp-servlet.js'),
    'NoJspServlet',
    'JettyJspServlet',
    'org.apache.jasper.servlet.JspServlet',
  ),
  ...exported(configurations, 'AnnotationConfiguration'),
  ...exported(configurations, 'ServerConfigurations', 'Configurations', 'Configuration.ClassList'),
  ...exported(naming, 'EnvEntry'),
  ...exported(
    naming,
    'NamedResource',
    'org.eclipse.jetty.plus.jndi.Resource',
    'org.mortbay.jetty.plus.naming.Resource',
  ),
  ...madeFor(
    STEPS.split(/\s+/).map((step) => `${step}Configuration`),
    async (name) => (await configurations()).configurationClass(name),
  ),
  ...madeFor(JVM_ONLY.split(/\s+/), async (name) => (await import('../xml/inert.js')).inertClass(name)),
};
