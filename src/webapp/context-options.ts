// What a context, its server and the system properties say about how to open an application.
import { mkdir } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ClassFinder } from '../core/class-finder.js';
import { ConfigError, codeOf, messageOf, reasonOf } from '../core/errors.js';
import { compileJavaRegex, javaRegexType } from '../core/java-regex.js';
import { notices } from '../core/notices.js';
import { systemProperties } from '../core/system-properties.js';
import { decodeText } from '../core/text-file.js';
import { type ValueType, types } from '../core/value-types.js';
import { CodeLoader } from '../loader/code-loader.js';
import { parseXml } from '../xml/document.js';
import { XmlEnvironment } from '../xml/environment.js';
import { AnnotationConfiguration } from './configurations.js';
import { DISK, type FileView } from './file-view.js';
import { type NamedInitializer, ORDER_ATTRIBUTE, findInitializers } from './initializers.js';
import { type Layout, findInWebInf, readLayout } from './layout.js';
import type { WebAppContext } from './web-app-context.js';
import { makeWorkDirectory } from './work-directory.js';

const JETTY_WEB_NAMES = [
  ...[11, 10, 9, 8].map((ee) => `jetty-ee${ee}-web.xml`),
  ...[8, 7, 6].map((major) => `jetty${major}-web.xml`),
  'jetty-web.xml',
  'web-jetty.xml',
];

const fullMatch: ValueType<RegExp> = {
  name: javaRegexType.name,
  convert: (value) => compileJavaRegex(javaRegexType.convert(value)),
};

/** An attribute of the context, or else of the server, or else a system property. */
export function option<T>(context: WebAppContext, name: string, type: ValueType<T>): T | null {
  const value = context.getAttribute(name) ?? context.server.getAttribute(name) ?? systemProperties.get(name) ?? '';
  try {
    return value === '' ? null : type.convert(value);
  } catch (error) {
    throw new ConfigError(`${name} ${messageOf(error)}`);
  }
}

/** The source that holds WEB-INF. With several directories, the others only add static files. */
export function mainSourceOf({ sources }: WebAppContext): string {
  const main = sources.find((source) => DISK.kindOf(join(source, 'WEB-INF'))) ?? sources[0];
  if (main === undefined)
    throw new ConfigError('a WebAppContext needs a war: the directory or archive of its application');
  return main;
}

export function containerOf({ server }: WebAppContext): CodeLoader | null {
  return server.classes instanceof CodeLoader ? server.classes : server.getBean(CodeLoader);
}

export function annotationsAreOn(context: WebAppContext): boolean {
  return context.hasStep(AnnotationConfiguration.name) ?? context.server.getBean(AnnotationConfiguration) !== null;
}

function chosenTempDirectory(context: WebAppContext): string | null {
  const names = [
    'jakarta.servlet.context.tempdir',
    'javax.servlet.context.tempdir',
    'org.eclipse.jetty.webapp.basetempdir',
  ];
  return context.tempDirectory ?? names.map((name) => option(context, name, types.path)).find(Boolean) ?? null;
}

/** A base may be read-only, as in a container, and then the system's temporary directory has to do. */
export async function workDirectoryFor(context: WebAppContext): Promise<string> {
  const chosen = chosenTempDirectory(context);
  const parent = chosen ?? context.server.tempDirectory;
  try {
    return await makeWorkDirectory(parent, context.contextPath);
  } catch (error) {
    if (chosen || !['EACCES', 'EROFS'].includes(codeOf((error as Error).cause) ?? '')) throw error;
    notices.differs(`${parent} is not writable, so applications work in ${tmpdir()}; set the server's tempDirectory`);
    return makeWorkDirectory(tmpdir(), context.contextPath);
  }
}

/** Where an application keeps its own files from one deployment to the next, if it is meant to. */
export async function persistentDirectoryFor(context: WebAppContext): Promise<string | null> {
  if (!context.tempDirectoryPersistent) return null;
  const name = encodeURIComponent(`${context.virtualHosts[0] ?? ''}${context.contextPath}`);
  const directory = chosenTempDirectory(context) ?? join(context.server.tempDirectory, `kept-${name}`);
  await mkdir(directory, { recursive: true }).catch((error: unknown) => {
    throw new ConfigError(`cannot make ${directory}: ${reasonOf(error)}; name another tempDirectory`);
  });
  return directory;
}

export function layoutOf(context: WebAppContext, files: FileView, root: string): Promise<Layout> {
  const pattern = (name: string): RegExp | null =>
    option(context, `org.eclipse.jetty.server.webapp.${name}`, fullMatch);
  const extraClasspath = context.extraClasspath.flatMap((entry) =>
    entry.endsWith('*') ? DISK.list(dirname(entry)) : entry,
  );
  for (const entry of extraClasspath.filter((each) => !DISK.kindOf(each))) {
    notices.differs(`${entry}, which extraClasspath names, does not exist`, context.origin);
  }
  return readLayout({
    files,
    root,
    extraClasspath,
    defaultsDescriptor: context.defaultsDescriptor,
    descriptor: context.descriptor,
    overrideDescriptors: context.overrideDescriptors,
    containerClassPath: containerOf(context)?.classPath ?? [],
    webInfPattern: pattern('WebInfIncludeJarPattern'),
    containerPattern: pattern('ContainerIncludeJarPattern'),
    readsFragments: context.hasStep('FragmentConfiguration') ?? true,
    allowDuplicateFragmentNames: context.allowDuplicateFragmentNames,
  });
}

export async function initializersOf(context: WebAppContext, layout: Layout): Promise<NamedInitializer[]> {
  if (!annotationsAreOn(context)) return [];
  const exclusion = option(context, 'org.eclipse.jetty.containerInitializerExclusionPattern', fullMatch);
  return findInitializers(layout, exclusion, option(context, ORDER_ATTRIBUTE, types.listOf(types.text)) ?? []);
}

/** Runs the application's own Configure files against its context. With `report`, that is a rehearsal. */
export async function applyConfigureFiles(
  context: WebAppContext,
  files: FileView,
  root: string,
  classes: ClassFinder,
  report: ((problem: unknown) => void) | null,
): Promise<void> {
  const jettyWeb =
    (context.hasStep('JettyWebXmlConfiguration') ?? true) ? findInWebInf(files, root, ...JETTY_WEB_NAMES) : null;
  for (const file of [findInWebInf(files, root, 'jetty-env.xml'), jettyWeb].filter((each) => each !== null)) {
    const servers = context.server.getBean(XmlEnvironment);
    const webInf = dirname(file);
    const properties = new Map([
      ...(servers?.properties ?? []),
      ['web-inf', webInf],
      ['web-inf.uri', pathToFileURL(webInf).href],
    ]);
    const environment = new XmlEnvironment({ properties, classes, report }, servers);
    environment.ids.set('Server', context.server);
    const label = files.label(file);
    await environment.configure(parseXml(decodeText(await files.read(file), label), label), { target: context });
  }
}
