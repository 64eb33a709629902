import { Component } from './component.js';
import { settingsOf } from './settings.js';

/** A component as the dump and the status page show it. */
export interface DumpNode {
  readonly type: string;
  readonly state: string | null;
  readonly settings: Record<string, string>;
  readonly parts: DumpNode[];
}

/** The tree below `root`. Secrets are masked, and maps show their keys only, since any value may be a secret. */
export function describeTree(root: object, seen = new Set<object>()): DumpNode {
  const parts = root instanceof Component && !seen.has(root) ? root.parts() : [];
  seen.add(root);
  const settings: Record<string, string> = {};
  for (const [name, { secret }] of Object.entries(settingsOf(root))) {
    const shown = show((root as Record<string, unknown>)[name]);
    if (shown !== '') settings[name] = secret ? '(hidden)' : shown;
  }
  return {
    type: root.constructor?.name ?? 'Object',
    state: root instanceof Component ? root.state : null,
    settings,
    parts: parts.filter((part) => !isValue(part)).map((part) => describeTree(part, seen)),
  };
}

export function dump(root: object): string {
  const lines = ({ type, state, settings, parts }: DumpNode): string[] => [
    [
      type,
      state && `[${state}]`,
      ...Object.entries(settings).map(([name, value]) => `${name}=${JSON.stringify(value)}`),
    ]
      .filter(Boolean)
      .join(' '),
    ...parts.flatMap((part, index) => {
      const [first, rest] = index === parts.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
      return lines(part).map((line, row) => (row === 0 ? first : rest) + line);
    }),
  ];
  return lines(describeTree(root)).join('\n');
}

/** An object that reads as text, such as a path spec, is shown as a setting and not as a part. */
function isValue(value: object): boolean {
  return (
    typeof value.toString === 'function' &&
    value.toString !== Object.prototype.toString &&
    !(value instanceof Component)
  );
}

function show(value: unknown): string {
  if (value === null || value === undefined || typeof value === 'function') return '';
  if (value instanceof Map) return [...value.keys()].join(',');
  if (Array.isArray(value)) return value.map(show).filter(Boolean).join(',');
  return typeof value !== 'object' || isValue(value) ? String(value) : '';
}
