/** A class as configuration sees it: something to construct, with static members perhaps. */
export type NamedClass = new (...args: never[]) => object;

/** Turns the class names of configuration files into classes. */
export interface ClassFinder {
  /** The class, or null if this finder has none of that name. Rejects when there is one that cannot be used. */
  find(name: string): Promise<NamedClass | null>;
  /** What to do about a name that `find` did not know, to follow `unknown class "x"`: a near miss, or the file to supply. */
  advise(name: string): string;
}

export const NO_CLASSES: ClassFinder = { find: () => Promise.resolve(null), advise: () => '' };

/**
 * Built-in classes, each imported when first named. A key is a name without its package (`ContextHandler`,
 * `Handler.Sequence`), which matches in the packages of every generation, or a full name, which wins over that.
 */
export type ClassTable = Readonly<Record<string, () => Promise<NamedClass>>>;

/** Table entries for the export `name` of a module, under that name and under each alias. */
export function exported<Name extends string>(
  load: () => Promise<Record<NoInfer<Name>, unknown>>,
  name: Name,
  ...aliases: string[]
): ClassTable {
  const loadClass = async (): Promise<NamedClass> => (await load())[name] as NamedClass;
  return Object.fromEntries([name, ...aliases].map((key) => [key, loadClass]));
}
