import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError, messageOf } from '../core/errors.js';
import { readTextFile } from '../core/text-file.js';

export interface PackageJson {
  readonly name?: string;
  readonly version?: string;
  readonly main?: string;
  readonly scripts?: { readonly start?: string; readonly prestart?: string };
}

/** The `package.json` of `directory`, or null if it has none. */
export function readPackageJson(directory: string): PackageJson | null {
  const file = join(directory, 'package.json');
  if (!existsSync(file)) return null;
  const text = readTextFile(file);
  try {
    return (JSON.parse(text) as PackageJson | null) ?? {};
  } catch (error) {
    throw new ConfigError(`this is not JSON: ${messageOf(error)}`, { file });
  }
}

/** Whether `directory` is a program to run, and not files to serve. Throws if that cannot be told. */
export function isNodeApplication(directory: string): boolean {
  const manifest = readPackageJson(directory);
  return Boolean(manifest?.main ?? manifest?.scripts?.start);
}
