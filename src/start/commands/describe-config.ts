// --list-config and --version.
import { VERSION } from '../../core/version.js';
import type { LaunchPlan, PlannedModule, PlannedProperty } from '../plan.js';
import { naturally } from '../search-path.js';
import { columns, section, sourceOf } from './output.js';

export function describeVersion({ classPath }: LaunchPlan): string {
  const versions = `Berth ${VERSION} on Node ${process.versions.node}`;
  return classPath.length === 0 ? versions : `${versions}\n\n${section('Class path', classPath)}`;
}

export function describeConfig(plan: LaunchPlan): string {
  const properties = plan.properties.toSorted((a, b) => naturally(a.name, b.name));
  const system = properties.flatMap(({ systemValue, history, ...property }) => {
    const sources = history.filter((assignment) => assignment.system);
    return systemValue === null ? [] : { ...property, value: systemValue, sources };
  });
  return [
    `Berth ${VERSION} on Node ${process.versions.node} (${process.execPath})`,
    section('Search order', plan.searchPath),
    section('Enabled modules', columns(plan.modules.map((module) => [module.name, whyEnabled(module)]))),
    section('Node options', plan.nodeOptions),
    section('System properties', columns(system.map(propertyRow))),
    section('Properties', columns(properties.map(propertyRow))),
    section('Class path', plan.classPath),
    section('XML files', plan.xmlFiles),
  ].join('\n\n');
}

export function whyEnabled({ file, neededBy, origin }: PlannedModule): string {
  return `(${neededBy ? `needed by ${neededBy}` : sourceOf(origin)}${file ? '' : '; inert'})`;
}

type Shown = Pick<PlannedProperty, 'name' | 'value' | 'secret' | 'sources'>;

function propertyRow({ name, value, secret, sources }: Shown): [string, string] {
  const shown = /\p{Cc}/u.test(value) ? JSON.stringify(value) : value;
  const places = sources.map(({ origin }) => sourceOf(origin)).join(', ');
  return [`${name} = ${secret ? '<hidden>' : shown}`, `(${places || 'launcher'})`];
}
