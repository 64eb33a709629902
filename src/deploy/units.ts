// Jetty's naming rules: which entries of a directory are deployed, and where.
import { type Dirent, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../core/errors.js';

/** In order of precedence, among entries of one name. */
const KINDS = ['xml', 'ini', 'war', 'directory'] as const;
export type UnitKind = (typeof KINDS)[number];

/** The entries that share a name, such as `shop.xml` and `shop.war`. They deploy as one, through the first. */
export interface Unit {
  readonly name: string;
  readonly kind: UnitKind;
  readonly file: string;
  /** The archive or directory of this name, which may be `file` itself. */
  readonly application: string | null;
  /** Jetty 12's `<name>.properties`. */
  readonly propertiesFile: string | null;
}

export interface Placement {
  readonly contextPath: string;
  readonly virtualHosts: string[];
}

export function isDescriptor({ kind }: Unit): boolean {
  return kind === 'xml' || kind === 'ini';
}

/** The units of `directory` by name; none if it does not exist. A link gives the name, and its target the content. */
export function unitsIn(directory: string): Map<string, Unit> {
  const byName = new Map<string, Partial<Record<UnitKind | 'properties', string>>>();
  for (const entry of entriesOf(directory)) {
    const file = join(directory, entry.name);
    const [name, kind] = classify(entry.name, entry.isSymbolicLink() ? followed(file) : entry) ?? [];
    if (name && kind) byName.set(name, { [kind]: file, ...byName.get(name) });
  }
  const units = new Map<string, Unit>();
  for (const [name, files] of byName) {
    const kind = KINDS.find((each) => files[each]);
    if (!kind) continue;
    const application = files.war ?? files.directory ?? null;
    units.set(name, { name, kind, file: files[kind]!, application, propertiesFile: files.properties ?? null });
  }
  return units;
}

/** `shop` is served at `/shop`, `root` in any case at `/`, and `root-a.example,b.example` at `/` of those hosts. */
export function placementOf(name: string): Placement {
  const [isRoot, hosts] = /^root(?:-(.+))?$/i.exec(name) ?? [];
  return { contextPath: isRoot ? '/' : `/${name}`, virtualHosts: hosts?.split(',') ?? [] };
}

type EntryType = Pick<Dirent, 'isFile' | 'isDirectory'>;

function classify(entry: string, type: EntryType | undefined): [string, UnitKind | 'properties'] | null {
  // Dot files, and what editors, patch and package managers leave behind.
  if (/^[.#~]|[#~]$|\.(tmp|bak|old|orig|part|swp)$/i.test(entry)) return null;
  if (type?.isDirectory()) {
    return /\.d$|^(CVS|CVSROOT|__MACOSX|lost\+found|node_modules)$/i.test(entry)
      ? null
      : [entry.replace(/\.war$/i, ''), 'directory'];
  }
  const [, name, extension] = /^(.+)\.(xml|ini|war|properties)$/i.exec(entry) ?? [];
  const isExplorers = entry.toLowerCase() === 'desktop.ini';
  return type?.isFile() && name && !isExplorers ? [name, extension!.toLowerCase() as UnitKind] : null;
}

function followed(link: string): EntryType | undefined {
  try {
    return statSync(link);
  } catch {
    return undefined;
  }
}

function entriesOf(directory: string): Dirent[] {
  try {
    return readdirSync(directory, { withFileTypes: true });
  } catch (error) {
    // Any other failure says nothing about what is there, and must not undeploy it.
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  }
}
