// Finds decorated classes. A file is run only once its syntax shows that it uses one of the decorators.
import { existsSync, realpathSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, extname, relative, sep } from 'node:path';
import type { NamedClass } from '../core/class-finder.js';
import { ConfigError } from '../core/errors.js';
import { SOURCE_EXTENSIONS, adviseOnMissing, findClassFile } from '../loader/class-path.js';
import type { CodeLoader } from '../loader/code-loader.js';
import { sourceText } from '../loader/compiler.js';
import { transpile, usesAnyOf } from '../loader/transpiler.js';
import { annotationsOf } from '../servlet/annotations.js';
import type { FileView } from './file-view.js';

/** The decorators that register their class. */
export const DISCOVERED = ['WebServlet', 'WebFilter', 'WebListener', 'ServerEndpoint'];

const JAVA_ANNOTATION =
  /L(?:javax|jakarta)\/(?:servlet\/annotation|websocket\/server)\/(WebServlet|WebFilter|WebListener|ServerEndpoint);/;
const FILES_AT_ONCE = 16;

export interface FoundClass {
  /** Its name by its path: `shop.Cart`, or `shop.Cart$Item` for another export of that file. */
  readonly name: string;
  readonly type: NamedClass;
  readonly file: string;
}

/** The classes below one directory of a class path. */
export class Scan {
  readonly #directory: string;
  readonly #loader: CodeLoader;
  readonly #filesAtOnce: number;
  readonly #sources: string[];

  constructor(files: FileView, directory: string, loader: CodeLoader, concurrent: boolean) {
    this.#directory = directory;
    this.#loader = loader;
    this.#filesAtOnce = concurrent ? FILES_AT_ONCE : 1;
    this.#sources = sourcesBelow(files, directory);
  }

  /** The exported classes that bear one of the decorators. `onNone` hears of each file that uses one, yet exports no such class. */
  async decoratedWith(decorators: readonly string[], onNone?: (file: string) => void): Promise<FoundClass[]> {
    const found: FoundClass[] = [];
    const mayUse = (source: string): boolean => decorators.some((name) => source.includes(name));
    for (const file of await this.#select(
      async (file, source) => mayUse(source) && usesAnyOf(file, source, decorators),
    )) {
      const classes = (await this.#classesOf(file)).filter(({ type }) =>
        annotationsOf(type).some(({ name }) => decorators.includes(name)),
      );
      if (classes.length === 0) onNone?.(file);
      found.push(...classes);
    }
    return found;
  }

  /** The exported classes of the files that have an `extends` of one of the names. */
  async extending(names: readonly string[]): Promise<FoundClass[]> {
    const clause = new RegExp(
      `\\bextends\\s+[^{;]*?(\\b|_)(${names.map((name) => name.replace(/[^\w]/g, '\\$&')).join('|')})\\d*(\\b|_)`,
    );
    const files = await this.#select(async (file, source) => {
      if (!source.includes('extends') || !names.some((name) => source.includes(name))) return false;
      return clause.test((await transpile(file, source)).code);
    });
    const found: FoundClass[] = [];
    for (const file of files) found.push(...(await this.#classesOf(file)));
    return found;
  }

  async #select(wanted: (file: string, source: string) => Promise<boolean>): Promise<string[]> {
    const selected: string[] = [];
    for (let start = 0; start < this.#sources.length; start += this.#filesAtOnce) {
      const batch = this.#sources.slice(start, start + this.#filesAtOnce);
      const verdicts = await Promise.all(batch.map(async (file) => wanted(file, sourceText(await readFile(file)))));
      selected.push(...batch.filter((_, index) => verdicts[index]));
    }
    return selected;
  }

  async #classesOf(file: string): Promise<FoundClass[]> {
    const { exports } = await this.#loader.load(file);
    const own = classNameOf(this.#directory, file);
    const names = new Map<unknown, string>();
    for (const [key, value] of [['default', exports], ...Object.entries(exports ?? {})] as [string, unknown][]) {
      const isMain = key === 'default' || key === basename(file, extname(file));
      if (typeof value === 'function' && (isMain || !names.has(value)))
        names.set(value, isMain ? own : `${own}$${key}`);
    }
    return [...names].map(([type, name]) => ({ name, type: type as NamedClass, file }));
  }
}

/** The first file that so much as mentions a decorator that would register a class. Nothing is run. */
export async function firstMention(files: FileView, directory: string): Promise<string | null> {
  const mention = new RegExp(`@(${DISCOVERED.join('|')})\\b`);
  for (const file of sourcesBelow(files, directory)) {
    if (mention.test(await files.read(file).then(sourceText, () => ''))) return file;
  }
  return null;
}

/** An annotated Java class is in no descriptor, so nothing else would notice that a filter, say, has gone missing. */
export async function reportAnnotatedBytecode(
  files: FileView,
  directory: string,
  report: (problem: unknown) => void,
): Promise<void> {
  const exists = (path: string): boolean => files.kindOf(path) === 'file';
  for (const file of filesBelow(files, directory).filter((path) => path.endsWith('.class'))) {
    const name = classNameOf(directory, file);
    const annotation = JAVA_ANNOTATION.exec((await files.read(file)).toString('latin1'))?.[1];
    if (!annotation || findClassFile([directory], name, exists)) continue;
    report(
      new ConfigError(`the class ${name} has @${annotation}${adviseOnMissing([directory], name, exists)}`, { file }),
    );
  }
}

/** Of `Cart.js` and `Cart.ts`, only the one that the name `Cart` would load. */
function sourcesBelow(files: FileView, directory: string): string[] {
  const all = new Set(filesBelow(files, directory));
  return [...all].filter((file) => {
    const stem = file.slice(0, -extname(file).length);
    return (
      !stem.endsWith('.d') &&
      SOURCE_EXTENSIONS.map((extension) => stem + extension).find((each) => all.has(each)) === file
    );
  });
}

function filesBelow(files: FileView, directory: string, visited = new Set<string>()): string[] {
  const real = existsSync(directory) ? realpathSync(directory) : directory;
  if (visited.has(real)) return [];
  visited.add(real);
  return files.list(directory).flatMap((path) => {
    if (/^(\.|node_modules$|META-INF$)/.test(basename(path))) return [];
    const kind = files.kindOf(path);
    return kind === 'directory' ? filesBelow(files, path, visited) : kind === 'file' ? path : [];
  });
}

function classNameOf(directory: string, file: string): string {
  return relative(directory, file).slice(0, -extname(file).length).replaceAll(sep, '.');
}
