// Limits that belong to no component, because they apply while configuration is still being read.
import { ConfigError } from './errors.js';

export const PROCESS_LIMITS = {
  'berth.config.maxFileSize': { default: 16 * 1024 * 1024, help: 'Bytes in a configuration file' },
  'berth.config.maxIncludeDepth': { default: 16, help: 'Nesting of included directories and command files' },
  'berth.config.maxPropertySize': { default: 1024 * 1024, help: 'Characters that one property may expand to' },
  'berth.xml.maxDepth': { default: 200, help: 'Nesting of XML elements' },
  'berth.xml.maxEntitySize': { default: 1024 * 1024, help: 'Characters that the entities of one file may expand to' },
  'berth.archive.maxEntries': { default: 200_000, help: 'Entries in an archive' },
  'berth.archive.maxSize': { default: 4 * 1024 ** 3, help: 'Bytes that an archive may unpack to' },
} as const;

export type LimitName = keyof typeof PROCESS_LIMITS;

const configured = new Map<string, number>();

export function processLimit(name: LimitName): number {
  return configured.get(name) ?? PROCESS_LIMITS[name].default;
}

/** Takes the limits from the launcher's properties; one that is not among them has its default. */
export function configureLimits(properties: ReadonlyMap<string, string>): void {
  configured.clear();
  for (const name of Object.keys(PROCESS_LIMITS)) {
    const text = properties.get(name);
    if (text === undefined) continue;
    if (!/^[1-9]\d*$/.test(text)) throw new ConfigError(`${name} must be a positive whole number, not "${text}"`);
    configured.set(name, Number(text));
  }
}
