// From a plan to the objects that its XML files describe.
import { builtInClasses } from '../classes.js';
import type { ClassFinder } from '../core/class-finder.js';
import { ConfigError } from '../core/errors.js';
import { configureLimits } from '../core/limits.js';
import { Server } from '../core/server.js';
import { systemProperties } from '../core/system-properties.js';
import { configureTrustedProxies } from '../core/trusted-proxies.js';
import { type Staffing, Workers } from '../ops/workers/workers.js';
import { defaultSystemProperties } from '../start/java-properties.js';
import { type LaunchPlan, propertiesOf } from '../start/plan.js';
import type { XmlElement } from '../xml/document.js';
import { XmlEnvironment } from '../xml/environment.js';
import { WatchedProperties } from './watched-properties.js';

export interface Roots {
  /** The root object of each XML file, once each, in starting order. */
  readonly objects: readonly object[];
  readonly servers: readonly Server[];
  readonly environment: XmlEnvironment;
  readonly classes: ClassFinder;
  readonly properties: WatchedProperties;
}

export interface BuildOptions {
  /** With it, a file that fails is reported and the others still run. */
  readonly report?: (problem: ConfigError) => void;
  /** Sees each root as soon as it exists. */
  readonly onRoot?: (root: object) => void;
  /** The plan's XML files as they were read earlier, to run in place of what is on disk now. */
  readonly documents?: readonly XmlElement[];
}

/** Moves this process into the plan's base and runs its XML files. It starts nothing. */
export async function buildRoots(plan: LaunchPlan, { report, onRoot, documents }: BuildOptions = {}): Promise<Roots> {
  enter(plan);
  // As in Jetty, <Property> sees the system properties of the start, and none that XML sets later.
  const properties = new WatchedProperties([...systemProperties, ...propertiesOf(plan)]);
  const classes = await classesOf(plan);
  const environment = new XmlEnvironment({ properties, classes, report });

  const objects = new Set<object>();
  const attempt = async (step: () => unknown): Promise<void> => {
    try {
      await step();
    } catch (error) {
      if (!report || !(error instanceof ConfigError)) throw error;
      report(error);
    }
  };
  // It is no setting in XML, so that it also holds where a base has Jetty's own files.
  await attempt(() => configureTrustedProxies(properties));
  for (const file of documents ?? plan.xmlFiles) {
    await attempt(async () => {
      const root = await environment.configure(file);
      if (typeof root !== 'object' || root === null) return;
      objects.add(root);
      onRoot?.(root);
    });
  }
  properties.noticeInert(plan);
  const servers = [...objects].filter((root) => root instanceof Server);
  for (const server of servers) {
    server.classes = classes;
    server.addBean(environment);
    if (classes !== builtInClasses) server.addBean(classes);
  }
  return { objects: [...objects], servers, environment, classes, properties };
}

/** How many workers the configuration asks for, and on what terms. Null for a single process. */
export function staffingOf({ objects }: Roots): Staffing | null {
  return objects.findLast((root) => root instanceof Workers)?.staffing ?? null;
}

function enter(plan: LaunchPlan): void {
  process.chdir(plan.base);
  for (const [name, value] of defaultSystemProperties(plan.home, plan.base, process.env))
    systemProperties.set(name, value);
  for (const { name, systemValue } of plan.properties)
    if (systemValue !== null) systemProperties.set(name, systemValue);
  // A plan with problems may hold a limit that is no number, and has reported it.
  if (plan.problems.length === 0) configureLimits(propertiesOf(plan));
}

async function classesOf({ classPath }: LaunchPlan): Promise<ClassFinder> {
  if (classPath.length === 0) return builtInClasses;
  const { CodeLoader } = await import('../loader/code-loader.js');
  return new CodeLoader({ name: 'server', classPath, parent: builtInClasses });
}
