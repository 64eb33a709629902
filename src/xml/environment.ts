import type { ClassFinder } from '../core/class-finder.js';
import type { ConfigError } from '../core/errors.js';
import { type XmlElement, readXmlFile } from './document.js';
import { Interpreter } from './interpreter.js';
import { LayeredMap } from './layered-map.js';

export interface EnvironmentOptions {
  readonly properties: ReadonlyMap<string, string>;
  readonly classes: ClassFinder;
  /**
   * Makes every run a rehearsal, as for `--check`: mistakes go here and the run goes on past them, and calls that
   * would start or write something are left out. A file that yields no root object still rejects.
   */
  readonly report?: ((problem: ConfigError) => void) | null;
}

export interface ConfigureOptions {
  /** The object to configure, in place of the one that the root element names. */
  readonly target?: object;
  /** Runs once the root object exists, before the elements inside the root. */
  readonly prepare?: (root: object) => unknown;
}

/**
 * What Configure files run in: properties, classes, and the ids that carry over from one file to the next.
 *
 * @example
 * const environment = new XmlEnvironment({ properties, classes: builtInClasses });
 * const server = await environment.configure('etc/jetty.xml');
 */
export class XmlEnvironment {
  readonly properties: ReadonlyMap<string, string>;
  readonly classes: ClassFinder;
  readonly report: ((problem: ConfigError) => void) | null;
  readonly ids: Map<string, unknown>;
  /** The files that a rehearsal has run, here or in a child. */
  readonly rehearsed: Set<string>;

  constructor({ properties, classes, report = null }: EnvironmentOptions, parent: XmlEnvironment | null = null) {
    this.properties = properties;
    this.classes = classes;
    this.report = report;
    this.ids = parent ? new LayeredMap(parent.ids) : new Map<string, unknown>();
    this.rehearsed = parent?.rehearsed ?? new Set();
  }

  /** An environment that sees this one's ids and properties and keeps its own to itself. `classes` replaces this one's. */
  child({ properties, classes = this.classes }: Partial<EnvironmentOptions> = {}): XmlEnvironment {
    const merged = properties ? new LayeredMap(this.properties, properties) : this.properties;
    return new XmlEnvironment({ properties: merged, classes, report: this.report }, this);
  }

  /**
   * Runs a Configure file, given by its path or by its parsed root element.
   * Returns the root object, which is null if the root element has neither a class nor a known id.
   */
  async configure(file: string | XmlElement, options: ConfigureOptions = {}): Promise<unknown> {
    const root = typeof file === 'string' ? readXmlFile(file) : file;
    if (this.report) this.rehearsed.add(root.origin.file);
    return new Interpreter(this).run(root, options);
  }
}
