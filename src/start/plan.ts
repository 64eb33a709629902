import type { ConfigError, Origin } from '../core/errors.js';

/** How the launcher was called. A server keeps it, to resolve its plan again later. */
export interface Invocation {
  readonly args: readonly string[];
  /** Where relative paths among the arguments start. */
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** A line of a file, or with no origin a word of the command line. */
export interface Line {
  readonly text: string;
  readonly origin: Origin | null;
}

/** `name=value`, `name+=value` or `name?=value`, perhaps after `-D`. */
export interface Assignment {
  readonly name: string;
  readonly operator: '=' | '+=' | '?=';
  readonly value: string;
  readonly system: boolean;
  readonly origin: Origin | null;
}

export interface PlannedProperty {
  readonly name: string;
  /** With `${}` expanded. */
  readonly value: string;
  /** What `-D` gave it, which a later plain assignment does not change. */
  readonly systemValue: string | null;
  /** The assignments that make up the value. There are none for what the launcher defines itself. */
  readonly sources: readonly Assignment[];
  /** Every assignment to this name, in the order applied. */
  readonly history: readonly Assignment[];
  /** It is a password or a key, or holds one. */
  readonly secret: boolean;
  /** The launcher has used it, in a `${}`. */
  readonly referenced: boolean;
}

export interface PlannedModule {
  readonly name: string;
  /** Null for a module that only makes sense on a JVM. */
  readonly file: string | null;
  /** The module that needs it, or null if it was asked for by name. */
  readonly neededBy: string | null;
  /** The line that enabled it, or null for the command line. */
  readonly origin: Origin | null;
}

/** All that the launcher decided. Starting, `--dry-run`, `--list-config` and `--check` read this one plan. */
export interface LaunchPlan {
  readonly home: string;
  readonly base: string;
  /** Where files are looked up: the base, included directories, the home. */
  readonly searchPath: readonly string[];
  /** In the order in which they run. */
  readonly modules: readonly PlannedModule[];
  readonly properties: readonly PlannedProperty[];
  /** Absolute paths, in the order in which they run. */
  readonly xmlFiles: readonly string[];
  /** Absolute paths of directories. */
  readonly classPath: readonly string[];
  /** With any of these, the server needs a process of its own. */
  readonly nodeOptions: readonly string[];
  /** A plan with problems can be shown and checked, and is never started. */
  readonly problems: readonly ConfigError[];
}

/** The plan's properties, as XML sees them. */
export function propertiesOf(plan: LaunchPlan): Map<string, string> {
  return new Map(plan.properties.map(({ name, value }) => [name, value]));
}
