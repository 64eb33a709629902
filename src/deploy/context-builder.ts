// From the files of a unit to a context that has not started yet.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ConfigError } from '../core/errors.js';
import { applySetting, settingsOf } from '../core/settings.js';
import { ContextHandler } from '../handler/context-handler.js';
import { isNodeApplication } from '../nodeapp/package-json.js';
import { XmlEnvironment } from '../xml/environment.js';
import type { WebAppProvider } from './app-provider.js';
import { propertiesIn } from './configuration-manager.js';
import { type Unit, isDescriptor, placementOf } from './units.js';

const ATTRIBUTE_PREFIX = 'jetty.deploy.attribute.';

/** Jetty 12's deployer properties that stand for context attributes. */
const ATTRIBUTES: Record<string, string> = {
  'jetty.deploy.containerScanJarPattern': 'org.eclipse.jetty.server.webapp.ContainerIncludeJarPattern',
  'jetty.deploy.webInfScanJarPattern': 'org.eclipse.jetty.server.webapp.WebInfIncludeJarPattern',
  'jetty.deploy.servletContainerInitializerExclusionPattern': 'org.eclipse.jetty.containerInitializerExclusionPattern',
  'jetty.deploy.servletContainerInitializerOrder': 'org.eclipse.jetty.containerInitializerOrder',
};

/** The files that decide what a unit is, before any context says more. */
export function filesOf({ file, kind, application, propertiesFile }: Unit): string[] {
  const marks = kind === 'directory' ? ['WEB-INF', 'package.json'].map((name) => join(file, name)) : [];
  return [...new Set([file, application, propertiesFile, ...marks])].filter((each) => each !== null);
}

/** `onMade` gets the context as soon as it exists, so that the caller knows its path even if the rest then fails. */
export async function buildContext(
  unit: Unit,
  provider: WebAppProvider,
  onMade: (context: ContextHandler) => void,
): Promise<ContextHandler> {
  const properties = propertiesFor(unit, provider);
  const prepare = (root: object): void => {
    if (!(root instanceof ContextHandler)) {
      throw new ConfigError(
        `a descriptor must configure a context, such as a WebAppContext, and not a ${root.constructor.name}`,
      );
    }
    root.origin ??= { file: unit.file };
    preset(root, unit, provider, properties);
    onMade(root);
  };

  if (unit.kind === 'ini') return (await import('../nodeapp/ini-descriptor.js')).readIniDescriptor(unit.file, prepare);
  if (unit.kind !== 'xml') {
    const context = await bareContext(unit);
    prepare(context);
    return context;
  }

  const { server } = provider;
  const environment =
    server.getBean(XmlEnvironment) ?? new XmlEnvironment({ properties: new Map(), classes: server.classes });
  const child = environment.child({ properties });
  child.ids.set('Server', server);
  const context = await child.configure(unit.file, { prepare });
  if (!(context instanceof ContextHandler))
    throw new ConfigError('<Configure> needs the class of a context', { file: unit.file });
  const lacksContent = 'war' in context && context.war === null && context.baseResource.length === 0;
  if (lacksContent && unit.application) applySetting(context, 'war', unit.application);
  return context;
}

async function bareContext({ name, kind, file }: Unit): Promise<ContextHandler> {
  const { contextPath } = placementOf(name);
  if (kind === 'directory' && !existsSync(join(file, 'WEB-INF')) && isNodeApplication(file)) {
    const { NodeAppContext } = await import('../nodeapp/node-app-context.js');
    return new NodeAppContext({ contextPath, directory: file });
  }
  const { WebAppContext } = await import('../webapp/web-app-context.js');
  // The name is only a suggestion, which default-context-path in web.xml may overrule.
  return new WebAppContext({ defaultContextPath: contextPath, displayName: name, war: file });
}

function propertiesFor(unit: Unit, provider: WebAppProvider): Map<string, string> {
  const own = [...provider.properties].filter(([, value]) => value !== null);
  return new Map([
    ['jetty.webapp', unit.file],
    ['jetty.webapps', dirname(unit.file)],
    ['jetty.webapps.uri', pathToFileURL(dirname(unit.file)).href],
    ...own.map(([name, value]): [string, string] => [name, String(value)]),
    ...(provider.configurationManager?.read() ?? []),
    ...propertiesIn(unit.propertiesFile),
  ]);
}

/** What a context starts out with. Its descriptor may then say otherwise. */
function preset(context: ContextHandler, unit: Unit, provider: WebAppProvider, properties: Map<string, string>): void {
  const { contextPath, virtualHosts } = placementOf(unit.name);
  const presets = {
    contextPath: properties.get('jetty.deploy.contextPath') ?? (isDescriptor(unit) ? contextPath : null),
    virtualHosts: virtualHosts.length > 0 ? virtualHosts : null,
    tempDirectory: properties.get('jetty.deploy.tempDir') ?? provider.tempDir,
    defaultsDescriptor: provider.defaultsDescriptor,
    parentLoaderPriority: provider.parentLoaderPriority || null,
  };
  for (const [name, value] of Object.entries(presets)) {
    if (value !== null && name in settingsOf(context)) applySetting(context, name, value);
  }
  for (const [name, value] of properties) {
    const attribute = name.startsWith(ATTRIBUTE_PREFIX) ? name.slice(ATTRIBUTE_PREFIX.length) : ATTRIBUTES[name];
    if (typeof attribute === 'string') context.setAttribute(attribute, value);
  }
}
