// What an application consists of: its descriptors, and the directories that hold its code.
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ConfigError, describeOrigin } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { childElements } from '../xml/document.js';
import type { FileView } from './file-view.js';
import { fragmentName, inAbsoluteOrder, inRelativeOrder } from './fragment-order.js';
import { type Descriptor, readDescriptor } from './web-xml.js';

export interface LayoutSources {
  readonly files: FileView;
  readonly root: string;
  readonly defaultsDescriptor: string | null;
  /** In place of WEB-INF/web.xml. */
  readonly descriptor: string | null;
  readonly overrideDescriptors: readonly string[];
  readonly extraClasspath: readonly string[];
  readonly containerClassPath: readonly string[];
  /** Which packages are searched for fragments and decorators: by default all of WEB-INF/lib, and none of the container. */
  readonly webInfPattern: RegExp | null;
  readonly containerPattern: RegExp | null;
  readonly readsFragments: boolean;
  readonly allowDuplicateFragmentNames: boolean;
}

/** A directory of code: an entry of the container's class path, WEB-INF/classes, or a package in the place of a jar. */
export interface CodeUnit {
  readonly directory: string;
  readonly inContainer: boolean;
  readonly searched: boolean;
  readonly fragment: Descriptor | null;
}

export interface Layout {
  readonly files: FileView;
  /** The defaults, web.xml and the overrides, in that order. */
  readonly descriptors: readonly Descriptor[];
  readonly metadataComplete: boolean;
  /** The container's, then the classes, then the packages that the ordering admits. */
  readonly units: readonly CodeUnit[];
  readonly classPath: readonly string[];
  readonly packageDirectories: readonly string[];
  /** The names of the packages, if anything gives them an order. */
  readonly orderedLibs: readonly string[] | null;
}

export async function readLayout(sources: LayoutSources): Promise<Layout> {
  const { files, root, extraClasspath } = sources;
  const descriptors = await readDescriptors(sources);
  const own = descriptors.filter(({ layer }) => layer !== 'defaults');
  const metadataComplete = own.findLast((each) => each.metadataComplete !== null)?.metadataComplete ?? false;
  const ordering = descriptors.flatMap((each) => childElements(each.root, 'absolute-ordering')).at(-1);

  const [classes, lib] = [join(root, 'WEB-INF/classes'), join(root, 'WEB-INF/lib')];
  const libraries = files.list(lib).flatMap((path) => (basename(path).startsWith('@') ? files.list(path) : path));
  const isDirectory = (path: string): boolean => files.kindOf(path) === 'directory';
  const packagePaths = libraries.filter((path) => isDirectory(path) && !/^(\.|node_modules$)/.test(basename(path)));
  const jars = libraries.filter((path) => /\.jar$/i.test(path));
  if (jars.length > 0) {
    notices.differs('the jars here are Java, so their classes, fragments and annotations have no effect', {
      file: files.label(lib),
    });
  }

  const unitOf = async (directory: string, searched: boolean, inContainer = false): Promise<CodeUnit> => {
    const file = join(directory, 'META-INF/web-fragment.xml');
    // Even a complete web.xml needs the fragments' names for its ordering.
    const wanted =
      sources.readsFragments && searched && (!metadataComplete || ordering) && files.kindOf(file) === 'file';
    return {
      directory,
      inContainer,
      searched,
      fragment: wanted ? await readDescriptor(files, file, 'fragment') : null,
    };
  };
  const matches = (pattern: RegExp, path: string): boolean =>
    [path, `${path}/`, `${path}.jar`, pathToFileURL(path).href].some((spelling) => pattern.test(spelling));
  const { containerPattern, webInfPattern } = sources;
  const container = sources.containerClassPath
    .filter(isDirectory)
    .map((path) => unitOf(path, containerPattern !== null && matches(containerPattern, path), true));
  const loose = [classes, ...extraClasspath].filter(isDirectory).map((path) => unitOf(path, true));
  const leading = await Promise.all([...container, ...loose]);
  const packages = await Promise.all(
    packagePaths.map((path) => unitOf(path, webInfPattern === null || matches(webInfPattern, path))),
  );
  if (!sources.allowDuplicateFragmentNames && !ordering) refuseDuplicateNames(packages);
  const ordered = ordering ? inAbsoluteOrder(packages, ordering) : inRelativeOrder(packages);
  const hasOrder =
    ordering || packages.some(({ fragment }) => fragment && childElements(fragment.root, 'ordering').length > 0);

  return {
    files,
    descriptors,
    metadataComplete,
    units: [...leading, ...ordered],
    classPath: [classes, ...extraClasspath, ...packagePaths, ...jars],
    packageDirectories: [join(root, 'WEB-INF/node_modules'), lib, join(lib, 'node_modules')],
    orderedLibs: hasOrder ? ordered.map(({ directory }) => directory.slice(lib.length + 1)) : null,
  };
}

async function readDescriptors({
  files,
  root,
  defaultsDescriptor,
  descriptor,
  overrideDescriptors,
}: LayoutSources): Promise<Descriptor[]> {
  const webXml = descriptor ?? findInWebInf(files, root, 'web.xml');
  // On Windows this would have been the descriptor, and its constraints in force.
  const miscased = ['web-inf', 'Web-Inf', 'Web-inf'].find(
    (name) => !webXml && files.kindOf(join(root, name, 'web.xml')),
  );
  if (miscased) throw new ConfigError('rename this directory to WEB-INF', { file: files.label(join(root, miscased)) });
  const descriptors: Descriptor[] = [];
  if (defaultsDescriptor) descriptors.push(await readDescriptor(files, defaultsDescriptor, 'defaults'));
  if (webXml) descriptors.push(await readDescriptor(files, webXml, 'web.xml'));
  for (const file of overrideDescriptors) descriptors.push(await readDescriptor(files, file, 'override'));
  return descriptors;
}

/** The first of `names` that WEB-INF has. Case is ignored, as it was on the system where the file may have been made. */
export function findInWebInf(files: FileView, root: string, ...names: string[]): string | null {
  const present = files.list(join(root, 'WEB-INF'));
  for (const name of names) {
    const found =
      present.find((path) => basename(path) === name) ?? present.find((path) => basename(path).toLowerCase() === name);
    if (found) return found;
  }
  return null;
}

function refuseDuplicateNames(packages: readonly CodeUnit[]): void {
  const seen = new Map<string | undefined, Descriptor | null>();
  for (const each of packages) {
    const name = fragmentName(each);
    const earlier = name && seen.get(name);
    if (earlier) {
      const advice = 'rename one, or set allowDuplicateFragmentNames';
      throw new ConfigError(
        `${describeOrigin(earlier.root.origin)} has the name "${name}" too; ${advice}`,
        each.fragment!.root.origin,
      );
    }
    seen.set(name, each.fragment);
  }
}
