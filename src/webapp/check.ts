// What `--check` finds out about an application. Nothing is unpacked, and none of its code is run.
import type { ClassFinder, NamedClass } from '../core/class-finder.js';
import type { Origin } from '../core/errors.js';
import { adviseOnMissing, findClassFile } from '../loader/class-path.js';
import { FAILED } from '../xml/inert.js';
import { applySettings } from './apply-settings.js';
import { type Report, describe, namedClasses, requireClass, reviewDecorators } from './assembly.js';
import { annotationsAreOn, applyConfigureFiles, initializersOf, layoutOf, mainSourceOf } from './context-options.js';
import { DISK, type FileView, archiveView, rootInside } from './file-view.js';
import type { Layout } from './layout.js';
import { namedValues } from './naming.js';
import { verifyComponents } from './register-components.js';
import type { WebAppContext } from './web-app-context.js';
import { kindOfApplication } from './working-copy.js';

export async function checkApplication(context: WebAppContext, report: Report): Promise<void> {
  const source = mainSourceOf(context);
  if (kindOfApplication(source) === 'directory') return checkFiles(context, DISK, source, report);
  const archive = await (await import('./archive.js')).openArchive(source);
  try {
    await checkFiles(context, archiveView(archive), rootInside(source), report);
  } finally {
    await archive.close();
  }
}

async function checkFiles(context: WebAppContext, files: FileView, root: string, report: Report): Promise<void> {
  const layout = await layoutOf(context, files, root);
  const classes = withoutLoading(layout, context.server.classes);
  await applyConfigureFiles(context, files, root, classes, report).catch(report);
  const description = describe(layout, new Map(), context.welcomeFiles, report);
  const mayHaveDecorators =
    context.configurationDiscovered && (await reviewDecorators(layout, annotationsAreOn(context), report));
  // What web.xml leaves open, a decorator may supply, and only running its file would tell.
  if (!mayHaveDecorators) verifyComponents(description, context, report);
  namedValues(description, [context.server, context]);
  try {
    applySettings(description, layout, context);
  } catch (error) {
    report(error);
  }

  const { servlets, filters } = context.servletHandler;
  const named: (readonly [string | null, Origin | null])[] = [
    ...namedClasses(description),
    ...(await initializersOf(context, layout)).map(({ className, origin }) => [className, origin] as const),
    ...[...servlets, ...filters]
      .filter(({ heldClass }) => !heldClass)
      .map(({ className, origin }) => [className, origin ?? context.origin] as const),
  ];
  for (const [name, origin] of named) if (name) await requireClass(classes, name, origin).catch(report);
}

/** Finds a class of the application by its file alone. What stands in for it is passed over by a rehearsal of XML. */
function withoutLoading({ files, classPath }: Layout, server: ClassFinder): ClassFinder {
  const exists = (path: string): boolean => files.kindOf(path) === 'file';
  return {
    find: async (name) =>
      findClassFile(classPath, name, exists) ? (FAILED as unknown as NamedClass) : server.find(name),
    advise: (name) => adviseOnMissing(classPath, name, exists),
  };
}
